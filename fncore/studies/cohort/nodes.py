"""Which channels are the nodes, and where each file has them."""

import statistics
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from fncore.basics.errors import InputError
from fncore.basics.wording import count, listed
from fncore.readers.electrodes import are_unnamed, plain_name, sites_of
from fncore.studies.cohort.settings import SEARCH_VERSION, Found

MIN_CHANNEL_SHARE = 0.75  # A file with less of the usual channels does not limit the common ones.
MIN_CHANNELS = 4


class Montage(NamedTuple):
    """One file's channels."""

    names: Sequence[str]
    is_scalp: bool = True  # whether names are sites, so that T3 is T7
    missing: Collection[str] = ()  # those that have no values, or only 0
    numbered: int = 0  # how many channels the file has, if it gives them no names

    def keys(self) -> list[str]:
        """Return what matches each channel across files, alike for "EEG T3-Ref" and "t7".

        Channels of one file that would share a key keep their own names, so that none is lost.
        """
        keys = list(self.names)
        for simpler in (plain_name, _site_key) if self.is_scalp else (plain_name,):
            candidates = list(map(simpler, self.names))
            counts = Counter(candidates)
            keys = [
                new if counts[new] == 1 else old for new, old in zip(candidates, keys, strict=True)
            ]
        return keys

    def lacking(self, wanted: Sequence[str]) -> list[str]:
        """Return those of the cohort's channels that this file has no values for."""
        own_keys = dict(zip(self.names, self.keys(), strict=True))
        present = {key for name, key in own_keys.items() if name not in self.missing}
        pairs = zip(wanted, Montage(wanted, self.is_scalp).keys(), strict=True)
        return [name for name, key in pairs if own_keys.get(name, key) not in present]


class Nodes(NamedTuple):
    """The channels that a cohort's files have in common, and the rest."""

    common: list[str]
    others: list[str]
    missing: list[str]  # those of the others that most files have, or that one has without values


def _site_key(name: str) -> str:
    return "-".join(sites_of(name)) or plain_name(name)


def common_nodes(montages: Sequence[Montage]) -> Nodes:
    """Return the channels that every file has values for.

    A channel is usual if at least half of the files have it. A file that lacks many of the usual
    channels is ignored, so that it does not take them away from everyone else.
    """
    spellings: dict[str, str] = {}
    usable, missing = [], []
    for montage in montages:
        names = dict(zip(montage.keys(), montage.names, strict=True))
        usable.append({key: name for key, name in names.items() if name not in montage.missing})
        missing.append(names.keys() - usable[-1].keys())
        spellings = names | spellings  # Each is spelled as in the first file that has it.
    file_counts = Counter(key for names in usable for key in names)
    usual = {key for key, files in file_counts.items() if 2 * files >= len(montages)}
    needed = MIN_CHANNEL_SHARE * len(usual)
    full = [file for file, names in enumerate(usable) if len(usual & names.keys()) >= needed]
    full = full or list(range(len(montages)))
    shared = set(usable[full[0]]).intersection(*(usable[file] for file in full))
    without_values = set[str]().union(*(missing[file] for file in full))
    if len(shared) < MIN_CHANNELS:
        cause = (
            " Others are missing or all 0 for someone: see cohort.empty." if without_values else ""
        )
        raise InputError(
            f"The files have {count(len(shared), 'channel')} in common by name, and a network "
            f"needs {MIN_CHANNELS}.{cause}"
        )
    seen = dict.fromkeys(key for file in full for key in (*usable[file], *sorted(missing[file])))
    return Nodes(
        [name for key, name in usable[full[0]].items() if key in shared],
        [spellings[key] for key in seen if key not in shared],
        [spellings[key] for key in seen if key in without_values | (usual - shared)],
    )


def unmatchable(montages: Sequence[Montage]) -> list[str]:
    """Say for each file why its channels cannot be matched by order; empty where they can."""
    usual = statistics.mode([montage.numbered for montage in montages if montage.numbered] or [0])
    return [
        f"its {montage.numbered} channels have no names, and others have {usual}"
        if montage.numbered not in (0, usual)
        else ""
        for montage in montages
    ]


def channel_rows(search_result: Found, montage: Montage) -> list[int]:
    """Return a file's row for each of the cohort's channels, or refuse it if it lacks one."""
    names, wanted = montage.names, search_result.channels
    # The search of release 0.2.0 left it to the tasks to refuse such a file.
    is_unchecked = search_result.version < SEARCH_VERSION and are_unnamed(names)
    if is_unchecked and len(names) != len(wanted) + len(search_result.other_channels):
        raise InputError(f"its {len(names)} channels have no names, and others have another number")
    if len(set(names)) < len(names):
        [(name, _)] = Counter(names).most_common(1)
        raise InputError(f"several of its nodes are called {name}, so they cannot be matched")
    if lacking := montage.lacking(wanted):
        raise InputError(f"it lacks {listed(lacking, max_items=4)}")
    by_key = {key: row for row, key in enumerate(montage.keys())}
    by_name = {name: row for row, name in enumerate(names)}
    pairs = zip(wanted, Montage(wanted, montage.is_scalp).keys(), strict=True)
    return [by_name[name] if name in by_name else by_key[key] for name, key in pairs]
