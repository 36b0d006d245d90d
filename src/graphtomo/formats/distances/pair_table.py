"""A table that lists pairs: name, name, distance."""

from graphtomo.errors import InputError, located, shown
from graphtomo.formats.tables.links import link_table
from graphtomo.formats.tables.rows import Row
from graphtomo.model.measurements import Measurements
from graphtomo.model.recording import PairTable


def are_pairs(rows: list[Row]) -> bool:
    """Whether the rows look like pairs, even if some are damaged."""
    table = link_table(rows, needs_value=True)
    if table.header is not None:
        return True
    lengths = [row.filled for row in table.rows]
    if lengths in ([], [1, 2, 3], [3, 2, 1]) or lengths[0] not in (2, 3) or max(lengths) < 3:
        return False
    return all(table.rows[0].cells[:2]) and (2 * lengths.count(3) > len(lengths) or min(lengths) > 1)


def read_pairs(rows: list[Row]) -> Measurements:
    table, pairs = link_table(rows, needs_value=True), PairTable()
    for row, first, second, value in table.links():
        with located(f"row {row.line}"):
            if row.filled > table.width or len(row.cells) <= max(table.first, table.second, table.value or 0):
                raise InputError(f"expected name, name and distance, not {shown(', '.join(row.cells))}")
            pairs.add(first, second, value, row.line)
    return pairs.measurements("row")
