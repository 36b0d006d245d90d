"""Works out whether a table is a matrix or a pair list, after setting its titles and margins aside."""

from collections.abc import Callable

from graphtomo.errors import InputError, note, shown
from graphtomo.formats.matrix_table import (
    has_matching_names,
    has_zero_diagonal,
    read_bare_matrix,
    read_matrix,
)
from graphtomo.formats.pair_table import find_pair_columns, read_pairs
from graphtomo.formats.table import Row, is_number, is_value, is_zero
from graphtomo.problem import Problem

_READERS: dict[str, Callable[[list[Row]], Problem]] = {
    "matrix": read_matrix,
    "bare-matrix": read_bare_matrix,
    "pairs": read_pairs,
}


def read_table(rows: list[Row], layout: str | None = None) -> Problem:
    if not rows:
        raise InputError("there are no distances in it")
    rows = _without_margin(_without_titles(rows))
    return _READERS[layout or _detect_layout(rows)](rows)


def _detect_layout(rows: list[Row]) -> str:
    if has_matching_names(rows) or has_zero_diagonal(rows) or find_pair_columns(rows) is None:
        return "matrix"
    if len(rows) == 3 and all(is_value(cell) for row in rows for cell in row.cells):
        note("three rows of three numbers were read as pairs (name, name, distance): the diagonal is not 0")
    return "pairs"


def _without_titles(rows: list[Row]) -> list[Row]:
    """Leading text that is too narrow to be a header."""
    width = max(sum(map(bool, row.cells)) for row in (*rows[:20], rows[-1]))
    for start, row in enumerate(rows[:-1]):
        texts = [cell for cell in row.cells if cell]
        is_narrow = len(texts) == 1 or len(texts) < width - 1
        if not is_narrow or any(map(is_number, texts)) or _begins_table(texts, rows[start + 1 :]):
            return rows[start:]
        note(f"row {row.line} ({shown(' '.join(texts), 40)}) was skipped as a title")
    return rows[-1:]


def _begins_table(texts: list[str], below: list[Row]) -> bool:
    """A narrow row may still be a triangle's first, or hold names that the rows below use."""
    first_cells = {next(filter(None, row.cells)) for row in below}
    following = [cell for cell in below[0].cells if cell]
    if len(texts) > 1:
        return not first_cells.isdisjoint(texts)
    is_second_row = len(following) == 2 and is_value(following[1]) and not is_zero(following[1])
    is_header = len(below) == 1 and following[0] == texts[0]
    return is_value(texts[0]) or is_header or (is_second_row and below[-1].filled - below[0].filled == len(below) - 1)


def _without_margin(rows: list[Row]) -> list[Row]:
    margin = min(next(index for index, cell in enumerate(row.cells) if cell) for row in rows)
    is_upper_triangle = len(rows[0].cells) == len(rows) + 1 and not any(row.cells[i] for i, row in enumerate(rows[:2]))
    if margin == 1 and is_upper_triangle and all(map(is_value, rows[0].cells)):
        return rows
    return [row.without_first(margin) for row in rows] if margin else rows
