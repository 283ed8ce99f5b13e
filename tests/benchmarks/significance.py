"""How often the significance rule links signals that are independent."""

from tests.signals.noise import ESTIMATORS, NOISES, networks_with_false_links

NETWORKS, SHAPE = 200, (10, 1000)


def main():
    counts = [networks_with_false_links(noise, NETWORKS, SHAPE) for noise in NOISES]
    print(f"  % of {NETWORKS} networks with a false link:", *(noise.__name__ for noise in NOISES))
    for estimator, *own in zip(ESTIMATORS, *counts, strict=True):
        print(f"  {estimator:22}", *(f"{100 * count / NETWORKS:5.1f}" for count in own))
