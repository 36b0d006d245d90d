"""VCF, through vcfpy. Each record is a site, and each sample's genotype its state."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from graphtomo.errors import InputError, located, note, shown
from graphtomo.formats.alignments.samples import Samples
from graphtomo.model.phrases import counted
from graphtomo.model.sequences import MISSING
from graphtomo.runtime import limits

_HEADER = re.compile(r"^#CHROM.*", re.MULTILINE)
_FIXED_COLUMNS = 9
_MIXED = -1


def looks_like_vcf(head: str) -> bool:
    return bool(re.match(r"\s*(##fileformat=VCF|#CHROM\s+POS\s)", head))


def parse_vcf(text: str) -> Samples:
    if not (header := _HEADER.search(text)):
        raise InputError("the line that starts with #CHROM, and names the samples, is missing")
    names, first_line = header[0].strip().split("\t")[_FIXED_COLUMNS:], text.count("\n", 0, header.start()) + 1
    if not names:
        raise InputError(f"line {first_line}: it names no samples after FORMAT; the columns must be parted by tabs")
    columns, sites, alleles, filtered, uses = [], [], [], 0, Counter[str]()
    for number, record, calls in _records(text[header.end() :].split("\n"), first_line, len(names)):
        if set(record.FILTER) - {"PASS"}:
            filtered += 1
            continue
        alleles.append([record.REF, *(alternative.serialize() for alternative in record.ALT)])
        with located(f"line {number}"):
            codes = {call: _code(call, alleles[-1]) for call in set(calls)}
        columns.append(np.array([codes[call] for call in calls], np.int16))
        uses[site := f"{record.CHROM}:{record.POS}"] += 1
        sites.append(site if uses[site] == 1 else f"{site}#{uses[site]}")
        limits.require_at_most(limits.VARIABLE_CELLS, len(names) * len(sites), "the number of genotypes so far")
    table = np.array(columns, np.int16).reshape(-1, len(names)).T
    if filtered:
        note(f"{counted(filtered, 'record')} that failed a FILTER left out")
    if mixed := int(np.count_nonzero(table == _MIXED)):
        note(f"{counted(mixed, 'heterozygous genotype')} read as missing: a sample is one sequence here")
    return Samples(names, table.clip(MISSING), sites.__getitem__, lambda site, code: alleles[site][code - 1])


def _records(lines: list[str], first_line: int, samples: int) -> Iterator[tuple[int, Any, list[str]]]:
    """vcfpy gets the fixed columns. It would take minutes over the genotypes of a large file, which repeat."""
    from vcfpy import Reader
    from vcfpy.exceptions import VCFPyException

    columns = "\t".join(["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"])
    parser = Reader.from_stream(io.StringIO(f"##fileformat=VCFv4.2\n{columns}\n")).parser
    for number, line in enumerate(lines, first_line):
        if not line.strip():
            continue
        cells = [cell.strip() for cell in line.rstrip().split("\t")]
        if len(cells) != _FIXED_COLUMNS + samples:
            raise InputError(
                f"line {number}: it has {len(cells):,} columns, but the header has {_FIXED_COLUMNS + samples:,}"
            )
        if cells[8].partition(":")[0] != "GT":
            raise InputError(f"line {number}: its FORMAT, {shown(cells[8])}, does not start with the genotype, GT")
        try:
            with warnings.catch_warnings(action="ignore"):
                record = parser.parse_line("\t".join([*cells[:5], ".", cells[6], "."]))
        except (VCFPyException, ValueError, IndexError) as error:
            raise InputError(f"line {number}: it is not a VCF record: {error}") from None
        yield number, record, [cell.partition(":")[0] for cell in cells[_FIXED_COLUMNS:]]


def _code(genotype: str, alleles: list[str]) -> int:
    called = set(re.split("[/|]", genotype))
    if not all(word == "." or (word.isdecimal() and len(word) < 5 and int(word) < len(alleles)) for word in called):
        raise InputError(f"{shown(genotype)} is not a genotype of a site with {counted(len(alleles), 'allele')}")
    if "." in called or len(called) > 1:
        return MISSING if "." in called else _MIXED
    # These stand for a deletion that another record describes, and for a base that was not read.
    return MISSING if alleles[allele := int(called.pop())] in ("*", "N", "<*>", "<NON_REF>") else allele + 1
