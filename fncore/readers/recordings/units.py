"""Units of voltage, however they are spelled."""

import re

MICROVOLTS_IN = {
    r"(u|µ|μ|micro[ -]?|\x83\xca|ƒê|âµ)": 1.0,  # the last three are µ in other encodings
    r"(m|milli[ -]?)": 1e3,
    r"(n|nano[ -]?)": 1e-3,
    r"": 1e6,
}


def in_microvolts(unit: str) -> float | None:
    """Return how many µV one `unit` is, or None if it is no voltage. MV is taken for mV.

    Nobody records megavolts, and some recorders write every unit in capitals.
    """
    bare = unit.strip(" ()[]").lower()
    factors = (
        factor
        for prefix, factor in MICROVOLTS_IN.items()
        if re.fullmatch(f"{prefix}v(olts?)?", bare)
    )
    return next(factors, None)


def split_unit(heading: str) -> tuple[str, float | None]:
    """Split a heading into its name and its factor to µV: "Fp1 (mV)" gives Fp1 and 1000.

    A heading with no unit of voltage comes back whole, with None.
    """
    match = re.fullmatch(r"(.+?)(?:\s*[(\[](.+)[)\]]|(?:[_/ ]| in )([^\W_]+V))", heading[:200])
    if not match:
        return heading, None
    name, in_brackets, as_suffix = match.groups()
    factor = in_microvolts(in_brackets or as_suffix)
    return (name, factor) if factor else (heading, None)
