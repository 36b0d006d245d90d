"""The graph of shapes that is drawn for a scene. A shape is a vertex, or a group of them."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import networkx as nx

from graphtomo.model.graphs import (
    CLUSTER,
    DELAY,
    HOST,
    LABEL,
    LENGTH,
    SEEN,
    SUPPORT,
    TRAITS,
    aliases_by_vertex,
    has_lengths,
    is_map,
    sample_counts,
    vertex_values,
)
from graphtomo.model.phrases import counted
from graphtomo.plots.gathering import MOST_SHAPES, Groups, gathered
from graphtomo.plots.scene import Scene

# A smaller graph is drawn whole.
_FEWEST_VERTICES = 25
# Twins that are all joined make a black ball. Others, such as the leaves of a hub, only crowd it.
_FEWEST_JOINED_TWINS, _FEWEST_TWINS = 4, 8
_SHORTEST_CHAIN = 4
_LARGEST_AREA = 30
# Timing is no finer than this, in ms.
_LEAST_DELAY = 0.5


class Condenser:
    """In its graphs, a shape has `members`, a `caption`, a `count` of samples or routers, and an `area`.

    An edge has a `span`, which is its length or its hops, the number of `links` that it stands for, and may have a
    `caption`. Other marks are those of the graph.
    """

    def __init__(self, scene: Scene) -> None:
        graph = scene.graph
        self._is_map, self._is_weighted, self._marked = is_map(graph), has_lengths(graph), scene.marked
        self._sources, self._aliases = {route[0] for route in scene.routes}, aliases_by_vertex(graph)
        self._counts = sample_counts(graph)
        if self._is_map:
            self._counts = {vertex: int(not is_host) for vertex, is_host in vertex_values(graph, HOST)}
        self._can_gather, self._doubted = not (scene.uncertain or scene.addable), scene.doubted

    def shapes(self, graph: nx.Graph, *, whole: bool = False) -> nx.Graph:
        """For the scene's graph, or a part of it. `is_overview` marks one in which it had to gather vertices."""
        groups = {} if whole else twin_groups(graph, self._marked)
        inside = {member for own in groups.values() for member in own}
        groups |= {vertex: [vertex] for vertex in graph if vertex not in inside}
        is_overview = len(groups) > MOST_SHAPES and self._can_gather and not whole
        if is_overview:
            groups = gathered(graph, self._counts, self._marked | self._sources)
        if len(groups) == 1:
            groups = {vertex: [vertex] for vertex in graph}
        drawn = self._quotient(graph, groups, is_overview=is_overview)
        counts = nx.get_node_attributes(drawn, "count")
        drawn.graph["power"] = power = min(1, math.log(_LARGEST_AREA) / math.log(1 + max(1, *counts.values())))
        nx.set_node_attributes(drawn, {shape: max(1, count) ** power for shape, count in counts.items()}, "area")
        return drawn

    def _quotient(self, graph: nx.Graph, groups: Groups, *, is_overview: bool) -> nx.Graph:
        drawn: nx.Graph = nx.Graph(is_overview=is_overview, is_map=self._is_map, is_weighted=self._is_weighted)
        shape_of, order = dict[str, str](), {vertex: at for at, vertex in enumerate(graph)}
        for key, members in sorted(groups.items(), key=lambda group: order[group[1][0]]):
            marks = self._of_vertex(graph, members[0]) if len(members) == 1 else self._of_group(graph, key, members)
            if isinstance(key, tuple) and not is_overview:
                marks |= {"caption": f"group {key[0]} ({len(members)})", "count": len(members)}
                marks |= {"kind": "same neighbours", "are_joined": graph.has_edge(members[0], members[1])}
            marks["is_joint"] = marks["kind"] == "hidden" and self._is_weighted
            drawn.add_node(members[0], members=members, is_doubted=not self._doubted.isdisjoint(members), **marks)
            shape_of |= dict.fromkeys(members, members[0])
        between = defaultdict[tuple[str, str], list[dict[str, Any]]](list)
        for u, v, own in graph.edges(data=True):
            if (a := shape_of[u]) != (b := shape_of[v]):
                between[min(a, b), max(a, b)].append(own)
        for (a, b), links in between.items():
            # The surest stands for them all, and is as sure as that any which a trace showed is true.
            marks = (surest := max(links, key=_sureness)) | self._of_edge(surest) | {"links": len(links)}
            if SUPPORT in surest:
                marks[SUPPORT] = max(marks[SUPPORT], 1 - math.prod(1 - own[SUPPORT] for own in links if own.get(SEEN)))
            drawn.add_edge(a, b, **marks)
        return drawn

    def _of_vertex(self, graph: nx.Graph, vertex: str) -> dict[str, Any]:
        own, others = graph.nodes[vertex], len(self._aliases.get(vertex, ()))
        if self._is_map or HOST in own:
            kind = "host" if own.get(HOST) else "silent router" if own.get("hidden") else "router"
        else:
            kind = "hidden" if own.get("hidden") else "observed"
        caption = own.get(LABEL, vertex) + f" +{others}" * bool(others)
        return {"kind": kind, "caption": caption, "count": self._counts[vertex]}

    def _of_group(self, graph: nx.Graph, key: Hashable, members: list[str]) -> dict[str, Any]:
        count = sum(self._counts[member] for member in members)
        if self._is_map:
            name = key[0] if isinstance(key, tuple) else graph.nodes[key].get(LABEL, key)
            answering = sum(not graph.nodes[member].get("hidden") for member in members if self._counts[member])
            return {
                "kind": "group",
                "caption": name if answering < 2 else f"{name} ({answering:,})",
                "count": answering or 1,
            }
        name, others = max(members, key=self._counts.__getitem__), count - 1
        if clusters := {member: own for member in members if (own := graph.nodes[member].get(CLUSTER))}:
            largest = min(clusters.values())
            name = f"cluster {largest}"
            others = count - sum(self._counts[member] for member in clusters if clusters[member] == largest)
        return {
            "kind": "group" if count else "hidden",
            "caption": name + f" +{others:,}" * (others > 0),
            "count": count,
        }

    def _of_edge(self, own: Mapping[str, Any]) -> dict[str, Any]:
        if self._is_weighted:
            return {"span": own[LENGTH], "caption": _rounded(own[LENGTH])}
        delay = own.get(DELAY) or 0
        return {"span": 1, "caption": f"{delay:.{int(delay < 10)}f} ms" if delay >= _LEAST_DELAY else ""}


