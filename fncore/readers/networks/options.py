"""What a user can say about a network file, where the file itself does not."""

from typing import Literal

from fncore.basics.errors import InputError
from fncore.basics.keys import Section, key
from fncore.readers.sheet_files import Decimal, decimal_key

Layout = Literal["auto", "matrix", "edges", "rectangular"]
Negative = Literal["keep", "drop", "absolute"]
Repeats = Literal["auto", "sum", "mean", "max"]


class NetworkOptions(Section):
    """How a network's file is read."""

    variable: str | None = key(
        None, "The name of the matrix, sheet or network to read, if the file has several."
    )
    subject: int | Literal["mean"] | None = key(
        None,
        'Which matrix of a stack to read, counting from 1, or "mean" for their average.',
        at_least=1,
    )
    layout: Layout = key(
        "auto",
        "Whether a table is an adjacency matrix, an edge list, or a rectangular matrix whose rows "
        "and columns are different nodes.",
    )
    directed: bool | None = key(
        None, "Whether edges have a direction. By default, the file's content decides."
    )
    transpose: bool = key(False, "Reverse every edge, for a matrix whose rows are targets.")
    source_column: str | None = key(
        None, "The column of an edge list that names each edge's source node."
    )
    target_column: str | None = key(
        None, "The column of an edge list that names each edge's target node."
    )
    weight_column: str | None = key(
        None, 'The column or edge attribute that holds the weights, or "none" to ignore weights.'
    )
    where: tuple[str, ...] = key(
        (), "Keep only the edges with a certain value in a column, written COLUMN=VALUE."
    )
    negative: Negative = key(
        "keep", "Whether to keep negative weights, drop those edges, or take absolute values."
    )
    repeats: Repeats = key(
        "auto",
        'How the weights of repeated edges are merged. "auto" counts exact copies once, and '
        "otherwise adds the weights.",
    )
    decimal: Decimal = decimal_key()

    def wanted_values(self) -> dict[str, list[str]]:
        """Return the values in `where` by column. An edge must have one of them in each column."""
        wanted: dict[str, list[str]] = {}
        for condition in self.where:
            column, equals, value = condition.partition("=")
            if not equals:
                raise InputError(f"--where takes COLUMN=VALUE, not {condition!r}.")
            wanted.setdefault(column.strip(), []).append(value.strip())
        return wanted
