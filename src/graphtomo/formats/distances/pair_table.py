"""A table that lists pairs: name, name, distance."""

import re

from graphtomo.errors import InputError, located, note, shown
from graphtomo.formats.tables.links import SIMILARITY_TITLE, link_table
from graphtomo.formats.tables.rows import Row, is_value
from graphtomo.model.measurements import Measurements
from graphtomo.model.recording import PairTable
from graphtomo.model.similarities import from_similarities

_TOOL_COLUMNS = ((re.compile(r"\S+ \S+ \d+/\d+"), "Mash"), (re.compile(r"(100|[6-9]\d)([.,]\d+)? \d+ \d+"), "FastANI"))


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
    title = "" if table.header is None or table.value is None else table.header.cell(table.value)
    if SIMILARITY_TITLE.search(title) and "dist" not in title.lower():
        return from_similarities(pairs.measurements("row"), f"the column {shown(title)} holds similarities")
    return pairs.measurements("row")


def without_tool_columns(rows: list[Row]) -> list[Row]:
    """Mash and FastANI write no header, and two more figures after each pair's value."""
    for figures, tool in _TOOL_COLUMNS:
        odd = [
            row
            for row in rows
            if row.filled != 5 or is_value(row.cells[1]) or not figures.fullmatch(" ".join(row.cells[2:5]))
        ]
        # FastANI's figures could be anybody's, so only Mash's list is known when it is damaged.
        if tool == "Mash" and 0 < 2 * len(odd) < len(rows):
            raise InputError(f"row {odd[0].line}: expected two names, a distance, a p-value and hashes, as Mash writes")
        if not odd:
            note(f"the file was read as {tool}'s list: two names, their value, and two columns that are not needed")
            return [
                Row(0, ["from", "to", "ANI" if tool == "FastANI" else "distance"]),
                *(row.select(range(3)) for row in rows),
            ]
    return rows
