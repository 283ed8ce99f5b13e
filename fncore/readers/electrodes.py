"""What a channel's name says: a standard site on the scalp, or something that is not the brain."""

import re

_ROWS = "n|fp|afp|af|aff|f|ffc|fft|fc|ft|fcc|ftt|c|t|ccp|ttp|cp|tp|cpp|tpp|p|ppo|po|poo|o|oi|i"
SITE = rf"({_ROWS})(z|([1-9]|10)h?)"  # of the 10-05 system
OLD_NAMES = {
    "t3": "t7",
    "t4": "t8",
    "t5": "p7",
    "t6": "p8",
    "t1": "ft9",
    "t2": "ft10",
    "cb1": "i1",
    "cb2": "i2",
}
EARS = r"[am][12]"
REFERENCE = rf"ref\w*|le|re|avg?|ave|car|ar|{EARS}|[am]12|a1a2|m1m2"
CONFOUNDS = r"global.?signal|csf|white.?matter|framewise.*|(std_)?dvars|(trans|rot)_[xyz].*"
# What a channel records, by a pattern that one word of its name matches.
OTHER_SIGNALS = {
    r"e[ck]g\w?|heart|pulse|pleth|ppg|spo2|sao2|bvp": "the heart",
    r"[hvlri]?eog[hvlr]?|[hv]eo[lru]?|eyes?|blink": "the eyes",
    r"emg\w?|chin": "a muscle",
    r"resp|respiration|breath|airflow|thorax|abdomen|snore": "breathing",
    r"accel\w*|acc[xyz]|gyro\w*|magnetometer": "movement",
    r"photic|trig|trigger\w*|stim|stimulus|sti|status|marker\w*|mark|events?|annotations?|"
    r"class|labels?|condition|eyedetection|elements|epoch|trial": "a marker",
    r"samples?|index|counter|unnamed": "a counter",
    r"aux|auxiliary|analog|digital|gsr|eda|temperature|battery\w*|quality|cq|rawcq|"
    r"interpolated|validation": "another sensor",
}


def plain_name(name: str) -> str:
    """Return a channel's name in lower case and without the dots that EDF pads it with."""
    return name.strip(". ").lower()


def sites_of(name: str) -> tuple[str, ...]:
    """Return the 10-05 sites that a channel's name stands for, in lower case and modern spelling.

    That is one site ("EEG T3-REF" gives t7), the two of a bipolar pair, or none.
    """
    bare = re.sub(r"^(eeg|raw|pol)[\s._:-]*(?=[a-z])", "", plain_name(name))
    parts = [part.strip(". ") for part in re.split(r"[-_:/]", bare)]
    if len(parts) == 2 and re.fullmatch(f"({REFERENCE})?", parts[1]):
        parts.pop()
    sites = tuple(OLD_NAMES.get(part, part) for part in parts)
    return sites if len(sites) <= 2 and all(re.fullmatch(SITE, site) for site in sites) else ()


def non_brain_source(name: str) -> str | None:
    """Return what a channel records, such as "the eyes", if its name says it is not the brain."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower()
    words = re.findall(r"s[ap]o2|[a-z]+", re.sub(r"\bacc\W?(?=[xyz]\b)", "acc", spaced))
    for pattern, source in OTHER_SIGNALS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return source
    return (
        "another sensor" if re.fullmatch(r"(pol )?(exg\d|dc\d+|\$[a-z]\d)", name.lower()) else None
    )


def non_region_columns(names: dict[int, str]) -> dict[int, str]:
    """Return, by row, the reason why each fMRI column that is not a brain region is left out.

    Regions have long names with words such as "eye" in them, so only names of one word are taken
    for other signals.
    """
    reasons = {
        row: "a confound" for row, name in names.items() if re.fullmatch(CONFOUNDS, name.lower())
    }
    one_word = {row: name for row, name in names.items() if name.isalpha()}
    return reasons | {
        row: source for row, name in one_word.items() if (source := non_brain_source(name))
    }


def _is_scalp(name: str) -> bool:
    """Say whether a name is a standard site, or nearly one, as P, F11 and C3' are."""
    return bool(sites_of(name) or re.fullmatch(rf"({_ROWS})(z|\d\d?)?[ab']?", plain_name(name)))


def non_brain_channels(names: dict[int, str], by_site: bool = True) -> dict[int, str]:
    """Return, by row, the reason why each channel that does not record the brain is left out.

    With `by_site`, where most names are standard sites, the rest are taken for extras. Elsewhere
    even A1 can be a scalp electrode, as on BioSemi's caps.
    """
    reasons = {row: source for row, name in names.items() if (source := non_brain_source(name))}
    unknown = {
        row: name for row, name in names.items() if row not in reasons and not _is_scalp(name)
    }
    standard_count = len(names) - len(reasons) - len(unknown)
    if by_site and standard_count >= max(3, len(unknown)):
        for row, name in unknown.items():
            is_ear = re.search(rf"(^|\W|_){EARS}($|\W|_)", name.lower())
            reasons[row] = "an ear or mastoid" if is_ear else "not a standard site on the scalp"
    return reasons
