"""Whether a sheet of cells is a matrix or a list of edges."""

import re

import numpy as np

from fncore.basics.errors import InputError, option
from fncore.readers.networks import roles
from fncore.readers.networks.edge_lists import is_header, read_edges
from fncore.readers.networks.matrices import read_matrix
from fncore.readers.networks.named_matrices import find_names
from fncore.readers.networks.options import Layout, NetworkOptions
from fncore.readers.networks.raw import RawNetwork
from fncore.readers.sheet import Sheet


def read_table(sheet: Sheet, options: NetworkOptions) -> RawNetwork:
    """Read a sheet as a matrix or as a list of edges, as the options say or its shape suggests."""
    layout = options.layout
    if sheet.rows[-1][-1].endswith("}"):
        _take_networkx_weights(sheet)
        layout = "edges"
    sheet.drop_captions()
    _find_the_header(sheet)
    if layout == "auto":
        names_a_column = options.weight_column not in (None, "none") or options.source_column
        layout = "edges" if names_a_column else _layout(sheet)
    if layout == "edges":
        raw = read_edges(sheet, options)
    else:
        sheet.parse_middle()
        raw = read_matrix(sheet, options.layout)
    sheet.account.include(raw.account)
    raw.account = sheet.account
    return raw


def _take_networkx_weights(sheet: Sheet) -> None:
    """Replace the dict of attributes that NetworkX ends each line with by the weight in it."""
    sheet.parse_middle()
    attributes = [" ".join(row[2:]) for row in sheet.rows]
    weights = (re.findall(r"'weight': (?:np\.\w+\()?([^,})]+)", text)[:1] for text in attributes)
    sheet.rows = [row[:2] + weight for row, weight in zip(sheet.rows, weights, strict=True)]
    for name in dict.fromkeys(re.findall(r"'(\w+)': ", " ".join(attributes))):
        if name != "weight":
            sheet.account.leave_out(name, "neither an end of the edge nor its weight")


def _find_the_header(sheet: Sheet) -> None:
    """Make an edge list's header the first row, if it lies under a title or in a comment."""
    if is_header(sheet, sheet.rows[0]):
        return
    for row in range(1, min(5, len(sheet.rows) - 1)):
        if _is_surely_a_header(sheet, sheet.rows[row]):
            for _ in range(row):
                sheet.skip_top_row()
            return
    commented = re.split(r"[\s,;]+", "".join(sheet.comments[-1:]))
    if len(commented) == sheet.width and is_header(sheet, commented):
        sheet.rows.insert(0, commented)
        sheet.lines.insert(0, 0)


def _is_surely_a_header(sheet: Sheet, row: list[str]) -> bool:
    """Say whether a row names an edge's ends and cannot be regions' names, such as pre-SMA."""
    if not is_header(sheet, row):
        return False
    words = roles.words_of(row[roles.candidate_ends(row)[0].source])
    return sum(not re.fullmatch(f"{roles.NODE}|id|root|pt|body|1|a", word) for word in words) <= 1


def _layout(sheet: Sheet) -> Layout:
    """Guess whether a sheet is a "matrix" or a list of "edges", from its header and its shape."""
    rows, width = sheet.rows, sheet.width
    if _is_surely_a_header(sheet, rows[0]):
        return "edges"
    if width > 3 and (names := find_names(sheet)) and not sheet.has_number(rows[names.row][:4]):
        return "matrix"
    if width == 3 and _has_an_empty_corner(sheet):
        return "matrix"
    if is_header(sheet, rows[0]) and (width < 5 or len(rows) > width + 1):
        return "edges"
    if width > 4:
        return "edges" if sheet.is_text_column(1) and len(rows) > width + 1 else "matrix"
    if len(rows) > width + 1 or len(rows) < width - 1:
        return "edges" if width < 4 or sheet.is_text_column(1) else "matrix"
    if any(sheet.is_text(cell) for cell in sheet.column(1)[1:]) or (len(rows) == 1 or width < 2):
        return "edges"
    if width == 4 or not rows[0][0]:
        return "matrix"
    return _layout_of_tiny(sheet)


def _has_an_empty_corner(sheet: Sheet) -> bool:
    """Say whether names run along the top and down the side, around numbers, from an empty cell."""
    top, row_names = sheet.rows[0], sheet.column(0)[1:]
    has_names = all(map(sheet.is_text, [*top[1:], *row_names])) and not is_header(sheet, top)
    return not top[0] and has_names and not any(map(sheet.is_text, sheet.column(1)[1:]))


def _layout_of_tiny(sheet: Sheet) -> Layout:
    """Guess the layout of two or three columns and about as many rows. Raise if it is unclear.

    A matrix has one value along its diagonal. Edges join distinct pairs of whole numbers.
    """
    rows = sheet.rows[1:] if any(map(sheet.is_text, sheet.rows[0][1:])) else sheet.rows
    labelled = all(sheet.is_text(row[0]) for row in rows)
    values = Sheet(sheet.name, rows, sheet.lines, decimal_comma=sheet.decimal_comma).numbers(
        range(labelled, sheet.width)
    )
    is_square = values.shape[0] == values.shape[1]
    fits_matrix = is_square and len(np.unique(np.nan_to_num(values.diagonal()))) == 1
    ends = np.nan_to_num(values[:, :2], nan=-1, posinf=-1)
    fits_edges = (
        not labelled
        and bool((ends % 1 == 0).all() and (ends >= 0).all() and (ends[:, 0] != ends[:, 1]).all())
        and len(np.unique(np.sort(ends), axis=0)) == len(ends)
        and bool(values[:, 2:].all())
    )
    if fits_matrix == fits_edges and is_square:
        raise InputError(
            f"{sheet.name} could be a {len(values)} × {len(values)} matrix or a list of "
            f'{len(values)} edges. Set {option("layout")} to "matrix" or "edges".'
        )
    return "matrix" if fits_matrix else "edges"
