"""The simplest map that explains the traces, and the walk that each trace takes in it."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import networkx as nx

from graphtomo.mapping.forks import Linking
from graphtomo.mapping.merging import Routers
from graphtomo.mapping.stops import Path, Stops, find_stops
from graphtomo.model.options import Progress
from graphtomo.model.phrases import counted
from graphtomo.model.traces import Traces
from graphtomo.runtime.deadline import EARLY_STOPS, Deadline

# The well supported steps of forked traces go first, since what they merge helps to judge the rest.
_VOTES_BY_STAGE = (4, 2, 1, 0)
# A LAN is a link between each two of its hosts. Past a /24, those that no trace showed would swamp the map.
_LARGEST_LAN = 254


@dataclass(frozen=True)
class RouterMap:
    """Routers go by number here. It has not been through the checker yet."""

    stops: Stops
    routers: list[int]
    """The router of each stop."""
    links: nx.Graph
    routes: list[tuple[int, ...] | None]
    """For each trace, or None where the map has no walk for it."""
    stopped_by: str | None


def find_map(traces: Traces, deadline: Deadline, progress: Progress | None) -> RouterMap:
    """At the deadline it merges no more, and maps what it has."""
    stops = find_stops(traces)
    if progress is not None:
        progress(f"merging {counted(len(stops.addresses), 'address or star', 'addresses and stars')} into routers")
    routers, stopped_by = Routers(stops, dict.fromkeys(stops.paths)), None
    linking = Linking(stops, routers)
    for least_votes in (None, *_VOTES_BY_STAGE):
        try:
            routers.add(linking.steps if least_votes is None else linking.extend(least_votes), deadline)
        except EARLY_STOPS as stop:
            stopped_by = deadline.describe(stop)
    router_of = [routers.find(stop) for stop in range(len(stops.addresses))]
    find = router_of.__getitem__
    answering = {find(stop) for stop, address in enumerate(stops.addresses) if address is not None}
    links: nx.Graph = nx.empty_graph(sorted(answering))
    links.add_edges_from(linking.links())
    walks = {path: _walk(path, links, answering, find) for path in dict.fromkeys(stops.paths)}
    _complete_lans(links, set(stops.hosts), [walk for walk in walks.values() if walk])
    _trim(links, answering | {router for walk in walks.values() for router in walk or ()})
    return RouterMap(stops, router_of, links, [walks[path] for path in stops.paths], stopped_by)


def _walk(path: Path, links: nx.Graph, answering: set[int], find: Callable[[int], int]) -> tuple[int, ...] | None:
    """A router for each hop, each linked to the next. In a forked trace, a star can be any silent router."""
    plain = tuple([find(level[0]) for level in path.levels])
    if all(itertools.starmap(links.has_edge, itertools.pairwise(plain))):
        return plain
    walks: dict[int, tuple[int, ...]] = {plain[0]: plain[:1]}
    for level in path.levels[1:]:
        shown, longer = set(map(find, level)), dict[int, tuple[int, ...]]()
        for last, walk in walks.items():
            for router in links[last]:
                if router in shown or (router not in answering and shown.isdisjoint(answering)):
                    longer.setdefault(router, (*walk, router))
        walks = longer
    return next(iter(walks.values()), None)


def _complete_lans(links: nx.Graph, hosts: set[int], walks: list[tuple[int, ...]]) -> None:
    """Hosts that are one hop apart share a LAN. All of its hosts are linked, unless a router is seen between two."""
    lans = [lan for lan in nx.connected_components(links.subgraph(hosts)) if 2 < len(lan) <= _LARGEST_LAN]
    lan_of = {host: number for number, lan in enumerate(lans) for host in lan}
    routed = {lan_of.get(walk[0]) for walk in walks if len(walk) > 2 and lan_of.get(walk[0]) == lan_of.get(walk[-1])}
    for number in set(range(len(lans))) - routed:
        links.add_edges_from(itertools.combinations(sorted(lans[number]), 2))


def _trim(links: nx.Graph, needed: set[int]) -> None:
    """Remove the silent routers that lead nowhere."""
    waiting = [router for router in links if router not in needed]
    while waiting:
        if (router := waiting.pop()) in links and router not in needed and len(links[router]) < 2:
            waiting += links[router]
            links.remove_node(router)
