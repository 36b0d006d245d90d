"""Writes a graph, or a whole result, in any supported format."""

import io
import os
import re

import networkx as nx

from graphtomo.errors import InputError, located, note, shown
from graphtomo.formats.format_names import GRAPH_SUFFIXES, GraphFormat
from graphtomo.formats.graphs.edge_list import edge_list_text
from graphtomo.formats.json_text import json_text
from graphtomo.model.inputs import simple_graph
from graphtomo.model.options import choose
from graphtomo.model.problem import FORMAT_VERSION
from graphtomo.model.results import Solution, graph_to_dict
from graphtomo.runtime import limits
from graphtomo.runtime.files import FilePath, format_of, write_atomically

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_DELIMITERS = {GraphFormat.EDGE_LIST: " ", GraphFormat.CSV: ",", GraphFormat.TSV: "\t"}


def write_graph(answer: nx.Graph | Solution, path: FilePath, *, format: str | None = None) -> None:
    """Save in `format`, or in the one that the name ends in. JSON keeps the whole of a `Solution`."""
    chosen = graph_format(path, format)
    with located(os.fspath(path)):
        if isinstance(answer, Solution) and chosen is GraphFormat.JSON:
            text = json_text(answer.to_dict())
        elif (graph := answer.graph if isinstance(answer, Solution) else answer) is None:
            raise InputError("there is no graph to write")
        else:
            text = graph_text(simple_graph(graph), chosen)
    write_atomically(path, text.encode())


def graph_format(path: FilePath, format: str | None) -> GraphFormat:
    return format_of(path, GRAPH_SUFFIXES) if format is None else choose(GraphFormat, format, "the graph format")


def graph_text(graph: nx.Graph, chosen: GraphFormat) -> str:
    match chosen:
        case GraphFormat.JSON:
            return json_text({"format_version": FORMAT_VERSION, **graph_to_dict(graph)})
        case GraphFormat.NODE_LINK:
            return json_text({"format_version": FORMAT_VERSION, **nx.node_link_data(graph, edges="edges")})
        case GraphFormat.GRAPHML:
            return _graphml(graph)
        case GraphFormat.GML:
            return "\n".join([*nx.generate_gml(graph), ""])
        case GraphFormat.GRAPH6:
            limits.require_at_most(limits.GRAPH6_VERTICES, len(graph), "the number of vertices for graph6")
            note("graph6 has no names: its vertices are in the order of the data, with hidden ones last")
            return str(nx.to_graph6_bytes(graph, header=False).decode())
        case GraphFormat.NEWICK:
            from graphtomo.formats.graphs.newick import tree_text

            return tree_text(graph)
        case GraphFormat.DOT:
            return _dot(graph)
        case _:
            return edge_list_text(graph, _DELIMITERS[chosen])


def _graphml(graph: nx.Graph) -> str:
    for name in filter(_NOT_IN_XML.search, graph):
        raise InputError(f"XML cannot hold the control character in {shown(name)}; use JSON")
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    return buffer.getvalue().decode()


def _dot(graph: nx.Graph) -> str:
    def quoted(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'

    lines = ["graph {"]
    for name, attributes in graph.nodes(data=True):
        # Graphviz expands entities such as &lt; even in a plain label.
        style = [f"label={quoted(name.replace('&', '&amp;'))}"] if "&" in name else []
        style += ["color=gray50", "fontcolor=gray50"] if attributes.get("hidden") else ["style=filled"]
        lines.append(f"  {quoted(name)} [{', '.join(style)}];")
    lines += [f"  {quoted(u)} -- {quoted(v)};" for u, v in graph.edges]
    return "\n".join([*lines, "}", ""])
