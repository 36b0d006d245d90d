"""A table that lists pairs: name, name, distance."""

import re
from dataclasses import dataclass

from graphtomo.errors import InputError, located, note, shown
from graphtomo.formats.tables.rows import Row, is_value, unguard
from graphtomo.formats.tables.spelling import as_displayed, note_lookalikes
from graphtomo.model.problem import PairTable, Problem

_DISTANCE_TITLE = re.compile(r"(hop|dist|length|steps|value|weight).*|.*(hops|distance)|d", re.IGNORECASE)
END_TITLE = re.compile(
    r"from|to|source|target|src|dst|dest(ination)?|origin|(node|vertex|var)[ _]?[12ab]", re.IGNORECASE
)


@dataclass(frozen=True)
class PairColumns:
    first: int
    second: int
    distance: int
    has_header: bool


def find_pair_columns(rows: list[Row]) -> PairColumns | None:
    """Which columns hold what, or None if the rows do not look like pairs."""
    top, width = rows[0].cells, max(row.filled for row in rows)
    if len(rows) > 1 and (columns := _by_header(rows)):
        return columns
    lengths = [row.filled for row in rows]
    is_triangle = len(rows) == 3 and lengths in ([1, 2, 3], [3, 2, 1])
    if is_triangle or rows[0].filled not in (2, 3) or not all(top[:2]) or width < 3:
        return None
    if 2 * sum(length == 3 for length in lengths) <= len(rows) and min(lengths) < 2:
        return None
    return PairColumns(0, 1, 2, has_header=False)


def _by_header(rows: list[Row]) -> PairColumns | None:
    header, body = rows[0], rows[1:]
    titles = header.cells[: header.filled]
    # R and pandas write a first column of row numbers, with no title.
    columns = list(range(0 if titles[0] else 1, len(titles)))
    titled = [index for index in columns if _DISTANCE_TITLE.fullmatch(titles[index])]
    ends = [index for index in columns if END_TITLE.fullmatch(titles[index])]
    if len(columns) > 3 and len(ends) == 2 and len(titled) == 1:
        columns = [*ends, *titled]
    if len(columns) != 3 or any(is_value(titles[index]) for index in columns):
        return None
    if len(titled) == 1:
        distance = titled[0]
    else:
        numeric = [i for i in columns if all(is_value(row.cells[i]) for row in body if i < len(row.cells))]
        distance = (numeric or columns)[-1]
        # A first pair with a mistyped distance must not pass for a header.
        names = {cell for row in body for cell in row.cells}
        if (re.search(r"\d", titles[distance]) and not titles[distance][0].isalpha()) or not names.isdisjoint(titles):
            return None
    first, second = (index for index in columns if index != distance)
    return PairColumns(first, second, distance, has_header=True)


def read_pairs(rows: list[Row]) -> Problem:
    columns = find_pair_columns(rows) or PairColumns(0, 1, 2, has_header=False)
    used = (columns.first, columns.second, columns.distance)
    width = rows[0].filled if columns.has_header else 3
    if columns.has_header:
        if not _DISTANCE_TITLE.fullmatch(heading := rows[0].cells[columns.distance]):
            note(f"row {rows[0].line} was read as headings, with distances under {shown(heading)}")
        unused = [title for index, title in enumerate(rows[0].cells[:width]) if title and index not in used]
        if unused:
            note(f"only the two names and the distance were read, and not {', '.join(map(shown, unused))}")
    table = PairTable()
    spellings: dict[str, str] = {}
    for row in rows[columns.has_header :]:
        with located(f"row {row.line}"):
            if row.filled > width or len(row.cells) <= max(used):
                raise InputError(f"expected name, name and distance, not {shown(', '.join(row.cells))}")
            names = (unguard(row.cells[index]) for index in (columns.first, columns.second))
            first, second = (spellings.setdefault(as_displayed(name), name) for name in names)
            table.add(first, second, row.cells[columns.distance])
    note_lookalikes(table.names)
    return Problem(table.names, table.matrix())
