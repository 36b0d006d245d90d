"""The DISTANCES block of a NEXUS file, which DendroPy does not read."""

import itertools

from graphtomo.errors import InputError, note, shown
from graphtomo.formats.distances.matrix_filling import Shape, fill_matrix, placed_names
from graphtomo.formats.distances.token_rows import cells_row, cut_rows
from graphtomo.formats.nexus_tokens import Token, check_count, commands, is_on, settings
from graphtomo.formats.tables.rows import Row
from graphtomo.model.measurements import Measurements

_SHAPES = {
    ("lower", True): Shape.LOWER_WITH_DIAGONAL,
    ("lower", False): Shape.LOWER,
    ("upper", True): Shape.UPPER_WITH_DIAGONAL,
    ("upper", False): Shape.UPPER,
    ("both", True): Shape.SQUARE,
    ("both", False): Shape.SQUARE,
}


def parse_nexus(text: str) -> Measurements:
    block = ""
    taxa: list[Token] = []
    options: dict[str, str] = {}
    remaining = commands(text)
    for keyword, *rest in remaining:
        if keyword.means("begin", "end", "endblock"):
            block = rest[0].text.lower() if rest else ""
        elif block in ("taxa", "distances") and keyword.means("taxlabels"):
            taxa = rest
        elif block in ("taxa", "distances") and keyword.means("dimensions", "format"):
            options |= settings(rest)
        elif block == "distances" and keyword.means("matrix"):
            if any(command[0].means("begin") and command[-1].means("distances") for command in remaining):
                note("the file has several DISTANCES blocks, and the first was read")
            return _read_matrix(rest, taxa, options, keyword.line)
    raise InputError("there is no DISTANCES block with a MATRIX; for a tree, run graphtomo measure first")


def _read_matrix(tokens: list[Token], taxa: list[Token], options: dict[str, str], line: int) -> Measurements:
    triangle, has_diagonal = options.get("triangle", "lower"), is_on(options, "diagonal", default=True)
    if (triangle, has_diagonal) not in _SHAPES:
        raise InputError(f"TRIANGLE must be LOWER, UPPER or BOTH, not {shown(triangle)}")
    shape, missing = _SHAPES[triangle, has_diagonal], options.get("missing")
    declared = options.get("ntax", "")
    size = int(declared) if declared.isdecimal() and len(declared) < 10 else len(taxa)
    if not is_on(options, "labels", default=True):
        if is_on(options, "interleave", default=False) or not taxa:
            raise InputError(f"line {line}: a matrix without labels needs TAXLABELS, and cannot be interleaved")
        labels, rows = taxa, cut_rows(tokens, len(taxa), shape, line, missing)
    else:
        skipped = int(shape is Shape.SQUARE and not has_diagonal)
        is_interleaved = is_on(options, "interleave", default=False)
        records = _by_line(tokens) if is_interleaved or not size else _by_count(tokens, size, shape, skipped)
        labels = [record[0] for record in records]
        rows = [_row(record, index, len(records), shape, skipped, missing) for index, record in enumerate(records)]
    check_count(options.get("ntax") or (str(len(taxa)) if taxa else None), len(labels))
    names = placed_names([(label.text, f"line {label.line}") for label in labels])
    return fill_matrix(names, rows, shape, by_line=True)


def _by_line(tokens: list[Token]) -> list[list[Token]]:
    records: dict[str, list[Token]] = {}
    for _, (label, *values) in itertools.groupby(tokens, key=lambda token: token.line):
        records.setdefault(label.text, [label]).extend(values)
    return list(records.values())


def _by_count(tokens: list[Token], size: int, shape: Shape, skipped: int) -> list[list[Token]]:
    records: list[list[Token]] = []
    position = 0
    while position < len(tokens):
        if len(records) == size:
            raise InputError(f"line {tokens[position].line}: there is more after the {size} taxa declared")
        length = 1 + len(shape.columns(len(records), size)) - skipped
        records.append(tokens[position : position + length])
        position += length
    check_count(str(size), len(records))
    return records


def _row(record: list[Token], index: int, size: int, shape: Shape, skipped: int, missing: str | None) -> Row:
    label, *values = record
    needed = len(shape.columns(index, size)) - skipped
    if len(values) != needed:
        raise InputError(f"line {label.line}: {shown(label.text)} has {len(values)} values, but needs {needed}")
    row = cells_row(values, label.line, missing)
    row.cells[index:index] = ["0"] * skipped
    return row
