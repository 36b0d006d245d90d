"""Reads distances, or a formula, from any supported file. The content decides the format."""

import os
import re
from dataclasses import replace

from graphtomo.errors import InputError, located, note, shown
from graphtomo.formats.alignments.differences import differences
from graphtomo.formats.alignments.reading import CHARACTER_BLOCKS, looks_like_alignment, parse_alignment
from graphtomo.formats.distances import dimacs, npy, phylip
from graphtomo.formats.distances.mega import parse_mega
from graphtomo.formats.distances.nexus import parse_nexus
from graphtomo.formats.distances.plain_matrix import parse_plain_matrix
from graphtomo.formats.distances.table_layout import read_table
from graphtomo.formats.format_names import Gaps, InputFormat
from graphtomo.formats.json_text import parse_object
from graphtomo.formats.nexus_tokens import block_names
from graphtomo.formats.tables.rows import is_number, parse_table, unguard
from graphtomo.formats.tables.spelling import note_lookalikes
from graphtomo.model.inputs import as_measurements, as_problem
from graphtomo.model.measurements import Measurements, Origin
from graphtomo.model.options import choose
from graphtomo.model.problem import Problem
from graphtomo.model.recording import record_dict, record_pairs
from graphtomo.reductions.sat import Formula, reduce
from graphtomo.runtime.files import ZIP_MAGIC, FilePath, decode, name_of, reading, suffix_of

Data = Problem | Measurements | Formula

# With these endings even a damaged file gets its own parser, and so a useful error.
_SUFFIXES = {".json": InputFormat.JSON, ".cnf": InputFormat.CNF} | dict.fromkeys(
    (".fasta", ".fas", ".fa", ".fna", ".faa"), InputFormat.ALIGNMENT
)
_SNIFFED_CHARACTERS = 2**16
_LARGE_CHARACTERS = 2**18
_GRAPH_START = re.compile(
    r"<\?xml|<graphml|<phyloxml|(?i:\*vertices\s+\d)|graph\s*\[|>>graph6<<|(\[[^\]]*\]\s*)?\([^\n]*[();]\s*$",
    re.MULTILINE,
)
_IS_A_GRAPH = "it holds a graph, not distances; graphtomo measure gives a graph's distances"


def read_problem(
    path: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    gaps: str = "skip",
    disagree: str | None = None,
    tolerance: int = 0,
) -> Problem:
    """The exact hop counts in a file, or on standard input for "-". A CNF file gives its reduction.

    Raises `InputError` rather than guess, and warns with `InputNote` of what it skips or assumes.
    """
    found = read_data(path, format=format, encoding=encoding, sheet=sheet, gaps=gaps)
    return as_problem(reduce(found) if isinstance(found, Formula) else found, disagree=disagree, tolerance=tolerance)


def read_measurements(
    path: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    gaps: str = "skip",
) -> Measurements:
    """Every reading in a file as it stands, for `fit` and for lengths: fractions and disagreements too."""
    found = read_data(path, format=format, encoding=encoding, sheet=sheet, gaps=gaps)
    if isinstance(found, Measurements):
        return found
    data = as_measurements(reduce(found) if isinstance(found, Formula) else found)
    return replace(data, origin=origin_of(path, format=format, encoding=encoding, sheet=sheet, gaps=gaps))


def origin_of(path: FilePath, *, format: str | None, encoding: str | None, sheet: str | None, gaps: str) -> Origin:
    given = {"--input-format": format, "--encoding": encoding, "--sheet": sheet, "--gaps": gaps != Gaps.SKIP and gaps}
    flags = (str(word) for flag, value in given.items() if value for word in (flag, value))
    return Origin(name_of(path), (os.fspath(path), *flags))


def read_formula(path: FilePath, *, encoding: str | None = None) -> Formula:
    """The formula in a DIMACS CNF file."""
    with reading(path) as data:
        return dimacs.parse_dimacs(decode(data, encoding))


def read_input(
    path: FilePath, *, format: str | None = None, encoding: str | None = None, sheet: str | None = None
) -> Problem | Formula:
    """As `read_problem`, but a formula stays a formula."""
    return _exact(read_data(path, format=format, encoding=encoding, sheet=sheet))


