"""Makes a crowded graph fit a picture: twins become one group, and a long chain one edge."""

import math
from collections.abc import Collection, Mapping

import networkx as nx

from graphtomo.model.graphs import HOST, LENGTH, TRAITS, aliases_by_vertex, has_lengths, vertex_values
from graphtomo.model.phrases import counted

# A smaller graph is drawn whole.
_FEWEST_VERTICES = 25
# Twins that are all joined make a black ball. Others, such as the leaves of a hub, only crowd it.
_FEWEST_JOINED_TWINS, _FEWEST_TWINS = 4, 8
_SHORTEST_CHAIN = 4
_LARGEST_AREA = 14


def condensed(graph: nx.Graph, kept: Collection[str]) -> nx.Graph:
    """A copy to draw, in which the `kept` vertices stay as they are.

    A vertex has a `caption` and an `area`, and a group its `members`. An edge may have a `caption`, and has a `span`:
    its length in hops or as given.
    """
    drawn, aliases, is_weighted = graph.copy(), aliases_by_vertex(graph), has_lengths(graph)
    for vertex, samples in sample_counts(graph).items():
        own, others = drawn.nodes[vertex], len(aliases.get(vertex, ()))
        own.update(samples=samples, caption=f"{vertex} +{others}" if others else vertex)
    for _, _, own in drawn.edges(data=True):
        own.update({"span": own[LENGTH], "caption": _rounded(own[LENGTH])} if is_weighted else {"span": 1})
    if len(graph) >= _FEWEST_VERTICES and not is_weighted:
        _group_twins(drawn, kept)
        _shorten_chains(drawn, kept)
    nx.set_node_attributes(drawn, areas(dict(vertex_values(drawn, "samples"))), "area")
    return drawn


def sample_counts(graph: nx.Graph) -> dict[str, int]:
    aliases = aliases_by_vertex(graph)
    return {v: sum((own or {}).values()) or 1 + len(aliases.get(v, ())) for v, own in vertex_values(graph, TRAITS)}


def areas(samples: Mapping[str, int]) -> dict[str, float]:
    """In plain vertices. Where samples are too many to scale, a power keeps their order, and single ones in sight."""
    power = min(1, math.log(_LARGEST_AREA) / math.log(1 + max(samples.values())))
    return {vertex: count**power for vertex, count in samples.items()}


def _rounded(length: float) -> str:
    return f"{length:.3g}" if length < 100 else f"{length:,.1f}".removesuffix(".0")


def twin_groups(graph: nx.Graph, kept: Collection[str]) -> list[tuple[bool, list[str]]]:
    """The sets of vertices that are drawn as one, such as the hosts of a LAN, and whether each is all joined."""
    twins: dict[tuple[bool, frozenset[str]], list[str]] = {}
    for vertex, own in graph.nodes(data=True) if len(graph) >= _FEWEST_VERTICES and not has_lengths(graph) else ():
        if vertex not in kept and not own.get("hidden") and own.get(HOST, True) and TRAITS not in own:
            twins.setdefault((False, frozenset(graph[vertex])), []).append(vertex)
            twins.setdefault((True, frozenset([vertex, *graph[vertex]])), []).append(vertex)
    return [
        (joined, group)
        for (joined, _), group in twins.items()
        if len(group) >= (_FEWEST_JOINED_TWINS if joined else _FEWEST_TWINS)
    ]


def _group_twins(drawn: nx.Graph, kept: Collection[str]) -> None:
    for number, (are_joined, members) in enumerate(twin_groups(drawn, kept), 1):
        samples = sum(drawn.nodes[member]["samples"] for member in members)
        caption = f"group {number} ({len(members)})"
        drawn.nodes[members[0]].update(members=members, are_joined=are_joined, samples=samples, caption=caption)
        drawn.remove_nodes_from(members[1:])


def _shorten_chains(drawn: nx.Graph, kept: Collection[str]) -> None:
    inner = [v for v, hidden in vertex_values(drawn, "hidden") if hidden and len(drawn[v]) == 2 and v not in kept]
    for chain in list(nx.connected_components(drawn.subgraph(inner))):
        ends = sorted(nx.node_boundary(drawn, chain))
        # A loop, or a second way between the same two ends, would vanish as a straight edge.
        if len(chain) + 1 >= _SHORTEST_CHAIN and len(ends) == 2 and not drawn.has_edge(*ends):
            drawn.remove_nodes_from(chain)
            drawn.add_edge(*ends, span=len(chain) + 1, caption=counted(len(chain) + 1, "hop"), is_chain=True)
