"""Allele profiles, as chewBBACA and GrapeTree write them: a row for each sample, and a column for each locus."""

import re

import numpy as np

from graphtomo.errors import InputError, note, shown
from graphtomo.formats.alignments.samples import Samples
from graphtomo.formats.distances.matrix_filling import placed_names
from graphtomo.formats.tables.links import title_remark
from graphtomo.formats.tables.rows import MOST_TITLE_ROWS, Row, unguard
from graphtomo.model.sequences import MISSING
from graphtomo.runtime import limits

_CORNER = re.compile(r"file|# ?(name|strain|id|sample|isolate|genome|st)\w*", re.IGNORECASE)
_NOT_A_LOCUS = re.compile(r"(cg|wg|r)?st|st_id|hc\d+.*|clonal.complex|#.*", re.IGNORECASE)
# chewBBACA's reasons for making no call.
_NO_CALL = re.compile(r"LNF|PLOT[35]?|NIPH(EM)?|ALM|ASM|LOTSC|PAMA", re.IGNORECASE)
_BLANK = re.compile(r"|-\d*|0([.,]0+)?|\?|N/?A|nan|null|none|[\u2013\u2014]", re.IGNORECASE)
# A number, a newly inferred or private one, or a hash of the allele.
_ALLELE = re.compile(r"(?:INF-)?(?:0*(\d+)(?:[.,]0+)?|(\*\d+|[0-9a-f]{8,}))", re.IGNORECASE | re.ASCII)
_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average", re.IGNORECASE)
_FEWEST_LOCI = 2


def _from_header(rows: list[Row]) -> list[Row]:
    """Without any titles above it."""
    width = max((row.filled for row in rows[:MOST_TITLE_ROWS]), default=0)
    return rows[next((at for at, row in enumerate(rows) if 2 * sum(map(bool, row.cells)) > width), 0) :]


def looks_like_profiles(rows: list[Row]) -> bool:
    """Its headings name no rows, and its corner or its cells are such as only these tools write."""
    if len(rows := _from_header(rows)) < 2 or rows[0].filled <= _FEWEST_LOCI:
        return False
    header, *body = rows
    if {row.cells[0] for row in body}.intersection(header.cells[1:]) or not re.search(
        r"\D", header.cells[header.filled - 1]
    ):
        return False
    cells = {cell for row in body[:MOST_TITLE_ROWS] for cell in row.cells[1:]}
    has_marks = any(_NO_CALL.fullmatch(cell) or cell.startswith("INF-") for cell in cells)
    alleles = sum(any(kind.fullmatch(row.cell(1)) for kind in (_ALLELE, _NO_CALL, _BLANK)) for row in body)
    return (has_marks or bool(_CORNER.fullmatch(header.cells[0]))) and 2 * alleles > len(body)


def read_profiles(rows: list[Row]) -> Samples:
    if len(kept := _from_header(rows)) < 2:
        raise InputError("a table of profiles has a row of loci, and then a row for each sample")
    for row in rows[: len(rows) - len(kept)]:
        note(title_remark(row))
    header, *body = kept
    if len(body) > 1 and _SUMMARY.fullmatch(body[-1].cells[0]):
        note(f"row {body[-1].line}, {shown(body.pop().cells[0])}, is no sample, and was skipped")
    names = placed_names([(unguard(row.cells[0]), row.place(0)) for row in body])
    columns = [index for index in range(1, header.filled) if not _NOT_A_LOCUS.fullmatch(header.cells[index])]
    if others := [title for title in header.cells[1 : header.filled] if _NOT_A_LOCUS.fullmatch(title)]:
        note(f"these columns are no loci, and were not read: {', '.join(map(shown, others))}")
    columns = [index for index in columns if header.cells[index] or any(row.cell(index) for row in body)]
    loci = placed_names([(header.cells[index], header.place(index)) for index in columns])
    limits.require_at_most(limits.VARIABLE_CELLS, len(names) * len(loci), "the number of samples times loci")
    for row in body:
        if len(row.cells) < header.filled or row.filled > header.filled:
            raise InputError(f"row {row.line}: it has {len(row.cells):,} cells, but the header has {header.filled:,}")
    codes, alleles = np.zeros((len(names), len(loci)), np.uint16), []
    for site, index in enumerate(columns):
        cells, known = [row.cells[index] for row in body], dict[str, int]()
        code = {cell: _code(cell, known, body[cells.index(cell)], index) for cell in dict.fromkeys(cells)}
        codes[:, site] = [code[cell] for cell in cells]
        alleles.append(list(known))
    return Samples(names, codes, loci.__getitem__, lambda site, code: alleles[site][code - 1])


def _code(cell: str, known: dict[str, int], row: Row, index: int) -> int:
    if _NO_CALL.fullmatch(cell) or _BLANK.fullmatch(cell):
        return MISSING
    if not (allele := _ALLELE.fullmatch(cell)):
        raise InputError(f"{row.place(index)}: {shown(cell)} is not an allele's number, or a mark for a missing one")
    return known.setdefault(allele[1] or allele[2].lower(), len(known) + 1)
