"""The findings about a cohort's data: who is compared, and what was lost or put together."""

from fncore.basics.text import as_name
from fncore.basics.wording import count, listed, percent
from fncore.readers.patterns import WILDCARD
from fncore.studies.cohort.averaging import grouped
from fncore.studies.cohort.earlier_runs import ADVICE, doubts
from fncore.studies.cohort.sample import Part, Sample
from fncore.studies.cohort.settings import CohortSettings
from fncore.studies.interface.findings import Finding

MAX_QUIET_LOSS = 0.25  # of the median file's length. A file that costs more gets a caveat.


def data_findings(sample: Sample) -> list[Finding]:
    """Say what is compared, and then whatever about the data a reader must know."""
    candidates = [_subjects_finding(sample), _losses_finding(sample), _doubt_finding(sample)]
    return [finding for finding in candidates if finding]


def reasons_for_doubt(sample: Sample) -> list[str]:
    """Return why no difference between the levels can earn a ✓, whatever the tests say."""
    reasons = [
        f"The levels also differ in {name}, which could explain any difference."
        for name in sample.settings.found.confounded
    ]
    if twins := sum(map(len, identical_parts(sample))):
        reasons.append(
            f"{twins} files or matrices hold the same data as another, which no test allows for."
        )
    if earlier := doubts(sample):
        reasons.append(
            f"An earlier release chose these files, and may have {listed(earlier)}. {ADVICE}"
        )
    return reasons


def identical_parts(sample: Sample) -> list[list[Part]]:
    """Return the sets of parts with the very same connectivity, as one file copied twice gives."""
    by_values = grouped(
        (part, sample.of_part("matrix", part).values.tobytes()) for part in sample.used
    )
    return [
        parts
        for parts in by_values.values()
        if len({(part.subject, part.group) for part in parts}) > 1
    ]


def _subjects_finding(sample: Sample) -> Finding:
    """Say how many subjects, nodes and seconds are compared, and how many parts were left out."""
    settings, search_result = sample.settings, sample.settings.found
    first, second = map(sample.level_name, search_result.levels)
    subjects = count(len(sample.first), "subject")
    text = f"{subjects} in {first} are compared with {len(sample.second):,} others in {second}"
    if sample.is_paired:
        text = f"In {subjects}, {first} is paired with {second}"
    has_channels = settings.has_recordings and settings.recording.signal != "regions"
    nodes = count(len(search_result.channels), "channel" if has_channels else "node")
    are_numbered = all(map(str.isdecimal, search_result.channels))
    text += f", on {nodes} matched by {'number' if are_numbered else 'name'}"
    is_unequal = settings.has_recordings and not search_result.epochs
    if is_unequal:
        text += " and unequal lengths, which alone can make a difference"
    elif settings.has_recordings:
        text += f" and {_seconds(settings, search_result.epochs)} of each file"
    text += "."
    if any(len(parts) > 1 for parts in (*sample.first.values(), *sample.second.values())):
        over = listed([name for name in search_result.averaged if name != WILDCARD])
        text += f" Each person's results are averaged over {over or 'their files'}."
    if not (left_out := [part for part in sample.parts if part.left_out]):
        return Finding("caveat" if is_unequal else "fact", text, "files", is_essential=True)
    text += f" Left out: {len(left_out)} of {len(sample.parts)}"
    names = listed(list(dict.fromkeys(part.file[:24] for part in left_out)), max_items=1)
    return Finding("caveat", f"{text} ({names}).", "files", anonymous=f"{text}.")


def _losses_finding(sample: Sample) -> Finding | None:
    """Say which nodes everyone lost because of some, and if one short file cost everyone much."""
    settings, sentences = sample.settings, []
    if missing := settings.found.missing_nodes:
        sentences.append(
            f"Left out for all: {listed(missing, max_items=3)}, missing or all 0 for someone."
        )
    anonymous = list(sentences)
    if length_cost(settings) > MAX_QUIET_LOSS:
        sentences.append(length_sentence(settings))
        anonymous.append(length_sentence(settings, "One file"))
    return (
        Finding("caveat", " ".join(sentences), "files", " ".join(anonymous)) if sentences else None
    )


def _doubt_finding(sample: Sample) -> Finding | None:
    reasons = reasons_for_doubt(sample)
    return Finding("caveat", " ".join(reasons), "files") if reasons else None


def length_cost(settings: CohortSettings) -> float:
    """Return the share of the median file's clean data that the common length leaves unused."""
    search_result = settings.found
    return (
        max(0, 1 - search_result.epochs / search_result.usual_epochs)
        if search_result.usual_epochs
        else 0
    )


def length_sentence(settings: CohortSettings, name: str = "") -> str:
    """Say which file set the common length, and what that cost. `name` stands in for the file's."""
    search_result = settings.found
    name = name or as_name(search_result.files[search_result.shortest - 1].name)
    taken, usual = (
        _seconds(settings, epochs) for epochs in (search_result.epochs, search_result.usual_epochs)
    )
    return (
        f"{name} cuts every file to {taken}, where most could give {usual}. That costs "
        f"{percent(length_cost(settings))} of their data; see cohort.seconds."
    )


def _seconds(settings: CohortSettings, epochs: int) -> str:
    return f"{epochs * settings.epoch_s:g} s"
