"""Gathers the vertices of a large graph into few enough groups to read: routers by network, and samples by kinship."""

import heapq
import ipaddress
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping

import networkx as nx

from graphtomo.model.addresses import block, is_reusable, parsed
from graphtomo.model.graphs import ADDRESSES, CLUSTER, HOST, LENGTH, NETWORK, has_lengths, is_map

MOST_SHAPES = 150
# Where groups must be made up, fewer shapes leave room for their names.
_ROOMY_MAP, _ROOMY_TREE = 80, 115
_MOST_KEPT = 45
# So many of the largest clusters take in other samples only at this many times the usual cost.
_GUARDED_CLUSTERS, _GUARD = 25, 8

# The members of each group. Its key is a vertex, or the name of a network in a tuple.
Groups = dict[Hashable, list[str]]


def gathered(graph: nx.Graph, samples: Mapping[str, int], kept: Collection[str]) -> Groups:
    """At most `MOST_SHAPES` groups. The `kept` vertices stay alone, unless they are many."""
    kept = set(kept).intersection(graph)
    kept = kept if len(kept) <= _MOST_KEPT else set()
    return _of_map(graph, kept) if is_map(graph) else _by_kinship(graph, samples, kept)


def _grouped(keys: Mapping[str, Hashable]) -> Groups:
    groups = defaultdict[Hashable, list[str]](list)
    for vertex, key in keys.items():
        groups[key].append(vertex)
    return dict(groups)


def _spread(graph: nx.Graph, keys: Mapping[str, Hashable], kept: Collection[str]) -> Groups:
    """A vertex without a key takes that of the nearest with one."""
    found, waiting = dict(keys), list(keys)
    for vertex in waiting:
        for other in graph[vertex]:
            if other not in found and other not in kept:
                found[other] = found[vertex]
                waiting.append(other)
    return _grouped(found | {vertex: vertex for vertex in graph if vertex not in found})


def _of_map(graph: nx.Graph, kept: set[str]) -> Groups:
    """Hosts and silent routers go with the nearest router that answered. If need be, routers go by network."""
    routers = {v: own for v, own in graph.nodes(data=True) if not (own.get(HOST) or own.get("hidden") or v in kept)}
    groups = _spread(graph, {router: router for router in routers}, kept)
    if len(groups) > MOST_SHAPES:
        groups = _spread(graph, _networks(graph, routers), kept)
    if len(groups) <= MOST_SHAPES:
        return groups
    weights = {key: math.inf if key in kept else sum(v in routers for v in own) for key, own in groups.items()}
    return _contracted(
        graph, groups, weights, lambda one, other, length: min(one, other) + (math.inf in (one, other)) * 1e9
    )


def _networks(graph: nx.Graph, routers: Mapping[str, Mapping]) -> dict[str, Hashable]:
    """A router of no known network goes with the others of its /16, and one network that has most is cut into parts."""
    public = {v: [a for a in own.get(ADDRESSES, ()) if parsed(a) and not is_reusable(a)] for v, own in routers.items()}
    named = Counter((block(a), own[NETWORK]) for v, own in routers.items() if NETWORK in own for a in public[v])
    of_block = {own: network for (own, network), _ in reversed(named.most_common())}
    keys: dict[str, Hashable] = {}
    for router, own in routers.items():
        if NETWORK in own or public[router]:
            keys[router] = (own.get(NETWORK) or of_block.get(block(public[router][0])) or _prefix(public[router][0]),)
    largest, count = Counter(keys.values()).most_common(1)[0] if keys else (None, 0)
    if 2 * count >= len(keys):
        inside = [v for v, own in graph.nodes(data=True) if keys.get(v, largest) == largest and not own.get(HOST)]
        numbered = nx.convert_node_labels_to_integers(induced(graph, inside))
        for part in nx.community.louvain_communities(numbered, weight=None, seed=0):
            members = [inside[number] for number in sorted(part) if inside[number] in routers]
            keys |= dict.fromkeys(members, max(members, key=lambda v: len(graph[v]), default=None))
    return keys


