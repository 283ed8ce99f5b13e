"""A recording among the variables of a NumPy or MATLAB file, FieldTrip's and EEGLAB's too."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.readers.account import Account, choose
from fncore.readers.recordings import columns, timing
from fncore.readers.recordings.contents import INSIDE_THE_SKULL, SCALP, Contents, in_memory
from fncore.readers.recordings.orientation import either_axis_error, runs_across
from fncore.readers.recordings.tables import SamplesIn
from fncore.readers.recordings.units import in_microvolts
from fncore.readers.variables import (
    describe_all,
    is_numeric,
    leave_out_others,
    names_among,
    read_variables,
)

RATE = r"sampl(e|ing)_?(rate|freq(uency)?)(_hz)?|s?freq|s?rate|fs|fsample|sr"
# The field with the signals, and one that is always beside it: FieldTrip's, then EEGLAB's.
TOOLBOXES = (("trial", "label"), ("data", "nbchan"))
CLEARLY_LONGER = 5
# FieldTrip's types of channel. The first of these groups that a file has gives the nodes.
BRAIN = (
    (SCALP, "ieeg", "lfp", *INSIDE_THE_SKULL),
    ("megmag", "meggrad", "megaxial"),
    ("megplanar",),
)


def from_arrays(
    path: Path, variable: str | None, samples_in: SamplesIn, may_be_wide: bool
) -> Contents:
    """Read the signals in a NumPy or MATLAB file, with any names, rate and units beside them.

    Trials are joined end to end, with a break between each two. `may_be_wide` says whether there
    can be more channels than samples, as in fMRI.
    """
    variables, account = read_variables(path), Account()
    name, is_toolbox = _choose(path, variables, variable)
    struct_prefix = name[: name.rfind(".") + 1]
    # What lies in the same struct speaks of these signals. Otherwise, the rest of the file does.
    metadata = {
        other: array
        for other, array in variables.items()
        if other.startswith(struct_prefix) and other != name
    }
    metadata |= {
        other: array for other, array in variables.items() if "." not in other and other != name
    }
    value = variables[name]
    if is_toolbox or value.dtype == object:
        trials = _toolbox_trials(value, name)
    else:
        trials = _trials(value, path, metadata, samples_in, may_be_wide, account)
    signals = trials[0] if len(trials) == 1 else np.concatenate(trials, axis=1)
    breaks = np.cumsum([trial.shape[1] for trial in trials[:-1]], dtype=int).tolist()

    labels = _nearest_first(names_among(metadata, len(signals)))
    names = next(iter(labels.values()), [str(row + 1) for row in range(len(signals))])
    unwanted = columns.non_channel_columns(names, signals)
    rate, rate_variable = _rate(metadata, names, signals, trials[0].shape[1])
    factors, unit_variable = _factors(metadata, len(signals))
    if (factors != 1).any():
        signals = signals * factors[:, None]
        account.note(f"Converted to µV, as {unit_variable} says.")
    leave_out_others(account, variables, [name, *list(labels)[:1], rate_variable, unit_variable])
    contents = Contents(names, in_memory(signals, rate, breaks), unwanted, account)
    contents.are_regions = columns.are_regions(names, rate)
    _apply_types(contents, _declared_types(metadata))
    return contents


def has_toolbox_struct(variables: dict[str, Any]) -> bool:
    """Say whether a file's variables hold a recording as FieldTrip or EEGLAB saves one."""
    return any(_is_toolbox_array(name, variables) for name in variables)


def _is_toolbox_array(name: str, variables: dict[str, Any]) -> bool:
    return any(
        _leaf(name) == field and f"{name.removesuffix(field)}{companion}" in variables
        for field, companion in TOOLBOXES
    )


def _declared_types(metadata: dict[str, Any]) -> dict[str, str]:
    """Return each channel's type by name, from FieldTrip's grad, elec or hdr, or from chanlocs."""
    types: dict[str, str] = {}
    for name, kinds in metadata.items():
        struct, _, field = name.rpartition(".")
        labels = metadata.get(f"{struct}.label", metadata.get(f"{struct}.labels"))
        if field in ("chantype", "type") and labels is not None and labels.size == kinds.size:
            types |= {
                str(label).strip(): kind.strip().lower()
                for label, kind in zip(labels.ravel().tolist(), kinds.ravel().tolist(), strict=True)
                if isinstance(kind, str) and kind.strip().lower() not in ("", "unknown")
            }
    return types


def _apply_types(contents: Contents, types: dict[str, str]) -> None:
    """Mark the channels whose declared type is that of the nodes, and those whose type is not."""
    present = {types.get(name) for name in contents.names}
    brain = next((group for group in BRAIN if present & set(group)), ())
    for row, name in enumerate(contents.names):
        if (kind := types.get(name, "")) in brain:
            contents.types[row] = kind
        elif kind and brain:
            contents.unwanted[row] = f"of type {kind}"
        elif brain and brain != BRAIN[0]:
            contents.unwanted[row] = "not among the MEG's sensors"


def _choose(path: Path, variables: dict[str, Any], wanted: str | None) -> tuple[str, bool]:
    """Return the variable with the signals, and whether it is in a FieldTrip or EEGLAB struct."""
    arrays = [name for name, value in variables.items() if _could_be_signals(value)]
    toolbox_arrays = [name for name in arrays if _is_toolbox_array(name, variables)]
    if not arrays:
        description = describe_all(variables)
        raise InputError(f"{path.name} has no array of channels × samples. It holds {description}.")
    in_wanted_struct = [name for name in toolbox_arrays if name.rpartition(".")[0] == wanted]
    candidates = arrays if wanted else toolbox_arrays or arrays
    name = (
        in_wanted_struct[0] if in_wanted_struct else choose(path.name, candidates, wanted, "array")
    )
    return name, name in toolbox_arrays


