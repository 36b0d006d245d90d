"""A table that is a matrix: with names above, beside, both or neither; square or either triangle."""

from graphtomo.errors import InputError, note, shown
from graphtomo.formats.grid import Shape, fill_matrix, placed_names
from graphtomo.formats.table import Row, is_number, is_value, is_zero, unguard
from graphtomo.problem import Problem


def _is_blank_or_zero(cell: str) -> bool:
    return is_zero(cell) or (is_value(cell) and not is_number(cell) and "inf" not in cell.lower())


def _diagonal(rows: list[Row], offset: int) -> list[str]:
    return [row.cells[i + offset] if i + offset < len(row.cells) else "" for i, row in enumerate(rows)]


def has_zero_diagonal(rows: list[Row]) -> bool:
    """Whether the rows, with or without a header and a column of names, make a square with an empty diagonal."""
    width = max(row.filled for row in rows)
    return any(
        width - 1 <= len(body) + offset <= width + 1
        and all(map(_is_blank_or_zero, diagonal := _diagonal(body, offset)))
        and (len(body) + offset == width or not diagonal[-1])
        and len(body) > 1
        and all(is_value(cell) for row in body[:3] for cell in row.cells[offset:])
        for body in (rows, rows[1:])
        for offset in (0, 1)
    )


def has_matching_names(rows: list[Row]) -> bool:
    """Whether the first row repeats most of the first column, as a header does."""
    above, beside = set(rows[0].cells[1:]) - {""}, [row.cells[0] for row in rows[1:]]
    if len(set(beside)) < len(beside) or rows[0].filled < len(beside):
        return False
    is_corner_blank = not rows[0].cells[0]
    shared = len(above.intersection(beside))
    return shared > 0 and (shared == len(beside) == len(above) or (is_corner_blank and 2 * shared >= len(above)))


def read_matrix(rows: list[Row]) -> Problem:
    top, below = rows[0], rows[1:]
    top_is_text = any(not is_value(cell) for cell in top.cells[1:])
    side_is_text = 2 * sum(not is_value(row.cells[0]) for row in below) > len(below)
    # A stray word in a row of distances does not make it a header: the row starts with its own 0.
    starts_on_diagonal = is_zero(top.cells[0]) or (top.filled > 1 and is_zero(top.cells[1]) and bool(top.cells[0]))
    if not below:
        return _read_named_rows(rows) if not is_value(top.cells[0]) else read_bare_matrix(rows)
    if side_is_text:
        has_header = (top_is_text and not starts_on_diagonal) or not top.cells[0] or has_matching_names(rows)
        return _read_fully_named(top, below) if has_header else _read_named_rows(rows)
    if _is_bare(rows):
        return read_bare_matrix(rows)
    if top.filled >= len(below) and {row.cells[0] for row in below} <= set(top.cells) and not _fits_below(top, below):
        if not top_is_text and not any(map(is_zero, _diagonal(below, 1))) and is_value(top.cells[0]):
            note("the first row and column were read as names; if they are distances, use --input-format bare-matrix")
        return _read_fully_named(top, below)
    if _fits_below(top, below) or (top_is_text and top.cells[0] and not starts_on_diagonal):
        return _read_under_header(top, below)
    if not top.cells[0] and any(map(is_zero, _diagonal(below, 1))):
        return _read_fully_named(top, below)
    if not is_value(top.cells[0]) or (len(rows) + 1 == rows[-1].filled and is_zero(_diagonal(rows, 1)[-1])):
        return _read_named_rows(rows)
    return read_bare_matrix(rows)


def _is_bare(rows: list[Row]) -> bool:
    """All numbers, from a 0 in the corner to a last row that ends on the diagonal."""
    top, last = rows[0], rows[-1]
    if not is_zero(top.cells[0]) or not all(map(is_value, top.cells)):
        return False
    return max(top.filled, last.filled) == len(rows)


def _fits_below(top: Row, below: list[Row]) -> bool:
    """Whether `top` names the columns of rows that have no names of their own."""
    is_square = top.filled == len(below) >= max(row.filled for row in below)
    return is_square and all(top.cells[: top.filled]) and all(map(_is_blank_or_zero, _diagonal(below, 0)))


def _names_above(header: Row) -> list[str]:
    return placed_names([(unguard(header.cells[i]), header.place(i)) for i in range(header.filled)])


