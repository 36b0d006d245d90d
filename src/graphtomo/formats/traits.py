"""What the user knows about each sample, to colour by: a table of its own, or the TRAITS block of a NEXUS file."""

import re
from collections import Counter
from collections.abc import Sequence

from graphtomo.errors import InputError, note, shown
from graphtomo.formats.document import opened
from graphtomo.formats.nexus_traits import Counts, nexus_traits
from graphtomo.formats.tables.links import title_remark
from graphtomo.formats.tables.rows import MOST_TITLE_ROWS, Row, unguard
from graphtomo.formats.tables.spelling import as_displayed
from graphtomo.model.graphs import UNKNOWN_TRAIT
from graphtomo.model.measurements import Traits
from graphtomo.model.phrases import counted, listed
from graphtomo.runtime import limits
from graphtomo.runtime.files import FilePath

_SAMPLE_TITLE = re.compile(
    r"#?(sample|strain|isolate|taxon|sequence|seq|name|id|label)([ _.]?(id|name))?s?", re.IGNORECASE
)


def read_traits(path: FilePath, colour: str | None, names: Sequence[str], dropped: Sequence[str]) -> Traits:
    """A row for each sample, under a row of headings. The column with the most of `names` names the samples."""
    with opened(path) as document:
        if document.head.lstrip()[:6].lower() == "#nexus":
            return matched(nexus_traits(document.text), names, dropped)
        rows = document.rows_of_names()
        limits.require_at_most(limits.TRAIT_ROWS, len(rows), "the number of rows")
        return matched(_table_traits(rows, colour, _spellings([*names, *dropped])), names, dropped)


def _spellings(names: Sequence[str]) -> dict[str, str]:
    """A FASTA title also goes by its first word, if no other does."""
    words = Counter(name.split()[0] for name in names)
    short = {as_displayed(name.split()[0]): name for name in names if words[name.split()[0]] == 1}
    return short | {as_displayed(name): name for name in names}


def _table_traits(rows: list[Row], colour: str | None, spellings: dict[str, str]) -> Counts:
    start = next((at for at, row in enumerate(rows[:MOST_TITLE_ROWS]) if row.filled > 1 and any(row.cells[:-1])), 0)
    for row in rows[:start]:
        note(title_remark(row))
    header, *body = rows[start:]
    key = _sample_column(header, body, spellings)
    if as_displayed(unguard(header.cell(key))) in spellings:
        note(f"row {header.line} names a sample, so the table was taken to have no headings")
        header, body = Row(0, [str(at + 1) for at in range(header.filled)]), [header, *body]
    columns = {header.cells[at]: at for at in reversed(range(header.filled)) if at != key and header.cells[at]}
    if not columns:
        raise InputError("it needs a column of samples, and one to colour by")
    for row in body:
        if row.filled > max(header.filled, key + 1):
            raise InputError(f"row {row.line}: it has {row.filled} cells, but the header has {header.filled}")
    samples = [unguard(row.cell(key)) for row in body]
    if repeated := [sample for sample, times in Counter(samples).items() if times > 1 and sample]:
        note(f"each row counts as one individual, and there are several for {listed(repeated, most=4)}")
    counts: Counts = {sample: Counter() for sample in samples if sample}
    at = None if colour is None and _are_counts(body, columns) else _chosen(columns, colour)
    for sample, row in zip(samples, body, strict=True):
        if sample and at is None:
            counts[sample].update({title: int(row.cells[columns[title]]) for title in reversed(columns)})
        elif sample and at is not None:
            counts[sample][unguard(row.cell(at)) or UNKNOWN_TRAIT] += 1
    return counts


def _sample_column(header: Row, body: list[Row], spellings: dict[str, str]) -> int:
    """The one that names the most samples. Where those are numbers, a count of the rows names them by accident."""
    cells = ((at, cell) for row in (header, *body) for at, cell in enumerate(row.cells))
    hits = Counter(at for at, _ in {own for own in cells if as_displayed(unguard(own[1])) in spellings})
    if not hits:
        raise InputError(f"no cell names a sample of the data, such as {shown(next(iter(spellings.values())))}")
    columns = {at: [row.cell(at) for row in body] for at in sorted(hits) if 2 * hits[at] >= max(hits.values())}
    counts = [list(map(str, range(first, first + len(body)))) for first in (0, 1)]
    rank = {
        at: (own not in counts or is_titled, hits[at], is_titled)
        for at, own in columns.items()
        for is_titled in [bool(_SAMPLE_TITLE.fullmatch(header.cell(at)))]
    }
    best, *tied = [at for at in rank if rank[at] == max(rank.values())]
    for other in (at for at in tied if columns[at] != columns[best]):
        titles = " and ".join(shown(header.cell(at)) for at in (best, other))
        raise InputError(f"the columns {titles} both name the samples, in different orders; remove one of them")
    return best


def _are_counts(body: list[Row], columns: dict[str, int]) -> bool:
    """PopART's table has a column for each value, and many zeros."""
    cells = [row.cell(at) for row in body for at in columns.values()]
    is_so = (
        len(columns) > 1
        and all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in cells)
        and 4 * cells.count("0") >= len(cells)
    )
    if is_so:
        note("each column was read as the counts of one colour; --colour takes the values of one column instead")
    return is_so


def _chosen(columns: dict[str, int], colour: str | None) -> int:
    titles = list(reversed(columns))
    if colour is None:
        if len(titles) > 1:
            note(f"the colours are by {shown(titles[0])}; --colour chooses another column")
        return columns[titles[0]]
    for title in (title for same in (str, str.casefold) for title in titles if same(title) == same(colour.strip())):
        return columns[title]
    raise InputError(f"there is no column {shown(colour)} to colour by; there are {listed(list(map(shown, titles)))}")


def matched(counts: Counts, names: Sequence[str], dropped: Sequence[str]) -> Traits:
    """Under the data's names. A sample that is on one side only is reported."""
    spellings, found, strangers = _spellings([*names, *dropped]), dict[str, Counter[str]](), []
    for sample, own in counts.items():
        if (name := spellings.get(as_displayed(sample))) is None:
            strangers.append(sample)
        else:
            found[name] = found.get(name, Counter()) + own
    if strangers:
        note(f"{counted(len(strangers), 'sample has', 'samples have')} traits but no data: {listed(strangers, most=6)}")
    if lacking := [name for name in names if not found.get(name)]:
        note(f"{counted(len(lacking), 'sample has', 'samples have')} data but no traits: {listed(lacking, most=6)}")
    return {name: dict(found.get(name) or {UNKNOWN_TRAIT: 1}) for name in names}