def induced(graph: nx.Graph, vertices: list[str]) -> nx.Graph:
    """Unlike `subgraph`, it keeps their order, and so gives the same picture in every run."""
    part: nx.Graph = nx.Graph(**graph.graph)
    part.add_nodes_from((vertex, graph.nodes[vertex]) for vertex in vertices)
    part.add_edges_from((u, v, own) for u in vertices for v, own in graph[u].items() if v in part)
    return part


def _prefix(address: str) -> str:
    return str(ipaddress.ip_network(f"{address.partition('%')[0]}/{32 if ':' in address else 16}", strict=False))


def _by_kinship(graph: nx.Graph, samples: Mapping[str, int], kept: set[str]) -> Groups:
    """Clusters first. Then as in Ward's method: short edges go first, and those to few samples."""
    clusters = _cluster_spans(graph)
    groups = _grouped({vertex: (clusters[vertex],) if vertex in clusters else vertex for vertex in graph})
    if len(groups) <= MOST_SHAPES:
        return groups
    weights = {key: max(0.5, sum(samples[vertex] for vertex in own)) for key, own in groups.items()}
    guarded = [*((number,) for number in range(1, _GUARDED_CLUSTERS + 1)), *kept]
    return _contracted(
        graph, groups, weights, lambda one, other, length: length * math.sqrt(one * other / (one + other)), guarded
    )


def _cluster_spans(graph: nx.Graph) -> dict[str, int]:
    """The cluster of each vertex that is in one, or on the way between two of its samples."""
    found, parent, depth = nx.get_node_attributes(graph, CLUSTER), dict[str, str](), dict[str, int]()
    tree = nx.minimum_spanning_tree(graph, LENGTH) if found else graph
    for root in found:
        if root not in depth:
            depth[root] = 0
            for u, v in nx.bfs_edges(tree, root):
                parent[v], depth[v] = u, depth[u] + 1
    for cluster, members in _grouped(found).items():
        tips = set(members)
        while len(tips) > 1 and (deepest := max(tips, key=lambda v: (depth[v], v))) in parent:
            tips = tips - {deepest} | {parent[deepest]}
            found.setdefault(parent[deepest], cluster)
    return found


def _contracted(
    graph: nx.Graph,
    groups: Groups,
    weights: Mapping[Hashable, float],
    cost: Callable[[float, float, float], float],
    guarded: Collection[Hashable] = (),
) -> Groups:
    """Join the two ends of the cheapest edge, again and again. The heavier one keeps its key."""
    keys, members, weight = list(groups), list(groups.values()), [weights[key] for key in groups]
    number = {vertex: at for at, own in enumerate(members) for vertex in own}
    guard, owner, count = [_GUARD if key in guarded else 1 for key in keys], list(range(len(keys))), len(keys)
    measure, most = LENGTH if has_lengths(graph) else "", _ROOMY_MAP if is_map(graph) else _ROOMY_TREE
    links = Counter((number[u], number[v], own.get(measure, 1)) for u, v, own in graph.edges(data=True))
    # Parts that no edge joins are joined last.
    links.update((at - 1, at, math.inf) for at in range(1, count))
    waiting = sorted((0.0, -times, u, v, size) for (u, v, size), times in links.items() if u != v)
    while count > most:
        priced, rank, u, v, length = heapq.heappop(waiting)
        while (owner[u], owner[v]) != (u, v):
            u, v = owner[u], owner[v]
        if u == v:
            continue
        now = math.inf if length == math.inf else cost(weight[u], weight[v], length) * guard[u] * guard[v]
        if now > priced:
            heapq.heappush(waiting, (now, rank, u, v, length))
        else:
            u, v = sorted((u, v), key=lambda at: -guard[at] * weight[at])
            members[u] += members[v]
            weight[u], owner[v], count = weight[u] + weight[v], u, count - 1
    return {keys[at]: members[at] for at in range(len(keys)) if owner[at] == at}
