"""Reads distances, or a formula, from any supported file. The content decides the format."""

import re
from pathlib import Path

from graphtomo.errors import InputError, located, shown
from graphtomo.formats.distances import dimacs, npy, phylip
from graphtomo.formats.distances.mega import parse_mega
from graphtomo.formats.distances.nexus import parse_nexus
from graphtomo.formats.distances.plain_matrix import parse_plain_matrix
from graphtomo.formats.distances.table_layout import read_table
from graphtomo.formats.format_names import InputFormat
from graphtomo.formats.json_text import parse_object
from graphtomo.formats.tables.rows import is_number, parse_table
from graphtomo.formats.tables.spelling import note_lookalikes
from graphtomo.model.options import choose
from graphtomo.model.problem import Problem
from graphtomo.reductions.sat import Formula, reduce
from graphtomo.runtime.files import FilePath, decode, reading

# With these endings even a damaged file gets its own parser, and so a useful error.
_SUFFIXES = {".json": InputFormat.JSON, ".cnf": InputFormat.CNF}
_ZIP_MAGIC = b"PK\x03\x04"
_SNIFFED_CHARACTERS = 2**16
_LARGE_CHARACTERS = 2**18
_GRAPH_START = re.compile(r"<\?xml|<graphml|graph\s*\[|>>graph6<<|(\[[^\]]*\]\s*)?\([^\n]*[();]\s*$", re.MULTILINE)
_IS_A_GRAPH = "it holds a graph, not distances; graphtomo measure gives a graph's distances"


def read_problem(
    path: FilePath, *, format: str | None = None, encoding: str | None = None, sheet: str | None = None
) -> Problem:
    """The problem in a file, or on standard input for "-". A CNF file gives its reduction.

    Raises `InputError` rather than guess, and warns with `InputNote` of what it skips or assumes.
    """
    found = read_input(path, format=format, encoding=encoding, sheet=sheet)
    return reduce(found) if isinstance(found, Formula) else found


def read_formula(path: FilePath, *, encoding: str | None = None) -> Formula:
    """The formula in a DIMACS CNF file."""
    with reading(path) as data:
        return dimacs.parse_dimacs(decode(data, encoding))


def read_input(
    path: FilePath, *, format: str | None = None, encoding: str | None = None, sheet: str | None = None
) -> Problem | Formula:
    chosen = None if format is None else choose(InputFormat, format, "the input format")
    with reading(path) as data:
        if data.startswith(npy.MAGIC):
            return npy.parse_npy(data)
        if data.startswith(_ZIP_MAGIC):
            return _parse_workbook(data, sheet, chosen)
        return parse_text(decode(data, encoding), chosen or _SUFFIXES.get(Path(path).suffix.lower()))


def _parse_workbook(data: bytes, sheet: str | None, layout: InputFormat | None) -> Problem:
    from graphtomo.formats.tables.xlsx import read_sheet

    if layout not in (None, InputFormat.NAMED_MATRIX, InputFormat.BARE_MATRIX, InputFormat.PAIRS):
        raise InputError(f"it is a workbook, and cannot be read as {layout}")
    title, rows = read_sheet(data, sheet)
    with located(f"sheet {shown(title)}"):
        return read_table(rows, layout)


def parse_text(text: str, chosen: InputFormat | None = None) -> Problem | Formula:
    match chosen or _sniff(text[:_SNIFFED_CHARACTERS]):
        case InputFormat.JSON:
            data = parse_object(text)
            if "distances" not in data and ("edges" in data or "nodes" in data):
                raise InputError(_IS_A_GRAPH)
            problem = Problem.from_dict(data)
            note_lookalikes(() if data.get("vertices") else problem.names)
            return problem
        case InputFormat.CNF:
            return dimacs.parse_dimacs(text)
        case InputFormat.NEXUS:
            return parse_nexus(text)
        case InputFormat.MEGA:
            return parse_mega(text)
        case InputFormat.PHYLIP:
            return phylip.parse_phylip(text) if chosen else _parse_counted(text)
        case layout:
            plain = parse_plain_matrix(text) if len(text) > _LARGE_CHARACTERS and layout is None else None
            return plain or read_table(parse_table(text), layout)


def _sniff(head: str) -> InputFormat | None:
    start = head.lstrip()
    # A matrix's blank corner comes before names that could look like anything.
    if re.match(r"[,;]|\t[^\t\n]+\t", head):
        return None
    if re.match(r'\{\s*["}\n]|\[\s*[\[{]', start):
        return InputFormat.JSON
    if marked := re.match(r"#(nexus|mega)(?!\S)", start, re.IGNORECASE):
        return InputFormat(marked[1].lower())
    if dimacs.HEADER.search(head):
        return InputFormat.CNF
    if _GRAPH_START.match(start) and (start[0] not in "([" or ";" in start or start.count("(") > 100):
        raise InputError(_IS_A_GRAPH)
    count = phylip.HEADER.match(head)
    return InputFormat.PHYLIP if count and int(count[1]) > 1 and head[count.end() :].strip() else None


def _parse_counted(text: str) -> Problem:
    """A lone number on the first line is a PHYLIP count, or else the tip of a triangle without names."""
    try:
        return phylip.parse_phylip(text)
    except InputError:
        if not all(map(is_number, re.findall(r"[^\s,;]+", text[:_SNIFFED_CHARACTERS])[:3])):
            raise
        rows = parse_table(text)
        if [row.filled for row in rows] != list(range(1, len(rows) + 1)):
            raise
    return read_table(rows)
