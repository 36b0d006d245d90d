"""The checker. It shares no code with any solver, and every graph that graphtomo returns has passed it."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

from graphtomo.checker.certificates import check_claims
from graphtomo.checker.hops import VERY_FAR, hop_matrix
from graphtomo.errors import InputError, shown
from graphtomo.model.distances import UNMEASURED, UNREACHABLE
from graphtomo.model.inputs import ProblemLike, as_problem, simple_graph
from graphtomo.model.problem import Edge, Problem, check_format_version, vertex_name, whole_number
from graphtomo.model.results import Solution, Verification

_LISTED = 50


def verify(
    problem: ProblemLike, answer: nx.Graph | Solution | Mapping[str, Any], *, vertices: int | None = None
) -> Verification:
    """Check a graph against the data. For a `Solution`, or its saved JSON, check its certificate too.

    >>> verify({("a", "c"): 3}, nx.path_graph("abc")).violations
    ('a-c is 3 in the data, but 2 in the graph',)
    """
    problem = as_problem(problem, vertices)
    saved = answer.to_dict() if isinstance(answer, Solution) else answer
    if not isinstance(saved, Mapping):
        return Verification(tuple(violations(problem, simple_graph(saved))))
    graph = saved_graph(saved)
    if problem.fixed_size is None and saved.get("vertex_count") is not None:
        problem = problem.with_vertex_count(whole_number(saved["vertex_count"], "vertex_count"))
    claims = check_claims(problem, saved, len(graph))
    found = [] if saved.get("status") == "infeasible" and not graph else violations(problem, graph)
    return Verification((*found, *claims.violations), claims.certified_bound, claims.notes)


def saved_graph(saved: Mapping[str, Any]) -> nx.Graph:
    """The graph in the `vertices`, `edges` and `hidden` of a saved result."""
    check_format_version(saved)
    listed, edges, hidden = saved.get("vertices", []), saved.get("edges"), saved.get("hidden")
    if not (isinstance(listed, list) and isinstance(edges, list) and isinstance(hidden, list | None)):
        raise InputError("expected a graph: 'vertices' as a list of names, and 'edges' as a list of name pairs")
    graph: nx.Graph = nx.empty_graph(map(vertex_name, listed))
    for number, pair in enumerate(edges, 1):
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise InputError(f"edges, entry {number}: expected [name, name], not {shown(pair)}")
        graph.add_edge(*map(vertex_name, pair))
    if hidden is not None:
        names = set(map(vertex_name, hidden))
        nx.set_node_attributes(graph, {vertex: vertex in names for vertex in graph}, "hidden")
    return simple_graph(graph)


def checked_graph(problem: Problem, size: int, edges: Iterable[Edge]) -> nx.Graph:
    """Name a solver's graph, check it and freeze it. A failure here is a bug in that solver."""
    names = problem.vertex_names(size)
    graph: nx.Graph = nx.Graph()
    graph.add_nodes_from((name, {"hidden": number >= len(problem.names)}) for number, name in enumerate(names))
    graph.add_edges_from((names[u], names[v]) for u, v in sorted(edges))
    if found := violations(problem, graph):
        raise AssertionError(f"a solver's graph failed the checker, which is a bug in graphtomo: {found[0]}")
    return nx.freeze(graph)


def violations(problem: Problem, graph: nx.Graph) -> list[str]:
    """Every way in which `graph` fails to fit, in the user's names."""
    if not graph:
        return ["there is no graph to check"]
    missing = [f"the graph has no vertex {shown(name)}" for name in problem.names if name not in graph]
    if missing:
        return _shortened(missing, len(missing))
    broken = list(_broken_rules(problem, graph))
    actual = hop_matrix(graph, problem.names)
    wrong = (actual != problem.matrix) & (problem.matrix != UNMEASURED)
    described = (
        f"{problem.names[a]}-{problem.names[b]} is {_hops(problem.matrix[a, b])} in the data, "
        f"but {_hops(actual[a, b])} in the graph"
        for a in np.flatnonzero(wrong.any(axis=1))
        for b in a + np.flatnonzero(wrong[a, a:])
    )
    return _shortened(broken, len(broken)) + _shortened(described, int(np.count_nonzero(wrong)) // 2)


def _broken_rules(problem: Problem, graph: nx.Graph) -> Iterator[str]:
    if problem.fixed_size not in (None, len(graph)):
        yield f"the graph has {len(graph)} vertices, but the problem has {problem.fixed_size}"
    for u, v in problem.named_edges(problem.required_edges):
        if not graph.has_edge(u, v):
            yield f"the required edge {u}-{v} is missing"
    if problem.allowed_edges is not None:
        allowed = set(map(frozenset, problem.named_edges(problem.allowed_edges)))
        yield from (f"the edge {u}-{v} is not allowed" for u, v in graph.edges if {u, v} not in allowed)


def _hops(distance: int) -> str:
    return {UNREACHABLE: "unreachable", VERY_FAR: f"at least {VERY_FAR}"}.get(distance) or str(distance)


def _shortened(messages: Iterable[str], count: int) -> list[str]:
    return [*islice(messages, _LISTED), *([f"and {count - _LISTED:,} more"] if count > _LISTED else [])]
