"""Reads distances, or a formula, from any supported file. The content decides the format."""

import os
import re
from dataclasses import replace
from typing import Any

from graphtomo.errors import InputError, located, note, shown
from graphtomo.formats.alignments.letters import aligned_samples
from graphtomo.formats.alignments.profiles import looks_like_profiles, read_profiles
from graphtomo.formats.alignments.reading import CHARACTER_BLOCKS, looks_like_alignment, parse_alignment
from graphtomo.formats.alignments.vcf import looks_like_vcf, parse_vcf
from graphtomo.formats.distances import dimacs, npy, phylip
from graphtomo.formats.distances.mega import holds_sequences, parse_mega
from graphtomo.formats.distances.nexus import parse_nexus
from graphtomo.formats.distances.plain_matrix import parse_plain_matrix
from graphtomo.formats.distances.table_layout import read_table
from graphtomo.formats.format_names import InputFormat, Values
from graphtomo.formats.json_text import parse_object
from graphtomo.formats.nexus_tokens import block_names
from graphtomo.formats.read_options import Paths, ReadOptions, as_paths
from graphtomo.formats.tables.rows import Row, is_number, parse_table, unguard
from graphtomo.formats.tables.spelling import note_lookalikes
from graphtomo.formats.traces.reading import TraceCollector, looks_like_traces, source_name
from graphtomo.formats.traits import matched, nexus_traits, read_traits
from graphtomo.model.inputs import as_measurements, as_problem
from graphtomo.model.measurements import Measurements, Origin
from graphtomo.model.options import choose
from graphtomo.model.problem import Problem
from graphtomo.model.recording import record_dict, record_pairs
from graphtomo.model.similarities import from_similarities, refuse_likely_similarities
from graphtomo.reductions.sat import Formula, reduce
from graphtomo.runtime.files import ZIP_MAGIC, FilePath, decode, reading, suffix_of

Data = Problem | Measurements | Formula

# With these endings even a damaged file gets its own parser, and so a useful error.
_SUFFIXES = {".json": InputFormat.JSON, ".cnf": InputFormat.CNF, ".vcf": InputFormat.VCF} | dict.fromkeys(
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
    path: Paths,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    gaps: str = "skip",
    disagree: str | None = None,
    tolerance: int = 0,
    names: FilePath | None = None,
    max_missing: float | None = None,
    unlisted_above: float | None = None,
    values: str | None = None,
) -> Problem:
    """The exact hop counts in a file, or on standard input for "-". A CNF file gives its reduction.

    Raises `InputError` rather than guess, and warns with `InputNote` of what it skips or assumes.
    """
    found = _read(path, ReadOptions(format, encoding, sheet, gaps, names, max_missing, unlisted_above, values))
    return as_problem(reduce(found) if isinstance(found, Formula) else found, disagree=disagree, tolerance=tolerance)


def read_measurements(
    path: Paths,
    *,
    format: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    gaps: str = "skip",
    names: FilePath | None = None,
    max_missing: float | None = None,
    unlisted_above: float | None = None,
    values: str | None = None,
    traits: FilePath | None = None,
    colour: str | None = None,
) -> Measurements:
    """Every reading in a file as it stands, for `fit` and for lengths: fractions and disagreements too.

    Traces can be a file, a list of files, or a folder. `names` is a file with lines of an address and its name.

    `max_missing` leaves out the samples that lack a greater percentage of their sites. A pair that a list lacks is
    further apart than `unlisted_above`. `values` says whether a table holds "distances" or "similarities". `traits` is
    a table of samples, and `colour` its column to colour by.
    """
    options = ReadOptions(format, encoding, sheet, gaps, names, max_missing, unlisted_above, values, traits, colour)
    found = _read(path, options)
    if isinstance(found, Measurements):
        return found
    return replace(as_measurements(reduce(found) if isinstance(found, Formula) else found), origin=options.origin(path))


def origin_of(path: Paths, **options: Any) -> Origin:
    return ReadOptions(**options).origin(path)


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
    return _exact(_parse(text, chosen, ReadOptions()))


def _exact(found: Data) -> Problem | Formula:
    return found if isinstance(found, Formula) else as_problem(found)


def read_data(path: Paths, *, names_suffice: bool = False, **options: Any) -> Data:
    """Whatever the file holds. A large matrix of plain hop counts comes as a `Problem` at once.

    The `options` are those of `read_measurements`. With `names_suffice`, the file may be just a name on each line.
    """
    return _read(path, ReadOptions(**options), names_suffice=names_suffice)


def _read(path: Paths, options: ReadOptions, *, names_suffice: bool = False) -> Data:
    paths, origin, chosen = as_paths(path), options.origin(path), options.layout
    found: Data
    if len(paths) > 1 or os.path.isdir(paths[0]):
        if chosen not in (None, InputFormat.TRACES):
            raise InputError(f"{origin.file}: only traces can come in a folder, or in several files")
        collector = TraceCollector(options.names)
        collector.add_files(paths, options.encoding, are_traces=chosen is not None)
        with located(origin.file):
            found = collector.measurements()
    else:
        sheet, found = _read_file(paths[0], options, names_suffice=names_suffice)
        origin = origin if sheet is None else replace(origin, file=f"{origin.file}: sheet {shown(sheet)}")
    options.refuse_unused(found, origin)
    if isinstance(found, Problem) and options.changes_readings:
        found = as_measurements(found)
    if not isinstance(found, Measurements):
        return found
    with located(origin.file):
        found = _as_meant(
            replace(found, origin=replace(origin, place=found.origin.place)),
            options,
            is_saved=suffix_of(paths[0]) == ".json",
        )
    if options.traits is None:
        return found
    return replace(found, traits=read_traits(options.traits, options.colour, found.names, found.dropped or ()))


