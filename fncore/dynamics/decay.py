"""The exponential, for loops over neurons or regions."""

from fncore.basics.kernel import kernel


@kernel
def decay(time_constants: float) -> float:
    """Return exp(-time_constants), in a form that runs in vector instructions, unlike `math.exp`.

    It is Taylor's series for a 128th of the time, squared seven times. From 0 up it is within
    1e-13; down to -10, within a billionth of the value.
    """
    y = -min(max(time_constants, -40.0), 40.0) / 128
    tail = 1 / 24 + y * (1 / 120 + y * (1 / 720 + y * (1 / 5040)))
    value = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * tail)))
    for _ in range(7):
        value *= value
    return value
