"""What a channel's name says: a standard site on the scalp, or something that is not the brain."""

import functools
import re
from collections import Counter
from collections.abc import Sequence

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
EARS, EAR = r"[am][12]", "an ear or mastoid"
REFERENCE = rf"ref\w*|le|re|avg?|ave|car|ar|{EARS}|[am]12|a1a2|m1m2"
# The nuisance signals that fMRIPrep, XCP-D, CONN, AFNI and FSL write beside a brain's regions.
CONFOUNDS = (
    r"(global(.?signal)?|gs|(whole.?)?brain|csf(_wm)?|wm|gm|(white|gr[ae]y).?matter|vent(ricles?)?|"
    r"framewise.*|fd|rmsd|(\w*std_?)?dvars|(trans|rot)_?[xyz]|roll|pitch|yaw|constant|linear_trend|"
    r"(\w+_?)?comp_?cor|cosine|aroma\w*|(motion|non_?steady_?state)_?outlier)"
    r"(_derivative\d|_power\d|_filtered)*|\w*(comp_?cor|cosine|outlier)_?\d+"
)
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
# The same for sleep studies. Depth electrodes have such names too, as LOC for an orbital cortex.
SLEEP_SIGNALS = {
    r"[lr]oc|[lr]ue": "the eyes",
    r"[lr]?legs?|[lr]at|tib\w*|plm\w?|arm|subment\w*|masseter": "a muscle",
    r"effort|thor|chest|abdo?|sum|nasal|oral|cannula|therm\w*|[cp]?flow|c?pap|[ei]pap|"
    r"pres(sure)?|ptaf|leak|tidal|(et|tc)?co": "breathing",
    r"hr|pr|ox|oximet\w+": "the heart",
    r"pos|position|body|light|sound|mic": "another sensor",
}
SLEEP_EYES = rf"(eeg )?e[12]([-_:/]({EARS}|fpz))?"  # E1 and E2, in the AASM's manual
MIN_CONTACTS = 4  # of a depth electrode


def plain_name(name: str) -> str:
    """Return a channel's name in lower case and without the dots that EDF pads it with."""
    return name.strip(". ").lower()


def are_unnamed(names: Sequence[str]) -> bool:
    """Say whether channels are only numbered "1", "2" and so on, so that order must match them."""
    return list(names) == [str(row + 1) for row in range(len(names))]


@functools.lru_cache(maxsize=4096)
def sites_of(name: str) -> tuple[str, ...]:
    """Return the 10-05 sites that a channel's name stands for, in lower case and modern spelling.

    That is one site ("EEG T3-REF" gives t7), the two of a bipolar pair, or none.
    """
    bare = re.sub(r"^(eeg|raw|pol)[\s._:-]*(?=[a-z])", "", plain_name(name))
    parts = [part.strip(". ") for part in re.split(r"[-_:/]", bare)]
    if len(parts) == 2 and re.fullmatch(f"({REFERENCE})?", parts[1]):
        parts.pop()
    elif len(parts) == 2 and re.fullmatch(EARS, parts[0]):  # as a chain from ear to ear starts
        del parts[0]
    sites = tuple(OLD_NAMES.get(part, part) for part in parts)
    return sites if len(sites) <= 2 and all(re.fullmatch(SITE, site) for site in sites) else ()


def non_brain_source(name: str, sources: dict[str, str] = OTHER_SIGNALS) -> str | None:
    """Return what a channel records, such as "the eyes", if its name says it is not the brain."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).lower()
    words = re.findall(r"s[ap]o2|[a-z]+", re.sub(r"\bacc\W?(?=[xyz]\b)", "acc", spaced))
    for pattern, source in sources.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return source
    return (
        "another sensor" if re.fullmatch(r"(pol )?(exg\d|dc\d+|\$[a-z]\d)", name.lower()) else None
    )


def is_confound(name: str) -> bool:
    """Say whether a column's name is that of a nuisance signal in fMRI, such as csf or trans_x."""
    return bool(re.fullmatch(CONFOUNDS, name.lower()))


def non_region_columns(names: dict[int, str]) -> dict[int, str]:
    """Return, by row, the reason why each fMRI column that is not a brain region is left out.

    Regions have long names with words such as "eye" in them, so only names of one word are taken
    for other signals.
    """
    reasons = {row: "a confound" for row, name in names.items() if is_confound(name)}
    one_word = {row: name for row, name in names.items() if name.isalpha()}
    return reasons | {
        row: source for row, name in one_word.items() if (source := non_brain_source(name))
    }


def _is_scalp(name: str) -> bool:
    """Say whether a name is a standard site, or nearly one, as P, F11 and C3' are."""
    return bool(sites_of(name) or re.fullmatch(rf"({_ROWS})(z|\d\d?)?[ab']?", plain_name(name)))


def non_brain_channels(names: dict[int, str], is_scalp_eeg: bool = True) -> dict[int, str]:
    """Return, by row, the reason why each channel that does not record the brain is left out.

    In scalp EEG where most names are standard sites, the rest are taken for extras. Elsewhere even
    A1 can be a scalp electrode, as on BioSemi's caps.
    """
    reasons = {row: source for row, name in names.items() if (source := non_brain_source(name))}
    if not is_scalp_eeg:
        return reasons
    unknown = {
        row: name for row, name in names.items() if row not in reasons and not _is_scalp(name)
    }
    standard_count = len(names) - len(reasons) - len(unknown)
    if standard_count:
        reasons |= _sleep_channels(unknown)
        unknown = {row: name for row, name in unknown.items() if row not in reasons}
    if standard_count >= max(3, len(unknown)):
        for row, name in unknown.items():
            reasons[row] = EAR if is_ear(name) else "not a standard site on the scalp"
    return reasons


def is_ear(name: str) -> bool:
    """Say whether a name is that of an electrode on an ear or a mastoid, such as A1 or M2-Ref."""
    return not sites_of(name) and bool(re.search(rf"(^|\W|_){EARS}($|\W|_)", name.lower()))


def _sleep_channels(names: dict[int, str]) -> dict[int, str]:
    """Return, by row, what each of a sleep study's other channels records.

    A name that is one of a numbered series, such as LOC1 to LOC8 or E1 to E64, is an electrode.
    """
    stems = {row: re.sub(r"\d.*", "", plain_name(name)) for row, name in names.items()}
    series = {stem for stem, size in Counter(stems.values()).items() if size >= MIN_CONTACTS}
    sources = {
        row: "the eyes"
        if re.fullmatch(SLEEP_EYES, plain_name(name))
        else non_brain_source(name, SLEEP_SIGNALS)
        for row, name in names.items()
        if stems[row] not in series
    }
    return {row: source for row, source in sources.items() if source}


def repeated_pairs(names: dict[int, str]) -> dict[int, str]:
    """Return, by row, why each bipolar channel that repeats an earlier one is left out.

    P7-T7 is T7-P7 with the other sign, so the two would have a coherence of 1.
    """
    first_of: dict[frozenset[str], str] = {}
    reasons = {}
    for row, name in names.items():
        parts = [OLD_NAMES.get(part.strip(), part.strip()) for part in plain_name(name).split("-")]
        is_pair = len(parts) == 2 and all(re.fullmatch(r"[a-z']+\d*", part) for part in parts)
        if is_pair and frozenset(parts) in first_of:
            reasons[row] = f"the same pair of electrodes as {first_of[frozenset(parts)]}"
        elif is_pair:
            first_of[frozenset(parts)] = name
    return reasons
