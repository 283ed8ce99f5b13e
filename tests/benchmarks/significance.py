"""How often the significance rule links signals that are independent."""

from tests.signals.noise import ESTIMATORS, NOISES, networks_with_false_links

SEEDS, NETWORKS_A_SEED, SHAPE = range(5), 100, (10, 1000)


def main():
    networks = len(SEEDS) * NETWORKS_A_SEED
    by_noise = [
        sum(networks_with_false_links(noise, NETWORKS_A_SEED, SHAPE, seed=seed) for seed in SEEDS)
        for noise in NOISES
    ]
    print(f"  % of {networks} networks with a false link:", *(noise.__name__ for noise in NOISES))
    for estimator, *counts in zip(ESTIMATORS, *by_noise, strict=True):
        print(f"  {estimator:26}", *(f"{100 * count / networks:5.1f}" for count in counts))
