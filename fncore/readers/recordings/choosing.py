"""Which of a recording's channels are nodes: by the user's keys, their types, then their names."""

from collections import Counter
from collections.abc import Sequence

from fncore.basics.errors import InputError, unknown
from fncore.basics.wording import listed
from fncore.readers import electrodes
from fncore.readers.electrodes import plain_name, sites_of
from fncore.readers.recordings.contents import INSIDE_THE_SKULL, SCALP, Contents


def choose_channels(
    contents: Contents, names: list[str], wanted: Sequence[str], excluded: Sequence[str]
) -> tuple[list[int], dict[int, str]]:
    """Return the rows of the channels to use, and by row the reason why others are left out.

    `names` are the file's, made unique. `wanted` overrules everything but `excluded`.
    """
    reasons = dict.fromkeys(_find(contents, names, excluded), "in recording.exclude")
    if rows := _find(contents, names, wanted):
        return [row for row in dict.fromkeys(rows) if row not in reasons], reasons
    if contents.ambiguity:
        raise InputError(contents.ambiguity)
    unwanted = dict(contents.unwanted)
    for rule in (_of_the_rarer_kind, _by_name, _at_another_rate):
        if rest := [row for row in range(len(names)) if row not in unwanted]:
            unwanted |= rule(contents, rest)
    reasons = unwanted | reasons
    return [row for row in range(len(names)) if row not in reasons], reasons


def is_off_scalp(contents: Contents, rows: Sequence[int]) -> bool:
    """Say whether the file gives any of these channels a type other than scalp EEG."""
    return any(contents.types.get(row, SCALP) != SCALP for row in rows)


def refuse_confounds(file: str, names: Sequence[str]) -> None:
    """Refuse a table whose columns are mostly fMRI's nuisance signals, since none is a region."""
    confounds = list(filter(electrodes.is_confound, names))
    if 2 * len(confounds) > len(names):
        raise InputError(
            f"{file} holds confounds, such as {listed(confounds[:3])}, and no series of brain "
            "regions. Extract those first, for example with XCP-D or Nilearn."
        )


def _of_the_rarer_kind(contents: Contents, rows: list[int]) -> dict[int, str]:
    """Of electrodes on the scalp and inside the skull, leave out those that there are fewer of."""
    inside = [row for row in rows if contents.types.get(row) in INSIDE_THE_SKULL]
    on_scalp = [row for row in rows if contents.types.get(row) == SCALP]
    if len(inside) >= len(on_scalp):
        return dict.fromkeys(on_scalp, "on the scalp, and the others are inside the skull")
    return dict.fromkeys(inside, "inside the skull, and the others are on the scalp")


def _by_name(contents: Contents, rows: list[int]) -> dict[int, str]:
    """Leave out the channels whose names say that they are no nodes, unless their types differ."""
    names = {row: contents.names[row] for row in rows}
    if contents.are_regions:
        return electrodes.non_region_columns(names)
    repeated = electrodes.repeated_pairs(names)
    names = {row: name for row, name in names.items() if row not in repeated}
    return repeated | {
        row: reason
        for row, reason in electrodes.non_brain_channels(
            names, not is_off_scalp(contents, rows)
        ).items()
        if reason == electrodes.EAR or not _is_declared_brain(contents, row)
    }


def _is_declared_brain(contents: Contents, row: int) -> bool:
    return row in contents.types and (contents.types[row] != SCALP or contents.is_eeg_declared)


def _at_another_rate(contents: Contents, rows: list[int]) -> dict[int, str]:
    """Leave out the channels that are not sampled at the most common rate."""
    if not (rates := contents.rates_hz):
        return {}
    [(usual, _)] = Counter(rates[row] for row in rows).most_common(1)
    return {
        row: f"sampled at {rates[row]:g} Hz, not {usual:g}" for row in rows if rates[row] != usual
    }


def _find(contents: Contents, names: list[str], wanted: Sequence[str]) -> list[int]:
    """Return each wanted channel's row, matched by our name, the file's heading, or the site."""
    if not wanted:
        return []
    # These go backwards so that, of two channels that match, the first is kept.
    numbered = list(enumerate(names))[::-1]
    by_exact_name = {name: row for row, name in numbered}
    by_name = {plain_name(name): row for row, name in numbered}
    by_heading = {name.lower(): row for row, name in list(enumerate(contents.headings or []))[::-1]}
    by_site = {sites_of(name): row for row, name in numbered if not is_off_scalp(contents, [row])}
    by_site.pop((), None)
    rows = []
    for name in wanted:
        matches = (
            by_exact_name.get(name),
            by_name.get(plain_name(name)),
            by_heading.get(name.lower()),
            by_site.get(sites_of(name)),
        )
        if (row := next((row for row in matches if row is not None), None)) is None:
            raise unknown("channel", name, [*names, *contents.account.left_out])
        rows.append(row)
    return rows
