"""Canonical forms and automorphism counts, from BLISS through igraph."""

import math

import igraph

from graphtomo.exact.numbered import NumberedGraph, edge_array


def canonical_form(graph: NumberedGraph, named: int) -> bytes:
    """Equal for two graphs of one size exactly when they differ by renaming the vertices from `named` on."""
    coloured = _coloured(graph, named)
    canonical = coloured.permute_vertices(coloured.canonical_permutation(color=coloured.vs["colour"]))
    return edge_array([*canonical.get_edgelist(), *enumerate(canonical.vs["colour"], graph.size)]).tobytes()


def labelled_count(graph: NumberedGraph, named: int) -> int:
    """The number of edge sets that renaming the hidden vertices gives."""
    coloured = _coloured(graph, named)
    return math.factorial(graph.size - named) // int(coloured.count_automorphisms(color=coloured.vs["colour"]))


def _coloured(graph: NumberedGraph, named: int) -> igraph.Graph:
    colours = [min(vertex, named) for vertex in range(graph.size)]
    return igraph.Graph(graph.size, list(graph.edges), vertex_attrs={"colour": colours})
