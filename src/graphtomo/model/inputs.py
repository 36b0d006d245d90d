"""Turns what a library user has into a `Problem`, or into a simple graph with text names."""

import os
from collections.abc import Mapping
from typing import Any

import networkx as nx

from graphtomo.errors import InputError, shown
from graphtomo.model.problem import Problem, distinct_names
from graphtomo.runtime import limits

# A Problem, a square array or nested list, a DataFrame, the JSON form, {(a, b): d} or {a: {b: d}}.
ProblemLike = Any


def as_problem(data: ProblemLike, vertices: int | None = None) -> Problem:
    """The problem that `data` describes, with `vertices` vertices if that is given."""
    if isinstance(data, str | os.PathLike):
        raise InputError(f"expected distances, not a path; use graphtomo.read_problem({shown(str(data))})")
    if isinstance(data, nx.Graph):
        raise InputError("expected distances, not a graph; graphtomo.measure(graph) gives its distances")
    if isinstance(data, Problem):
        problem = data
    elif isinstance(data, Mapping):
        problem = _from_mapping(data)
    elif hasattr(data, "columns") and hasattr(data, "index"):
        problem = _from_frame(data)
    else:
        problem = Problem.from_matrix(data)
    return problem.with_vertex_count(vertices)


def _from_mapping(data: Mapping[Any, Any]) -> Problem:
    if data and all(isinstance(key, tuple) for key in data):
        return Problem.from_pairs([(*pair, distance) for pair, distance in data.items()])
    if data and all(isinstance(row, Mapping) for row in data.values()):
        triples = [(a, b, distance) for a, row in data.items() for b, distance in row.items()]
        return Problem.from_pairs(triples, vertices=dict.fromkeys([*data, *(b for _, b, _ in triples)]))
    return Problem.from_dict(data)


def _from_frame(frame: Any) -> Problem:
    rows, columns = distinct_names(frame.index), distinct_names(frame.columns)
    values = frame.to_numpy()
    if values.dtype == object:
        values = frame.to_numpy(dtype=object, na_value=None)
    if set(rows) == set(columns):
        position = {name: index for index, name in enumerate(columns)}
        return Problem.from_matrix(values[:, [position[name] for name in rows]], names=rows)
    # Three rows of pairs are square too, but end on a distance rather than on the diagonal's 0.
    is_square = len(rows) == len(columns) and (len(rows) != 3 or not values[2, 2] or values[2, 2] != values[2, 2])
    for unnamed, names in ((frame.index, columns), (frame.columns, rows)):
        if is_square and list(unnamed) == list(range(len(unnamed))):
            return Problem.from_matrix(values, names=names)
    if len(columns) == 3 and list(frame.index) == list(range(len(rows))):
        return Problem.from_pairs(frame.to_numpy(dtype=object, na_value=None).tolist())
    odd = min(set(rows) ^ set(columns))
    raise InputError(f"rows and columns must have the same names, and {shown(odd)} is on one side only")


def simple_graph(graph: nx.Graph) -> nx.Graph:
    """A copy with text names. Directions, loops and parallel edges are dropped, and `hidden` is kept."""
    if not isinstance(graph, nx.Graph):
        raise InputError(f"expected a networkx graph, not {shown(graph)}")
    limits.require_at_most(limits.VERTICES, len(graph), "the number of vertices")
    simple: nx.Graph = nx.Graph()
    for vertex, attributes in graph.nodes(data=True):
        if str(vertex) in simple:
            raise InputError(f"two vertices have the name {shown(str(vertex))}")
        simple.add_node(str(vertex), **({"hidden": bool(attributes["hidden"])} if "hidden" in attributes else {}))
    simple.add_edges_from((str(u), str(v)) for u, v in graph.edges() if u != v)
    return simple
