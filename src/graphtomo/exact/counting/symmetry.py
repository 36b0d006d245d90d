"""Canonical forms and automorphism counts, from BLISS through igraph."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

from graphtomo.model.numbered import NumberedGraph, edge_array
from graphtomo.runtime.children import Worker
from graphtomo.runtime.deadline import Deadline

Result = TypeVar("Result")

# BLISS cannot be interrupted. Up to this many vertices that are not twins, it takes milliseconds.
_QUICK_VERTICES = 300


class Symmetries:
    """`canonical_form` and `labelled_count`, within a deadline. Large graphs go to a child process."""

    def __init__(self, deadline: Deadline) -> None:
        self._worker = Worker(deadline)

    def canonical_form(self, graph: NumberedGraph, named: int) -> bytes:
        return self._call(canonical_form, graph, named)

    def labelled_count(self, graph: NumberedGraph, named: int) -> int:
        return self._call(labelled_count, graph, named)

    def _call(self, function: Callable[[NumberedGraph, int], Result], graph: NumberedGraph, named: int) -> Result:
        is_quick = graph.size <= _QUICK_VERTICES or len(_twins(graph, named)) <= _QUICK_VERTICES
        return function(graph, named) if is_quick else self._worker.call(function, graph, named)

    def close(self) -> None:
        self._worker.close()


def canonical_form(graph: NumberedGraph, named: int) -> bytes:
    """Equal for two graphs of one size exactly when they differ by renaming the vertices from `named` on."""
    coloured, _ = _without_twins(graph, named)
    canonical = coloured.permute_vertices(coloured.canonical_permutation(color=coloured.vs["colour"]))
    return edge_array([*canonical.get_edgelist(), *enumerate(canonical.vs["colour"], graph.size)]).tobytes()


def labelled_count(graph: NumberedGraph, named: int) -> int:
    """The number of edge sets that renaming the hidden vertices gives."""
    coloured, twins = _without_twins(graph, named)
    automorphisms = int(coloured.count_automorphisms(color=coloured.vs["colour"])) * math.prod(
        map(math.factorial, twins)
    )
    return math.factorial(graph.size - named) // automorphisms


def _twins(graph: NumberedGraph, named: int) -> list[list[int]]:
    """Groups of hidden vertices with the same neighbours. The named ones come first, each in a group alone."""
    groups: dict[object, list[int]] = {}
    for vertex, neighbours in enumerate(graph.adjacency()):
        groups.setdefault(vertex if vertex < named else frozenset(neighbours), []).append(vertex)
    return list(groups.values())


def _without_twins(graph: NumberedGraph, named: int) -> tuple[Any, list[int]]:
    """One vertex for each group of twins, coloured by its size, and those sizes. BLISS is slow on many twins."""
    # igraph is slow to load, and a rigid graph seldom gets this far.
    import igraph

    groups = _twins(graph, named)
    number = {group[0]: index for index, group in enumerate(groups)}
    edges = [(number[u], number[v]) for u, v in graph.edges if u in number and v in number]
    colours = [group[0] if group[0] < named else named + len(group) for group in groups]
    return igraph.Graph(len(groups), edges, vertex_attrs={"colour": colours}), list(map(len, groups))
