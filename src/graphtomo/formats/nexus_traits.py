"""PopART's blocks of a NEXUS file, which count each sequence's individuals by trait or by place."""

import itertools
import re
from collections import Counter

from graphtomo.errors import InputError, located, shown
from graphtomo.formats.nexus_tokens import Token, commands, is_on, settings
from graphtomo.model.graphs import UNKNOWN_TRAIT

TRAIT_BLOCKS = ("traits", "geotags")
Counts = dict[str, Counter[str]]


def nexus_traits(text: str) -> Counts:
    block, options, labels, taxa = "", dict[str, str](), list[Token](), list[Token]()
    for keyword, *rest in commands(text):
        if keyword.means("begin", "end", "endblock"):
            block = rest[0].text.lower() if rest else ""
        elif keyword.means("taxlabels"):
            taxa = rest
        elif block in TRAIT_BLOCKS and keyword.means("format"):
            options |= settings(rest)
        elif block in TRAIT_BLOCKS and keyword.means("traitlabels", "clustlabels"):
            labels = rest
        elif block in TRAIT_BLOCKS and keyword.means("matrix"):
            rows = [list(row) for _, row in itertools.groupby(rest, key=lambda token: token.line)]
            if not is_on(options, "labels", True) and len(rows) == len(taxa):
                rows = [[taxon, *row] for taxon, row in zip(taxa, rows, strict=True)]
            if block == "geotags":
                return _geotags(rows, [label.text for label in labels])
            with located("the TRAITS block"):
                return {name.text: _row_counts(row, name, labels, options.get("missing", "?")) for name, *row in rows}
    raise InputError("there is no TRAITS block with a MATRIX")


def _row_counts(row: list[Token], name: Token, labels: list[Token], missing: str) -> Counter[str]:
    cells = " ".join(token.text for token in row).replace(",", " ").split()
    if len(cells) != len(labels) or not all(
        cell.lower() == missing or re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells
    ):
        raise InputError(
            f"line {name.line}: {shown(name.text)} needs a count for each of the {len(labels)} TRAITLABELS"
        )
    return Counter(
        {label.text: int(cell) for label, cell in zip(labels, cells, strict=True) if cell.lower() != missing}
    )


def _geotags(rows: list[list[Token]], labels: list[str]) -> Counts:
    """Each row is a name, a latitude and a longitude, and then perhaps a count, and the number of a cluster."""
    counts: Counts = {}
    for name, *row in rows:
        cells = " ".join(token.text for token in row).replace(",", " ").split()
        if not 2 <= len(cells) <= 4 or not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells[2:]):
            raise InputError(
                f"line {name.line}: in GeoTags, {shown(name.text)} needs a latitude, a longitude and a count"
            )
        count, cluster = int(cells[2]) if cells[2:] else 1, int(cells[3]) if cells[3:] else 0
        place = (
            labels[cluster - 1] if 0 < cluster <= len(labels) else f"cluster {cluster}" if cluster else UNKNOWN_TRAIT
        )
        counts.setdefault(name.text, Counter())[place] += count
    return counts