def _sureness(own: Mapping[str, Any]) -> tuple[float, bool]:
    return own.get(SUPPORT, 1), own.get(SEEN, True)


def _rounded(length: float) -> str:
    return f"{length:.3g}" if length < 100 else f"{length:,.1f}".removesuffix(".0")


def twin_groups(graph: nx.Graph, kept: Collection[str]) -> Groups:
    """The sets of vertices that have the same neighbours, such as the hosts of a LAN."""
    twins: dict[tuple[bool, frozenset[str]], list[str]] = {}
    for vertex, own in graph.nodes(data=True) if len(graph) >= _FEWEST_VERTICES and not has_lengths(graph) else ():
        if vertex not in kept and not own.get("hidden") and own.get(HOST, True) and TRAITS not in own:
            twins.setdefault((False, frozenset(graph[vertex])), []).append(vertex)
            twins.setdefault((True, frozenset([vertex, *graph[vertex]])), []).append(vertex)
    groups = (
        own for (joined, _), own in twins.items() if len(own) >= (_FEWEST_JOINED_TWINS if joined else _FEWEST_TWINS)
    )
    return {(number,): members for number, members in enumerate(groups, 1)}


def shorten_chains(drawn: nx.Graph, kept: Collection[str]) -> None:
    """A long chain of hidden vertices becomes one edge."""
    kinds = ("hidden", "silent router")
    inner = [v for v, kind in vertex_values(drawn, "kind") if kind in kinds and len(drawn[v]) == 2 and v not in kept]
    if sum(len(own) for _, own in vertex_values(drawn, "members")) < _FEWEST_VERTICES or drawn.graph["is_weighted"]:
        return
    for chain in sorted(map(sorted, nx.connected_components(drawn.subgraph(inner)))):
        ends = sorted(nx.node_boundary(drawn, chain))
        # A loop, or a second way between the same two ends, would vanish as a straight edge.
        if len(chain) + 1 >= _SHORTEST_CHAIN and len(ends) == 2 and not drawn.has_edge(*ends):
            supports = [own[SUPPORT] for _, _, own in drawn.edges(chain, data=True) if SUPPORT in own]
            drawn.remove_nodes_from(chain)
            marks = {"span": len(chain) + 1, "caption": counted(len(chain) + 1, "hop")}
            marks |= {SUPPORT: min(supports)} if supports else {}
            drawn.add_edge(*ends, links=1, is_chain=True, **marks)
