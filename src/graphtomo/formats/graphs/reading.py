"""Reads a graph, or a saved result, from any supported file."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import networkx as nx

from graphtomo.checker.verify import saved_graph
from graphtomo.errors import InputError, note, shown
from graphtomo.formats.format_names import GRAPH_SUFFIXES, GraphFormat
from graphtomo.formats.graphs.edge_list import parse_edge_list
from graphtomo.formats.json_text import parse_object
from graphtomo.model.inputs import simple_graph
from graphtomo.model.problem import check_format_version
from graphtomo.runtime.files import FilePath, decode, reading

# Set on a graph whose file has no names, so that its vertices are known by position only.
NAMELESS = "nameless"

_GML_START = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
_DOT_START = re.compile(r"(strict\s+)?(di)?graph\b[^\n\[]*\{")


def read_graph(path: FilePath, *, encoding: str | None = None) -> nx.Graph:
    """The simple, undirected graph in a file, or on standard input for "-". Its names are text."""
    graph, _ = read_answer(path, encoding=encoding)
    return graph


def read_answer(path: FilePath, *, encoding: str | None = None) -> tuple[nx.Graph, dict[str, Any] | None]:
    """The graph and, if the file is a saved result, all of that result."""
    with reading(path) as data:
        declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)", data)
        text = decode(data, encoding or (declared[1].decode() if declared else None))
        return parse_answer(text, GRAPH_SUFFIXES.get(Path(path).suffix.lower()))


def parse_answer(text: str, named_format: GraphFormat | None) -> tuple[nx.Graph, dict[str, Any] | None]:
    is_vague = named_format in (None, GraphFormat.EDGE_LIST)
    match (_sniff(text) if is_vague else None) or named_format:
        case GraphFormat.JSON:
            saved = parse_object(text)
            if "nodes" not in saved:
                return saved_graph(saved), saved
            graph = _parse_node_link(saved)
        case GraphFormat.GRAPHML:
            graph = _parse_graphml(text)
        case GraphFormat.GML:
            graph = _parse_gml(text)
        case GraphFormat.GRAPH6:
            return _parse_graph6(text), None
        case GraphFormat.NEWICK:
            from graphtomo.formats.graphs.newick import parse_tree

            graph = parse_tree(text)
        case GraphFormat.DOT:
            raise InputError("DOT is written but not read; use GraphML or JSON")
        case _:
            graph = parse_edge_list(text)
    if graph.is_directed():
        note("the graph is directed, and its edges were read as two-way")
    return simple_graph(graph), None


def _sniff(text: str) -> GraphFormat | None:
    start = text.strip()
    if re.match(r'\{\s*"\w+"\s*:', start):
        return GraphFormat.JSON
    if re.match(r"<(\?xml|graphml|!)", start):
        return GraphFormat.GRAPHML
    if start[:6].lower() == "#nexus" or (start.startswith(("(", "[")) and start.endswith((";", "]")) and ";" in start):
        return GraphFormat.NEWICK
    if _GML_START.search(text):
        return GraphFormat.GML
    if _DOT_START.match(start):
        return GraphFormat.DOT
    return GraphFormat.GRAPH6 if start.startswith(">>graph6<<") else None


@contextmanager
def _parsing(format_name: str) -> Iterator[None]:
    """NetworkX's readers raise many kinds of exception on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="networkx")
            yield
    except (InputError, MemoryError):
        raise
    except RecursionError:
        raise InputError(f"the {format_name} is nested too deeply") from None
    except Exception as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"not readable as {format_name}: {cause}") from None


def _parse_node_link(data: dict[str, Any]) -> nx.Graph:
    check_format_version(data)
    with _parsing("node-link JSON"):
        graph: nx.Graph = nx.node_link_graph(data, edges="links" if "links" in data else "edges")
    if len(graph) != len(data["nodes"]):
        raise InputError(f"{len(data['nodes'])} nodes are listed, but nodes and edges name {len(graph)} distinct ids")
    return graph


def _parse_graphml(text: str) -> nx.Graph:
    from defusedxml import ElementTree

    with _parsing("GraphML"):
        # Only this parser refuses entities, which can make a small file expand without bound.
        ElementTree.fromstring(text)
        graph: nx.Graph = nx.parse_graphml(text)
    return graph


def _parse_gml(text: str) -> nx.Graph:
    # The Internet Topology Zoo repeats edges and labels, which NetworkX refuses unless told otherwise.
    if not re.search(r"^\s*multigraph\s+\d", text, re.MULTILINE):
        text = _GML_START.sub(lambda start: f"{start[0]} multigraph 1 ", text, count=1)
    with _parsing("GML"):
        graph: nx.Graph = nx.parse_gml(io.StringIO(text), label="id")
    labels = {vertex: str(attributes.get("label", vertex)) for vertex, attributes in graph.nodes(data=True)}
    if len(set(labels.values())) == len(labels):
        return nx.relabel_nodes(graph, labels)
    note("some labels repeat, so the vertices are named by their ids")
    return graph


def _parse_graph6(text: str) -> nx.Graph:
    first, *others = text.split() or [""]
    if others:
        note("the file has several graphs, and the first was read")
    if not re.fullmatch(r"(>>graph6<<)?[?-~]+", first):
        raise InputError(f"line 1: {shown(first)} is not graph6")
    with _parsing("graph6"):
        graph = simple_graph(nx.from_graph6_bytes(first.encode()))
    graph.graph[NAMELESS] = True
    return graph
