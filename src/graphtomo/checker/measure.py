"""The forward problem: the distances that a graph gives."""

from collections.abc import Iterable

import networkx as nx

from graphtomo.checker.hops import hop_matrix
from graphtomo.errors import InputError, shown
from graphtomo.model.distances import UNREACHABLE
from graphtomo.model.inputs import simple_graph
from graphtomo.model.problem import Problem, distinct_names
from graphtomo.runtime import limits


def measure(graph: nx.Graph, *, observed: str | Iterable[object] = "leaves") -> Problem:
    """The hop distances between the `observed` vertices: "leaves", "all", or a list of names.

    Edges count as undirected and of length 1.

    >>> measure(nx.path_graph("abcd")).to_dict()["distances"]
    [['a', 'd', 3]]
    """
    graph = simple_graph(graph)
    if not isinstance(observed, str):
        names = distinct_names(map(str, observed))
    elif observed in ("leaves", "all"):
        names = distinct_names(vertex for vertex in graph if observed == "all" or len(graph[vertex]) == 1)
    else:
        raise InputError(f"observed must be 'leaves', 'all' or a list of names, not {shown(observed)}")
    if not names and observed == "leaves":
        raise InputError("the graph has no leaves; observe 'all' of its vertices, or name some")
    for name in names:
        if name not in graph:
            raise InputError(f"the graph has no vertex named {shown(name)}")
    matrix = hop_matrix(graph, names)
    longest = int(matrix.max(initial=0, where=matrix != UNREACHABLE))
    limits.require_at_most(limits.DISTANCE, longest, "the longest distance")
    return Problem(names, matrix)
