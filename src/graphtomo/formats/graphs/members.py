"""A table with a row for each sample or address, for Microreact, iTOL or a spreadsheet."""

import os
from collections import defaultdict
from collections.abc import Iterator

from graphtomo.errors import InputError, located
from graphtomo.formats.tables.rows import guard, quoted
from graphtomo.model.graphs import ADDRESSES, LABEL, NETWORK, SUPPORT, aliases_by_vertex, is_map
from graphtomo.model.measurements import Measurements
from graphtomo.model.results import Fit, Solution
from graphtomo.runtime.files import FilePath, format_of, write_atomically

# The delimiter of each, or none for a workbook.
TABLE_SUFFIXES = {".csv": ",", ".tsv": "\t", ".xlsx": ""}

_Row = dict[str, str | float]


def write_table(result: Solution | Fit, path: FilePath, *, data: object = None) -> None:
    """Save each sample with its vertex, cluster and support, or each address with its router, as .csv, .tsv or .xlsx.

    A row's support is that of its surest merge, or if it has none, of its vertex's surest edge. With the `data`,
    the columns of their traits come along.
    """
    delimiter = format_of(path, TABLE_SUFFIXES)
    with located(os.fspath(path)):
        rows = list(_rows(result, data))
        header = list(map(guard, rows[0]))
        cells = [[guard(cell) if isinstance(cell, str) else cell for cell in row.values()] for row in rows]
        if delimiter:
            lines = (
                delimiter.join(quoted(str(cell), delimiters=",;\t") for cell in row)
                for row in [list[str | float](header), *cells]
            )
            content = "\n".join([*lines, ""]).encode()
        else:
            from graphtomo.formats.tables.xlsx import workbook_bytes

            content = workbook_bytes(header, cells, "members")
    write_atomically(path, content)


def _rows(result: Solution | Fit, data: object) -> Iterator[_Row]:
    if (graph := result.graph) is None:
        raise InputError("there is no graph to write")
    merged, members = defaultdict[tuple[str, str], list[float]](list), aliases_by_vertex(graph)
    clusters, hostnames, columns = dict[str, int](), dict[str, str](), {}
    if isinstance(result, Fit):
        clusters = {name: number for number, own in enumerate(result.clusters, 1) for name in own}
        hostnames = dict(result.hostnames)
        for merge, vertex in zip(result.merges, result.merge_vertices(), strict=True):
            merged[vertex, merge.first].append(merge.support)
            merged[vertex, merge.second].append(merge.support)
    if isinstance(data, Measurements):
        columns = dict(data.trait_columns)
    has_addresses = is_map(graph)
    for vertex, own in graph.nodes(data=True):
        by_edges = [link[SUPPORT] for link in graph[vertex].values() if SUPPORT in link]
        for name in () if own.get("hidden") else own.get(ADDRESSES) or [vertex, *members.get(vertex, ())]:
            row: _Row = {"id": name, "vertex": vertex}
            if has_addresses:
                row |= {
                    "label": own.get(LABEL, vertex),
                    "hostname": hostnames.get(name, ""),
                    "network": own.get(NETWORK, ""),
                }
            else:
                row["cluster"] = clusters.get(name, "")
            row["support"] = max(merged.get((vertex, name), by_edges), default="")
            for title, traits in columns.items():
                row[f"trait {title}".strip() if title in row or not title else title] = "; ".join(traits.get(name, ()))
            yield row
