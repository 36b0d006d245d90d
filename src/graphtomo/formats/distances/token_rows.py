"""Rows of distances from the words of a NEXUS or MEGA file."""

from collections.abc import Sequence

from graphtomo.errors import InputError
from graphtomo.formats.distances.matrix_filling import Shape
from graphtomo.formats.nexus_tokens import Token
from graphtomo.formats.tables.rows import Row


def cells_row(tokens: Sequence[Token], line: int, missing: str | None) -> Row:
    return Row(
        tokens[0].line if tokens else line,
        ["?" if token.text.lower() == missing else token.text for token in tokens],
    )


def cut_rows(values: Sequence[Token], size: int, shape: Shape, line: int, missing: str | None) -> list[Row]:
    """Divide a run of distances into the rows of `shape`."""
    lengths = [len(shape.columns(index, size)) for index in range(size)]
    if len(values) != sum(lengths):
        raise InputError(
            f"line {line}: the matrix has {len(values)} values, but {shape.value} of {size} taxa needs {sum(lengths)}"
        )
    rows, position = [], 0
    for length in lengths:
        rows.append(cells_row(values[position : position + length], line, missing))
        position += length
    return rows