def parse_text(text: str, chosen: InputFormat | None = None) -> Problem | Formula:
    """As `read_input`, for text that is already at hand."""
    return _exact(_parse(text, chosen, Gaps.SKIP))


def _exact(found: Data) -> Problem | Formula:
    return found if isinstance(found, Formula) else as_problem(found)


def read_data(
    path: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    gaps: str = "skip",
    names_suffice: bool = False,
) -> Data:
    """Whatever the file holds. A large matrix of plain hop counts comes as a `Problem` at once.

    With `names_suffice`, it may also be just a name on each line.
    """
    chosen = None if format is None else choose(InputFormat, format, "the input format")
    origin, gap_rule = (
        origin_of(path, format=format, encoding=encoding, sheet=sheet, gaps=gaps),
        choose(Gaps, gaps, "gaps"),
    )
    found: Data
    with reading(path) as data:
        if data.startswith(npy.MAGIC):
            found = npy.parse_npy(data)
        elif data.startswith(ZIP_MAGIC):
            title, found = _parse_workbook(data, sheet, chosen)
            origin = replace(origin, file=f"{origin.file}: sheet {shown(title)}")
        else:
            text, layout = decode(data, encoding), chosen or _SUFFIXES.get(suffix_of(path))
            names = _names_alone(text) if names_suffice and layout is None else None
            found = _parse(text, layout, gap_rule) if names is None else record_pairs([], vertices=names)
    if isinstance(found, Measurements):
        return replace(found, origin=replace(origin, place=found.origin.place))
    return found


def _names_alone(text: str) -> list[str] | None:
    """The lines, if none holds a separator or several numbers, and they are not in some other format."""
    head = text[:_SNIFFED_CHARACTERS]
    rows = parse_table(head, of_names=True) if not re.match(r"\s*(\{|>|#nexus|#mega)", head, re.IGNORECASE) else []
    has_distances = any(row.filled > 2 and is_number(row.cells[row.filled - 1]) for row in rows)
    if not rows or has_distances or re.search(r"[,;\t|]", re.sub(r'"[^"\n]*"', "", head)):
        return None
    return [unguard(row.cells[0]) for row in parse_table(text, "\t") if not row.starts_with_hash]


def _parse_workbook(data: bytes, sheet: str | None, layout: InputFormat | None) -> tuple[str, Measurements]:
    from graphtomo.formats.tables.xlsx import read_sheet

    if layout not in (None, InputFormat.NAMED_MATRIX, InputFormat.BARE_MATRIX, InputFormat.PAIRS):
        raise InputError(f"it is a workbook, and cannot be read as {layout}")
    title, rows = read_sheet(data, sheet)
    with located(f"sheet {shown(title)}"):
        return title, read_table(rows, layout)


def _parse(text: str, chosen: InputFormat | None, gaps: Gaps) -> Data:
    match chosen or _sniff(text[:_SNIFFED_CHARACTERS]):
        case InputFormat.JSON:
            data = parse_object(text)
            if "distances" not in data and ("edges" in data or "nodes" in data):
                raise InputError(_IS_A_GRAPH)
            recorded = record_dict(data)
            note_lookalikes(() if data.get("vertices") else recorded.names)
            return recorded
        case InputFormat.CNF:
            return dimacs.parse_dimacs(text)
        case InputFormat.ALIGNMENT:
            return differences(parse_alignment(text), gaps)
        case InputFormat.NEXUS:
            blocks = block_names(text)
            if blocks.isdisjoint(CHARACTER_BLOCKS):
                return parse_nexus(text)
            if "distances" not in blocks:
                return differences(parse_alignment(text), gaps)
            note("the DISTANCES block was read; --input-format alignment reads the sequences instead")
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
    if looks_like_alignment(head):
        return InputFormat.ALIGNMENT
    if dimacs.HEADER.search(head):
        return InputFormat.CNF
    if _GRAPH_START.match(start) and (start[0] not in "([" or ";" in start or start.count("(") > 100):
        raise InputError(_IS_A_GRAPH)
    count = phylip.HEADER.match(head)
    return InputFormat.PHYLIP if count and int(count[1]) > 1 and head[count.end() :].strip() else None


def _parse_counted(text: str) -> Measurements:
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
