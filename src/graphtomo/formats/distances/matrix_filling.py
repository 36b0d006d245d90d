"""Fills a distance matrix from rows of cells, whichever part of it they hold."""

from collections.abc import Sequence
from enum import Enum

import numpy as np

from graphtomo.errors import InputError, located, shown
from graphtomo.formats.tables.rows import Row
from graphtomo.model.measurements import Measurements
from graphtomo.model.names import vertex_name
from graphtomo.model.recording import record_rows
from graphtomo.runtime import limits


class Shape(Enum):
    SQUARE = "a square matrix"
    LOWER = "a lower triangle"
    LOWER_WITH_DIAGONAL = "a lower triangle with its diagonal"
    UPPER = "an upper triangle"
    UPPER_WITH_DIAGONAL = "an upper triangle with its diagonal"

    def columns(self, row: int, size: int) -> range:
        return {
            Shape.SQUARE: range(size),
            Shape.LOWER: range(row),
            Shape.LOWER_WITH_DIAGONAL: range(row + 1),
            Shape.UPPER: range(row + 1, size),
            Shape.UPPER_WITH_DIAGONAL: range(row, size),
        }[self]


def placed_names(entries: Sequence[tuple[str, str]]) -> list[str]:
    """Check (name, place) entries for blanks and repeats."""
    limits.require_at_most(limits.NAMED_VERTICES, len(entries), "the number of named vertices")
    places: dict[str, str] = {}
    for name, place in entries:
        with located(place):
            if vertex_name(name) in places:
                raise InputError(f"duplicate name {shown(name)}, which is also at {places[name]}")
        places[name] = place
    return list(places)


def fill_matrix(
    names: Sequence[str],
    rows: Sequence[Row],
    shape: Shape,
    *,
    column_names: Sequence[str] | None = None,
    by_line: bool = False,
) -> Measurements:
    """`rows[i]` holds the distances of `names[i]`. Missing cells at a row's end count as blank.

    `column_names` gives the order of the columns, if it differs. `by_line` is for formats without columns.
    """
    size = len(names)
    limits.require_at_most(limits.NAMED_VERTICES, size, "the number of named vertices")
    number = {name: index for index, name in enumerate(names)}
    order = np.array([number[name] for name in column_names or names], np.intp)

    spans = [shape.columns(index, size) for index in range(size)]
    # Only the places outlive this call: the cells of a large matrix are better freed.
    places = [Row(row.line, [], row.columns) for row in rows]

    def cell(row: int, column: int) -> str:
        index = int(np.flatnonzero(order == column)[0]) - spans[row].start
        return f"line {places[row].line}" if by_line else places[row].place(index)

    cells = (row.cells[: len(span)] for row, span in zip(rows, spans, strict=True))
    return record_rows(
        names, [(order[span.start :][: len(row)], row) for row, span in zip(cells, spans, strict=True)], cell
    )