def _names_beside(rows: list[Row]) -> list[str]:
    return placed_names([(unguard(row.cells[0]), row.place(0)) for row in rows])


def read_bare_matrix(rows: list[Row]) -> Problem:
    # A triangle without its diagonal has one row that is empty, and so is not there to be seen.
    lengths = [row.filled for row in rows]
    if not _is_blank_or_zero(rows[0].cells[0]) and lengths == list(range(1, len(rows) + 1)):
        rows = [Row(rows[0].line - 1, []), *rows]
    elif not _is_blank_or_zero(rows[0].cells[0]) and lengths == list(range(len(rows), 0, -1)):
        rows = [*rows, Row(rows[-1].line + 1, [])]
    elif set(lengths) == {len(rows) + 1} and not any(any(row.cells[: i + 1]) for i, row in enumerate(rows)):
        rows = [*rows, Row(rows[-1].line + 1, [""] * (len(rows) + 1))]
    return _fill([str(number) for number in range(1, len(rows) + 1)], rows)


def _read_named_rows(rows: list[Row]) -> Problem:
    return _fill(_names_beside(rows), [row.without_first() for row in rows])


def _read_under_header(header: Row, rows: list[Row]) -> Problem:
    names = _names_above(header)
    if len(rows) == len(names) - 1 and [row.filled for row in rows] == list(range(1, len(names))):
        rows = [Row(header.line, []), *rows]
    if len(rows) != len(names):
        raise InputError(
            f"row {header.line} has {len(names)} names, but {len(rows)} rows follow; "
            "expected a square matrix, a triangle, or three columns (name, name, distance)"
        )
    return _fill(names, rows)


def _read_fully_named(header: Row, named_rows: list[Row]) -> Problem:
    beside, rows = _names_beside(named_rows), [row.without_first() for row in named_rows]
    known = set(beside)
    # R leaves the corner cell out, and prints a `dist` without its empty first row and last column.
    is_staircase = [row.filled for row in rows] == list(range(1, len(rows) + 1)) and not is_zero(rows[0].cells[0])
    lacks_corner = (
        header.cells[0] and header.filled <= len(rows) and (is_staircase or unguard(header.cells[0]) in known)
    )
    header = header if lacks_corner else header.without_first()
    above = _names_above(header)
    if is_staircase and above and above[0] not in known and above[1:] == beside[:-1]:
        return fill_matrix([above[0], *beside], [Row(header.line, []), *rows], Shape.LOWER)
    for index, name in enumerate(above):
        if name not in known:
            raise InputError(f"{header.place(index)}: {shown(name)} names a column, but no row")
    for name, row in zip(beside, named_rows, strict=True):
        if len(above) < len(beside) and name not in above:
            raise InputError(f"{row.place(0)}: {shown(name)} names a row, but no column")
    return _fill(beside, rows, above)


def _fill(names: list[str], rows: list[Row], column_names: list[str] | None = None) -> Problem:
    size = len(names)
    shape = _shape(rows)
    for index, row in enumerate(rows):
        most = len(shape.columns(index, size))
        least = index if shape is Shape.LOWER_WITH_DIAGONAL else most
        if row.filled > most or len(row.cells) < least:
            found = row.filled if row.filled > most else len(row.cells)
            raise InputError(f"row {row.line} has {found} values, but {shape.value} of {size} vertices needs {most}")
    if shape in (Shape.UPPER, Shape.UPPER_WITH_DIAGONAL) and column_names not in (None, names):
        raise InputError(f"row {rows[0].line}: a triangle without padding needs its columns in the order of its rows")
    return fill_matrix(names, rows, shape, column_names=column_names)


def _shape(rows: list[Row]) -> Shape:
    """A triangle that is padded with blanks to its place counts as a square."""
    size, filled = len(rows), [row.filled for row in rows]
    if filled == list(range(size, 0, -1)) and all(is_zero(row.cells[0]) for row in rows):
        return Shape.UPPER_WITH_DIAGONAL
    if size > 1 and filled == list(range(size - 1, -1, -1)) and not _is_blank_or_zero(rows[0].cells[0]):
        return Shape.UPPER
    return Shape.LOWER_WITH_DIAGONAL if filled[0] <= 1 and len(rows[0].cells) < size else Shape.SQUARE
