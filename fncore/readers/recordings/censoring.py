"""Missing values in series of regions: codes for them, and volumes that were censored."""

import dataclasses

import numpy as np

from fncore.basics.arrays import Array
from fncore.basics.errors import InputError
from fncore.basics.signals import Stream
from fncore.basics.wording import listed
from fncore.readers.account import Account
from fncore.readers.missing import missing_codes

MAX_LOADED_VALUES = 10**8  # No series of regions has more, and a longer stream is never loaded.


def with_censoring(stream: Stream, outliers: Array | None, account: Account) -> Stream:
    """Return a stream of regions with NaN for missing values, and with its censored volumes listed.

    A volume is censored if no region has a value in it but 0, which is how AFNI writes one, or if
    the mask `outliers` flags it.
    """
    if stream.samples * len(stream.read(0, 1)) > MAX_LOADED_VALUES:
        return stream
    values = stream.read(0, stream.samples).astype(float)
    if codes := missing_codes(values).sure:
        values[np.isin(values, codes)] = np.nan
        account.note(f"Took {listed([f'{code:g}' for code in codes])} for a missing value.")
    is_censored = ~np.nan_to_num(values).any(axis=0)
    if outliers is not None and len(outliers) == stream.samples:
        is_censored |= outliers
    elif outliers is not None and np.sum(~outliers) == stream.samples:
        # The flagged volumes are gone already. Putting their gaps back keeps the others' times.
        kept, values = values, np.full((len(values), len(outliers)), np.nan)
        values[:, ~outliers] = kept
        is_censored = ~np.nan_to_num(values).any(axis=0)
    elif outliers is not None:
        raise InputError(
            f"Its table of outliers has {len(outliers)} volumes, {np.sum(outliers)} of them "
            f"flagged, which does not fit a series of {stream.samples}."
        )
    if is_censored.all():
        raise InputError("Every volume is censored, missing or 0.")
    values[:, is_censored] = np.nan
    if is_censored.any():
        account.note(f"{np.sum(is_censored)} of its {len(is_censored)} volumes are censored.")
    return dataclasses.replace(
        stream,
        samples=values.shape[1],
        read=lambda start, stop: values[:, start:stop].copy(),
        censored=np.flatnonzero(is_censored).tolist(),
    )