def _could_be_signals(value: Any) -> bool:
    """Say whether a variable is a 2-D or 3-D array of numbers, or a list of 2-D trials."""
    if not isinstance(value, np.ndarray) or not value.size:
        return False
    if value.dtype == object:  # trials of different lengths
        return all(isinstance(trial, np.ndarray) and is_numeric(trial, 2) for trial in value.flat)
    return is_numeric(value, 2, 3) and sorted(value.shape)[-2] > 1


def _toolbox_trials(value: Array, name: str) -> list[Array]:
    """Split FieldTrip's or EEGLAB's signals into trials, each (channels, samples)."""
    if value.dtype != object:
        return [value] if value.ndim == 2 else list(np.moveaxis(value, -1, 0))
    if len({len(trial) for trial in value.flat}) > 1:
        raise InputError(f"The trials in {name} have different numbers of channels.")
    return list(value.flat)


def _trials(
    value: Array,
    path: Path,
    metadata: dict[str, Any],
    samples_in: SamplesIn,
    may_be_wide: bool,
    account: Account,
) -> list[Array]:
    """Split a plain 2-D or 3-D array into trials, each (channels, samples).

    The channel axis is told from `samples_in`, from a list of names of its length, or from the
    shape.
    """
    named_axes = [axis for axis, length in enumerate(value.shape) if names_among(metadata, length)]
    if value.ndim == 3:
        usual = (0, 1, 2) if path.suffix.lower() == ".mat" else (1, 2, 0)  # as EEGLAB and MNE do
        channels, samples, trials = usual
        if (len(named_axes) == 1 and named_axes[0] != channels) or value.shape[samples] < max(
            value.shape
        ):
            if len(named_axes) != 1:
                raise InputError(
                    f"{path.name} has three axes, and no list of names that tells which is the "
                    "channels'. Save one beside it, or save trials × channels × samples for NumPy, "
                    "and channels × samples × trials for MATLAB."
                )
            channels = named_axes[0]
            if channels != usual[0]:
                trials, samples = sorted({0, 1, 2} - {channels}, key=lambda axis: value.shape[axis])
        shape = [value.shape[axis] for axis in (trials, channels, samples)]
        account.note("Took it as {} trials of {} channels × {} samples.".format(*shape))
        return list(value.transpose(trials, channels, samples))
    if samples_in != "auto":
        return [value.T if samples_in == "rows" else value]
    if len(named_axes) == 1 and (may_be_wide or value.shape[named_axes[0]] == min(value.shape)):
        return [value.T if named_axes[0] else value]
    if max(value.shape) < (CLEARLY_LONGER if may_be_wide else 1.5) * min(value.shape):
        raise either_axis_error(path.name, *value.shape)
    signals = value if value.shape[0] < value.shape[1] else value.T
    if may_be_wide and runs_across(signals.T):  # A fine atlas has more regions than volumes.
        raise either_axis_error(path.name, *value.shape)
    return [signals]


def _nearest_first(variables: dict[str, Any]) -> dict[str, Any]:
    """Sort variables so that those nested in the fewest structs come first."""
    return dict(sorted(variables.items(), key=lambda item: item[0].count(".")))


def _leaf(name: str) -> str:
    """Return the last part of a dotted name, in lower case."""
    return name.rpartition(".")[2].lower()


def _rate(
    metadata: dict[str, Any], names: list[str], signals: Array, trial_samples: int
) -> tuple[float | None, str]:
    """Return the sampling rate in Hz and the variable that gave it, or None and an empty name.

    It comes from a rate, a repetition time (TR), or the time of each sample.
    """
    numbers = {
        name: value
        for name, value in _nearest_first(metadata).items()
        if is_numeric(value, 0, 1, 2)
    }
    for name, value in numbers.items():
        if value.size == 1 and 0 < value.item() < np.inf:
            if re.fullmatch(RATE, _leaf(name)):
                return float(value.item()), name
            if _leaf(name) in ("tr", "repetition_time") and value.item() < 100:
                return 1 / float(value.item()), name
    clocks = {
        name: value
        for name, value in numbers.items()
        if value.ndim and trial_samples in value.shape
    }
    clocks = {
        name: value if value.ndim == 1 or len(value) == trial_samples else value.T
        for name, value in clocks.items()
    }
    for name, times in (clocks | dict(zip(names, signals, strict=True))).items():
        if columns.is_time(_leaf(name)):
            first_trial = np.asarray(times, float).reshape(len(times), -1)[:, 0]
            if (seconds := timing.in_seconds(_leaf(name), first_trial)) is not None:
                return timing.rate_and_breaks(seconds)[0], name
    return None, ""


def _factors(metadata: dict[str, Any], channels: int) -> tuple[Array, str]:
    """Return each channel's factor to µV, and the variable that gave the units, if any."""
    for name, value in _nearest_first(metadata).items():
        is_unit = _leaf(name) in ("unit", "units", "chanunit") and ".elec." not in f".{name}"
        if is_unit and value.dtype.kind == "U" and value.size in (1, channels):
            factors = [in_microvolts(unit) or 1.0 for unit in value.ravel().tolist()]
            return np.resize(factors, channels), name
    return np.ones(channels), ""