def _as_meant(data: Measurements, options: ReadOptions, *, is_saved: bool) -> Measurements:
    if options.values is None:
        # A saved problem holds distances, whatever they look like.
        if not is_saved:
            refuse_likely_similarities(data)
    elif choose(Values, options.values, "values") is Values.SIMILARITIES:
        data = from_similarities(data, "the values are similarities")
    elif data.were_similarities:
        raise InputError("its heading or its diagonal shows similarities, in spite of --values distances")
    return data if options.unlisted_above is None else data.with_unlisted_above(options.unlisted_above)


def _read_file(path: FilePath, options: ReadOptions, *, names_suffice: bool) -> tuple[str | None, Data]:
    """The title of the worksheet, if it was one, and the data."""
    chosen, collector = options.layout, TraceCollector(options.names)
    with reading(path) as data:
        if data.startswith(npy.MAGIC):
            return None, npy.parse_npy(data)
        if data.startswith(ZIP_MAGIC):
            return _parse_workbook(data, options)
        text, layout = decode(data, options.encoding), chosen or _SUFFIXES.get(suffix_of(path))
        if chosen is InputFormat.TRACES or (chosen is None and looks_like_traces(text)):
            collector.add_text(text, source_name(path))
            return None, collector.measurements()
        names = _names_alone(text) if names_suffice and layout is None else None
        return None, _parse(text, layout, options) if names is None else record_pairs([], vertices=names)


def _names_alone(text: str) -> list[str] | None:
    """The lines, if none holds a separator or several numbers, and they are not in some other format."""
    head = text[:_SNIFFED_CHARACTERS]
    rows = parse_table(head, of_names=True) if not re.match(r"\s*(\{|>|#nexus|#mega)", head, re.IGNORECASE) else []
    has_distances = any(row.filled > 2 and is_number(row.cells[row.filled - 1]) for row in rows)
    if not rows or has_distances or re.search(r"[,;\t|]", re.sub(r'"[^"\n]*"', "", head)):
        return None
    return [unguard(row.cells[0]) for row in parse_table(text, "\t") if not row.starts_with_hash]


def _parse_workbook(data: bytes, options: ReadOptions) -> tuple[str, Measurements]:
    from graphtomo.formats.tables.xlsx import read_sheet

    if (layout := options.layout) not in (
        None,
        InputFormat.NAMED_MATRIX,
        InputFormat.BARE_MATRIX,
        InputFormat.PAIRS,
        InputFormat.PROFILES,
    ):
        raise InputError(f"it is a workbook, and cannot be read as {layout}")
    title, rows = read_sheet(data, options.sheet)
    with located(f"sheet {shown(title)}"):
        return title, _read_rows(rows, layout, options)


def _read_rows(rows: list[Row], layout: InputFormat | None, options: ReadOptions) -> Measurements:
    if layout is InputFormat.PROFILES or (layout is None and looks_like_profiles(rows)):
        return read_profiles(rows).measurements(options.max_missing)
    return read_table(rows, layout)


def _read_alignment(text: str, options: ReadOptions) -> Measurements:
    return aligned_samples(parse_alignment(text), options.gap_rule).measurements(options.max_missing)


def _read_nexus(text: str, options: ReadOptions, *, as_alignment: bool) -> Measurements:
    blocks = block_names(text)
    has_sequences = not blocks.isdisjoint(CHARACTER_BLOCKS)
    if as_alignment or (has_sequences and "distances" not in blocks):
        data = _read_alignment(text, options)
    else:
        if has_sequences:
            note("the DISTANCES block was read; --input-format alignment reads the sequences instead")
        data = parse_nexus(text)
    if "traits" not in blocks or options.traits is not None:
        return data
    try:
        return replace(data, traits=matched(nexus_traits(text), data.names, data.dropped or ()))
    except InputError as error:
        note(f"there will be no colours: {error}")
        return data


def _parse(text: str, chosen: InputFormat | None, options: ReadOptions) -> Data:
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
        case InputFormat.ALIGNMENT if text.lstrip()[:6].lower() != "#nexus":
            return _read_alignment(text, options)
        case InputFormat.NEXUS | InputFormat.ALIGNMENT:
            return _read_nexus(text, options, as_alignment=chosen is InputFormat.ALIGNMENT)
        case InputFormat.VCF:
            return parse_vcf(text).measurements(options.max_missing)
        case InputFormat.MEGA:
            return _read_alignment(text, options) if holds_sequences(text) else parse_mega(text)
        case InputFormat.PHYLIP:
            return phylip.parse_phylip(text) if chosen else _parse_counted(text)
        case layout:
            plain = parse_plain_matrix(text) if len(text) > _LARGE_CHARACTERS and layout is None else None
            return plain or _read_rows(parse_table(text), layout, options)


def _sniff(head: str) -> InputFormat | None:
    start = head.lstrip()
    # A matrix's blank corner comes before names that could look like anything.
    if re.match(r"[,;]|\t[^\t\n]+\t", head):
        return None
    if re.match(r'\{\s*["}\n]|\[\s*[\[{]', start):
        return InputFormat.JSON
    if marked := re.match(r"#(nexus|mega)(?!\S)", start, re.IGNORECASE):
        return InputFormat(marked[1].lower())
    if looks_like_vcf(head):
        return InputFormat.VCF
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
