"""The Virtual Brain's connectivity: an archive of text files, whose rows are targets.

Its members are parsed as any other table is. TVB's own `Connectivity.from_file` reads 76 regions in
7 ms to our 18 ms, but takes 0.8 s to import, and is not a dependency.
"""

import zipfile
from pathlib import Path, PurePosixPath

from fncore.basics.errors import InputError
from fncore.basics.text import decode
from fncore.readers.limits import MAX_TEXT_BYTES, require_readable, unpacked
from fncore.readers.networks.options import NetworkOptions
from fncore.readers.networks.raw import RawNetwork, from_dense
from fncore.readers.positions import positions_from
from fncore.readers.sheet import Sheet
from fncore.readers.sheet_files import parse_sheet


def read_virtual_brain(path: Path, options: NetworkOptions) -> RawNetwork:
    """Read the weights, region centres and tract lengths (mm) in a connectivity .zip."""
    require_readable(path, MAX_TEXT_BYTES)
    with zipfile.ZipFile(path) as archive:
        unread = [name for name in archive.namelist() if not name.endswith("/")]

        def take(*stems: str) -> Sheet | None:
            """Parse the unread member whose name starts with one of `stems`, if there is one."""
            members = [
                name for name in unread if PurePosixPath(name).name.lower().startswith(stems)
            ]
            if len(members) > 1:
                raise InputError(f"{path.name} has both {members[0]} and {members[1]}: keep one.")
            if not members:
                return None
            unread.remove(members[0])
            with archive.open(members[0]) as file:
                return parse_sheet(decode(unpacked(file, members[0]), members[0])[0], members[0])

        weights, centres, lengths = take("weights"), take("centres", "centers"), take("tract")
    if weights is None:
        raise InputError(f"{path.name} has no weights.txt, so it is not from The Virtual Brain.")
    raw = from_dense(weights.numbers(range(weights.width)), weights.name, rows_are_targets=True)
    raw.account.note("Rows are targets, as always in The Virtual Brain.")
    if centres:
        table = positions_from(centres)
        raw.positions, raw.labels = table.values, table.names
        raw.account.include(table.account)
    if lengths:
        raw.lengths_mm = lengths.numbers(range(lengths.width))
    for sheet, values in ((centres, raw.positions), (lengths, raw.lengths_mm)):
        if sheet and values is not None and len(values) != raw.nodes:
            raise InputError(f"{sheet.name} has {len(values)} rows, and the weights {raw.nodes}.")
    if raw.lengths_mm is not None and raw.lengths_mm.shape[1] != raw.nodes:
        raise InputError(f"The tract lengths in {path.name} are not a square matrix.")
    for name in unread:
        raw.account.leave_out(name, "not weights, centres or tract lengths")
    return raw
