"""Words of NEXUS-like text, in which [square brackets] are comments and 'quotes' hold names."""

import re
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from graphtomo.errors import InputError
from graphtomo.formats.distances.matrix_filling import Shape
from graphtomo.formats.tables.rows import Row

_TOKEN = re.compile(r"'(?P<quoted>(?:[^']|'')*+)'|[\n\[;=]|[^\s\[;=]+")
_IN_COMMENT = re.compile(r"[\[\]\n]")


class Token(NamedTuple):
    text: str
    line: int
    quoted: bool = False

    def means(self, *words: str) -> bool:
        return not self.quoted and self.text.lower() in words


def tokenise(text: str) -> Iterator[Token]:
    position, line = 0, 1
    while match := _TOKEN.search(text, position):
        position, word = match.end(), match[0]
        if word == "[":
            depth, opened = 1, line
            while depth:
                if not (mark := _IN_COMMENT.search(text, position)):
                    raise InputError(f"line {opened}: a comment's [ is never closed")
                position, line = mark.end(), line + (mark[0] == "\n")
                depth += (mark[0] == "[") - (mark[0] == "]")
        elif match["quoted"] is not None:
            yield Token(match["quoted"].replace("''", "'"), line, quoted=True)
        elif word != "\n":
            yield Token(sys.intern(word), line)
        line += word.count("\n")


def settings(tokens: Sequence[Token]) -> dict[str, str]:
    """`KEY=value` entries and bare `KEY` flags, in lower case."""
    found, position = {}, 0
    while position < len(tokens):
        has_value = position + 2 < len(tokens) and tokens[position + 1].means("=")
        found[tokens[position].text.lower()] = tokens[position + 2].text.lower() if has_value else "yes"
        position += 3 if has_value else 1
    return found


def check_count(declared: str | None, found: int) -> None:
    if declared is not None and declared.lstrip("0") != str(found):
        raise InputError(f"the file declares {declared[:20]} taxa, but names {found}")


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
