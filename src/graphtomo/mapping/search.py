"""The simplest map that explains the traces, and the walk that each trace takes in it."""

import itertools
from collections import defaultdict
from dataclasses import dataclass

import networkx as nx
import numpy as np

from graphtomo.mapping.forks import Linking
from graphtomo.mapping.hostnames import Key
from graphtomo.mapping.merging import Joining, Routers
from graphtomo.mapping.paths import Level
from graphtomo.mapping.stops import Stops, find_stops
from graphtomo.mapping.support import LinkSigns, link_signs
from graphtomo.model.names import Edge, edge
from graphtomo.model.options import Progress
from graphtomo.model.phrases import counted
from graphtomo.model.traces import Traces
from graphtomo.runtime.deadline import EARLY_STOPS, Deadline

# The well supported steps of forked traces go first, since what they merge helps to judge the rest.
_VOTES_BY_STAGE = (4, 2, 1, 0)
# A LAN is a link between each two of its hosts. Past a /24, those that no trace showed would swamp the map.
_LARGEST_LAN = 254

# The neighbours of each router.
Links = dict[int, set[int]]


@dataclass(frozen=True)
class RouterMap:
    """Routers go by number here. It has not been through the checker yet."""

    stops: Stops
    routers: list[int]
    """The router of each stop."""
    joinings: list[Joining]
    keys: dict[int, Key]
    links: dict[Edge, LinkSigns]
    walks: np.ndarray
    """The router at each place of the paths."""
    is_walk: np.ndarray
    """For each path: whether the map has a walk for it."""
    stopped_by: str | None


def find_map(traces: Traces, deadline: Deadline, progress: Progress | None) -> RouterMap:
    """At the deadline it merges no more, and maps what it has."""
    stops = find_stops(traces)
    if progress is not None:
        progress(f"merging {counted(len(stops.addresses), 'address or star', 'addresses and stars')} into routers")
    routers, stopped_by = Routers(stops, traces.hostnames), None
    linking = Linking(stops, routers)
    for least_votes in (None, *_VOTES_BY_STAGE):
        try:
            routers.add(linking.steps if least_votes is None else linking.extend(least_votes), deadline)
        except EARLY_STOPS as stop:
            stopped_by = deadline.describe(stop)
    router_of = [routers.find(stop) for stop in range(len(stops.addresses))]
    answering = {router_of[stop] for stop, address in enumerate(stops.addresses) if address is not None}
    steps, links = linking.kept_steps(), defaultdict[int, set[int]](set)
    for before, after in steps:
        links[router_of[before]].add(router_of[after])
        links[router_of[after]].add(router_of[before])
    walks, is_walk = _walks(stops, router_of, links, answering)
    _trim(links, answering.union(np.unique(walks[is_walk[stops.paths.owners]]).tolist()))
    pairs = [(u, v) for u, own in links.items() for v in own if u < v] + _lan_links(stops, links, walks, is_walk)
    signs = link_signs(sorted(set(pairs)), steps, stops, routers, linking)
    return RouterMap(stops, router_of, routers.joinings, routers.keys(), signs, walks, is_walk, stopped_by)


def _walks(stops: Stops, router_of: list[int], links: Links, answering: set[int]) -> tuple[np.ndarray, np.ndarray]:
    paths, count = stops.paths, len(router_of)
    walks, places = np.array(router_of, np.int32)[paths.first_stops], paths.followed()
    known = np.fromiter((u * count + v for u, own in links.items() for v in own), np.int64)
    is_unlinked = ~np.isin(walks[places].astype(np.int64) * count + walks[places + 1], known)
    is_walk = ~paths.with_any(places[is_unlinked])
    for path in np.flatnonzero(~is_walk).tolist():
        own = slice(paths.starts[path], paths.lasts[path] + 1)
        levels = [tuple(router_of[stop] for stop in paths.level(level)) for level in paths.levels[own].tolist()]
        if walk := _walk(levels, links, answering):
            walks[own], is_walk[path] = walk, True
    return walks, is_walk


def _walk(levels: list[Level], links: Links, answering: set[int]) -> tuple[int, ...] | None:
    """A router for each hop, each linked to the next. In a forked trace, a star can be any silent router."""
    walks = {levels[0][0]: levels[0]}
    for level in levels[1:]:
        longer: dict[int, tuple[int, ...]] = {}
        for last, walk in walks.items():
            silent = sorted(links[last] - answering) if answering.isdisjoint(level) else ()
            for router in (*(router for router in level if router in links[last]), *silent):
                longer.setdefault(router, (*walk, router))
        walks = longer
    return next(iter(walks.values()), None)


def _lan_links(stops: Stops, links: Links, walks: np.ndarray, is_walk: np.ndarray) -> list[Edge]:
    """Hosts that are one hop apart share a LAN. All of its hosts are linked, unless a router is seen between two."""
    paths, sources = stops.paths, stops.hosts - stops.leaves
    adjacent: nx.Graph = nx.Graph((u, v) for u in sources for v in links[u] if v in stops.hosts)
    lans = [lan for lan in nx.connected_components(adjacent) if 2 < len(lan) <= _LARGEST_LAN]
    lan_of = np.full(len(stops.addresses), -1)
    for number, lan in enumerate(lans):
        lan_of[list(lan)] = number
    first, last = lan_of[walks[paths.starts]], lan_of[walks[paths.lasts]]
    routed = set(first[is_walk & (paths.lengths > 2) & (first == last)].tolist())
    return [edge(*pair) for at, lan in enumerate(lans) if at not in routed for pair in itertools.combinations(lan, 2)]


def _trim(links: Links, needed: set[int]) -> None:
    """Remove the silent routers that lead nowhere."""
    waiting = [router for router in links if router not in needed]
    while waiting:
        if (router := waiting.pop()) in links and router not in needed and len(links[router]) < 2:
            for other in links.pop(router):
                links[other].discard(router)
                waiting.append(other)
