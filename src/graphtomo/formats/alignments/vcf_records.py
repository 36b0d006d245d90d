"""The records of a VCF. vcfpy reads the fixed columns. It would take minutes over the genotypes, which repeat."""

import io
import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from graphtomo.errors import InputError, located, note, shown
from graphtomo.model.phrases import counted
from graphtomo.runtime import limits
from graphtomo.runtime.files import lines_of

_HEADER = re.compile(r"^#CHROM.*", re.MULTILINE)
_FIXED_COLUMNS = 9
# An allele that is longer is a structural variant, which has no place in an alignment of bases.
_LONGEST_ALLELE = 500


class Call(NamedTuple):
    alleles: tuple[int | None, ...]
    is_phased: bool
    is_uncalled: bool

    @property
    def is_heterozygous(self) -> bool:
        return len(set(self.alleles) - {None}) > 1


class Record(NamedTuple):
    chromosome: str
    position: int
    alleles: list[str | None]
    """The reference's first. None stands for one that is not given as bases."""
    calls: list[Call]
    """The distinct ones."""
    chosen: np.ndarray
    """For each sample: which of `calls` it has."""


def read_records(text: str) -> tuple[list[str], list[Record]]:
    """The samples, and the records that passed their filters."""
    if not (header := _HEADER.search(text)):
        raise InputError("the line that starts with #CHROM, and names the samples, is missing")
    names, first_line = header[0].strip().split("\t")[_FIXED_COLUMNS:], text.count("\n", 0, header.start()) + 1
    if not names:
        raise InputError(f"line {first_line}: it names no samples after FORMAT; the columns must be parted by tabs")
    reader, records = _Reader(len(names)), []
    for number, line in enumerate(lines_of(text), 1):
        if number > first_line and line.strip():
            with located(f"line {number}"):
                records += reader.read([cell.strip() for cell in line.rstrip().split("\t")])
            limits.require_at_most(limits.VARIABLE_CELLS, len(names) * len(records), "the number of genotypes so far")
    for (thing, fate), count in reader.left_out.items():
        note(f"{counted(count, thing)} {fate}")
    return names, records


class _Reader:
    def __init__(self, samples: int) -> None:
        from vcfpy import Reader

        columns = "\t".join(["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"])
        self._parser = Reader.from_stream(io.StringIO(f"##fileformat=VCFv4.2\n{columns}\n")).parser
        self._samples, self._phase_sets = samples, dict[tuple[int, str], str]()
        self.left_out = Counter[tuple[str, str]]()

    def read(self, cells: list[str]) -> list[Record]:
        if len(cells) != (width := _FIXED_COLUMNS + self._samples):
            raise InputError(f"it has {len(cells):,} columns, but the header has {width:,}")
        if (keys := cells[8].split(":"))[0] != "GT":
            raise InputError(
                f"this is a VCF without genotypes: its FORMAT, {shown(cells[8])}, does not start with GT. "
                "Call them with bcftools call, or give the alignment that it was made from"
            )
        fixed = self._fixed(cells)
        if set(cells[6].split(";")) - {"PASS", "."}:
            self.left_out["record", "that failed a FILTER left out"] += 1
            return []
        if len(fixed.REF) > _LONGEST_ALLELE:
            self.left_out["record", f"of over {_LONGEST_ALLELE} bases left out"] += 1
            return []
        alleles = [fixed.REF.upper(), *map(self._bases, fixed.ALT)]
        genotypes = [cell.partition(":")[0] for cell in cells[_FIXED_COLUMNS:]]
        if "FT" in keys or "PS" in keys:
            fields = (dict(zip(keys, cell.split(":"), strict=False)) for cell in cells[_FIXED_COLUMNS:])
            genotypes = [self._trusted(own, (sample, fixed.CHROM)) for sample, own in enumerate(fields)]
        numbers = {genotype: at for at, genotype in enumerate(dict.fromkeys(genotypes))}
        chosen = np.fromiter(map(numbers.__getitem__, genotypes), np.int16)
        return [Record(fixed.CHROM, fixed.POS, alleles, [_call(own, len(alleles)) for own in numbers], chosen)]

    def _fixed(self, cells: list[str]) -> Any:
        from vcfpy.exceptions import VCFPyException

        try:
            if not cells[3].isalpha():
                raise ValueError(f"its REF is {shown(cells[3])}")
            return self._parser.parse_line("\t".join([*cells[:5], ".", ".", "."]))
        except (VCFPyException, ValueError, IndexError) as error:
            raise InputError(f"it is not a VCF record: {error}") from None

    def _bases(self, alternative: Any) -> str | None:
        text = str(alternative.serialize()).upper()
        if text == "*" or (text.isalpha() and len(text) <= _LONGEST_ALLELE):
            return text
        if text not in ("<*>", "<NON_REF>"):
            self.left_out["structural variant", "read as missing"] += 1
        return None

    def _trusted(self, fields: dict[str, str], chromosome_of_sample: tuple[int, str]) -> str:
        """A call that failed its own filter is "?". A phase holds only within one phase set, so the first is kept."""
        genotype = fields["GT"]
        if fields.get("FT", ".") not in ("PASS", "."):
            self.left_out["genotype", "that failed a filter read as missing"] += 1
            return "?"
        is_mixed = "|" in genotype and len(set(genotype.lstrip("|").split("|"))) > 1
        if is_mixed and self._phase_sets.setdefault(chromosome_of_sample, own := fields.get("PS", ".")) != own:
            return genotype.replace("|", "/")
        return genotype


def _call(genotype: str, alleles: int) -> Call:
    """From version 4.4, the first allele can have a mark of its phase too."""
    if genotype == "?":
        return Call((None,), False, False)
    words = re.split("[/|]", re.sub("^[/|]", "", genotype))
    if not all(word == "." or (word.isdecimal() and len(word) < 5 and int(word) < alleles) for word in words):
        raise InputError(f"{shown(genotype)} is not a genotype of a site with {counted(alleles, 'allele')}")
    return Call(tuple(None if word == "." else int(word) for word in words), "/" not in genotype, set(words) == {"."})
