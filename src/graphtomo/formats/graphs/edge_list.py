"""Edge lists: two names on a line, or one for a vertex alone. Quotes hold names with spaces or commas."""

import re

import networkx as nx

from graphtomo.errors import InputError, located, note, shown
from graphtomo.formats.distances.pair_table import END_TITLE
from graphtomo.formats.tables.rows import MOST_TITLE_ROWS, Row, guard, is_number, parse_table, quoted, unguard
from graphtomo.model.problem import vertex_name


def parse_edge_list(text: str) -> nx.Graph:
    text = re.sub(r"^#.*", "", text, flags=re.MULTILINE)
    # NetworkX writes each edge's attributes after it, as a dictionary.
    text = re.sub(r"[ \t]\{(?:'[^\n]*)?\}$", "", text, flags=re.MULTILINE)
    unquoted = re.sub(r'"[^"]*+"', "", text)
    rows = parse_table(text, next((mark for mark in "\t;," if mark in unquoted), " "))
    header = _find_header(rows)
    width, rows = (2, rows) if header is None else (rows[header].filled, rows[header + 1 :])
    graph: nx.Graph = nx.Graph()
    for row in rows:
        with located(f"row {row.line}"):
            has_weight = row.filled == 3 and is_number(row.cells[2])
            if (row.filled > width and not has_weight) or not row.cells[0]:
                raise InputError(f"expected an edge as two names, not {shown(' '.join(row.cells))}")
            nx.add_path(graph, [vertex_name(unguard(cell)) for cell in row.cells[: min(2, row.filled)]])
    if any(row.filled > 2 for row in rows):
        note("only the first two columns were read: every edge is one hop")
    return graph


def _find_header(rows: list[Row]) -> int | None:
    """Below a title, a row such as "source,target" is a header only if no edge uses its words."""
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        if row.filled > 1 and all(map(END_TITLE.fullmatch, row.cells[:2])):
            are_names = any(cell in row.cells[:2] for other in rows if other is not row for cell in other.cells[:2])
            if index and are_names:
                return None
            if index or are_names:
                note(f"row {row.line} was read as a header, and the edges from the row after it")
            return index
    return None


def edge_list_text(graph: nx.Graph, delimiter: str) -> str:
    def cell(name: str) -> str:
        if "\n" in name:
            raise InputError(f"an edge list cannot hold the line break in {shown(name)}; use GraphML or JSON")
        # Unquoted brackets would make the file look like Newick, JSON or XML.
        return quoted(guard(name), delimiters=",;#([{}<>" + "".join(filter(str.isspace, name)))

    rows = [map(cell, names) for names in (*graph.edges, *([vertex] for vertex in nx.isolates(graph)))]
    # The header also keeps an edge between vertices named "from" and "to" from being taken for one.
    is_risky = any(map(END_TITLE.fullmatch, graph))
    header = [f"source{delimiter}target"] if delimiter != " " or is_risky else []
    return "\n".join([*header, *map(delimiter.join, rows), ""])
