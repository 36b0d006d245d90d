"""Merges stops into routers, the best supported merge first.

No rule is absolute. Each is worth so many nats for or against a merge, and the sightings can outvote any of them.
"""

import itertools
import math
from collections.abc import Iterable, Iterator

from graphtomo.mapping import sightings
from graphtomo.mapping.sightings import Weigher
from graphtomo.mapping.steps import Steps
from graphtomo.mapping.stops import Path, Stops
from graphtomo.model.addresses import mates
from graphtomo.model.names import Edge, edge
from graphtomo.runtime.deadline import Deadline

# Against any merge. Less merges look-alikes where sources are few, and more leaves routers in pieces.
_APART = 3.0
# For two stops before one address, which names the link; and for a stop before an address and that address's mate.
# Both fail on a LAN, so two or three sightings that differ must be enough to outvote them.
_SAME_LINK = 9.0
# For each link that a merge saves. It is below `_APART`, so that one common neighbour is never enough by itself.
_SHARED_NEIGHBOUR = 2.5
# Against each pair of parallel links that a merge would imply. They exist, but two routers side by side are commoner.
_PARALLEL_LINKS = 5.0
# Stars seldom merge with addresses until the links show that routers here answer only sometimes. This is the rate then.
_PRIOR_FLAKY = 0.002
# The gain that merges need, stage by stage. More stages keep closer to "best first", and take longer.
_BY_LINKS, _STAGES = 4, (12, 8, 6, 5, 4, 3, 2, 1.5, 1, 0.5, 0)
# Sightings that agree never make up for this much, so they are not compared.
_HOPELESS = -8
# Around a hub, each neighbour is compared with only this many others, or the work would grow with the square.
_MOST_COMPARED = 40


class Routers:
    def __init__(self, stops: Stops, paths: Iterable[Path]) -> None:
        self._stops, count = stops, len(stops.addresses)
        self._parent = list(range(count))
        self._within = sightings.empty_tally()
        self._sightings = sightings.collect(stops, paths, self._within)
        self._names = dict(stops.names)
        self._answers = [address is not None for address in stops.addresses]
        # For each router and neighbour: the router's own addresses on that link.
        self._ports: list[dict[int, set[int]]] = [{} for _ in range(count)]
        self._mates = _mates(stops)
        # For each router: the mates of the addresses that come after it.
        self._mated: list[set[int]] = [set() for _ in range(count)]
        self._changed: set[int] = set()
        self._star_merges = self._flaky_merges = 0
        self._reweigh()
        first_named: dict[str, int] = {}
        for stop, name in stops.names.items():
            if (first := first_named.setdefault(name, stop)) != stop:
                self._merge(self.find(first), stop)

    def find(self, stop: int) -> int:
        parent = self._parent
        while parent[stop] != stop:
            parent[stop] = parent[parent[stop]]
            stop = parent[stop]
        return stop

    def sightings_of(self, stop: int) -> sightings.Sightings:
        return self._sightings[self.find(stop)]

    def add(self, steps: Steps, deadline: Deadline) -> None:
        """Link the stops of these steps, and merge all that pays."""
        for before, stop in steps:
            if (u := self.find(before)) != (v := self.find(stop)):
                self._ports[u].setdefault(v, set())
                self._ports[v].setdefault(u, set()).update([stop] * (self._stops.addresses[stop] is not None))
                self._mated[u].update(self._mates.get(stop, ()))
                self._changed.update((u, v))
        self._merge_by_links(steps, deadline)
        gains: dict[Edge, float] = {}
        for least in _STAGES:
            self._merge_round(gains, least, deadline)
            while self._changed:
                self._merge_round(gains, least, deadline)

    def _reweigh(self) -> None:
        self._weigher = Weigher(self._within)
        self._flaky_price = -math.log(_PRIOR_FLAKY + self._flaky_merges / (self._star_merges + 1))

    def _gain(self, u: int, v: int) -> float:
        ports, hosts = self._ports, self._stops.hosts
        if u == v or v in ports[u] or u in hosts or v in hosts or (u in self._names and v in self._names):
            return -math.inf
        same_links = int(any(self.find(mate) == b for a, b in ((u, v), (v, u)) for mate in self._mated[a]))
        nats = -_APART
        for other in ports[u].keys() & ports[v].keys():
            from_u, from_v = ports[other][u], ports[other][v]
            if other in hosts or from_u & from_v:
                same_links += 1
            elif (from_u and from_v) or (ports[u][other] and ports[v][other]):
                nats -= _PARALLEL_LINKS
            else:
                nats += _SHARED_NEIGHBOUR
        nats += _SAME_LINK * same_links - self._flaky_price * (self._answers[u] != self._answers[v])
        if nats < _HOPELESS:
            return nats
        return nats + self._weigher.nats(sightings.compare(self._sightings[u], self._sightings[v]))

    def _merge(self, u: int, v: int) -> None:
        if u not in self._names and (v in self._names or len(self._sightings[u][0]) < len(self._sightings[v][0])):
            u, v = v, u
        self._parent[v] = u
        sightings.absorb(self._sightings[u], self._sightings[v], self._within)
        for other, entries in self._ports[v].items():
            self._ports[u].setdefault(other, set()).update(entries)
            self._ports[other].setdefault(u, set()).update(self._ports[other].pop(v))
        self._changed.update([u, *self._ports[v]])
        self._ports[v] = {}
        self._mated[u] |= self._mated[v]
        self._star_merges += not (self._answers[u] and self._answers[v])
        self._flaky_merges += self._answers[u] != self._answers[v]
        self._answers[u] |= self._answers[v]

    def _merge_by_links(self, steps: Steps, deadline: Deadline) -> None:
        """Most merges, at a fraction of the cost of comparing all neighbours."""
        commonest: dict[int, int] = {}
        for before, stop in sorted(steps, key=lambda step: -steps[step]):
            deadline.check()
            if self._stops.addresses[stop] is not None:
                for other in (commonest.setdefault(stop, before), *self._mates.get(stop, ())):
                    if self._gain(u := self.find(before), v := self.find(other)) > _BY_LINKS:
                        self._merge(u, v)

    def _candidates(self, u: int) -> Iterator[int]:
        hosts = self._stops.hosts
        for other in self._ports[u] if u not in hosts else ():
            yield from itertools.islice((v for v in self._ports[other] if v not in hosts), _MOST_COMPARED)
        yield from map(self.find, self._mated[u])

    def _merge_round(self, gains: dict[Edge, float], least: float, deadline: Deadline) -> None:
        """`gains` keeps the pairs that would pay, though not yet enough."""
        changed, self._changed = self._changed, set()
        self._reweigh()
        for pair in sorted({edge(u, v) for u in changed if self._parent[u] == u for v in self._candidates(u)}):
            deadline.check()
            if (gain := self._gain(*pair)) > 0:
                gains[pair] = gain
        for pair in sorted((pair for pair in gains if gains[pair] > least), key=lambda pair: -gains[pair]):
            deadline.check()
            gains.pop(pair)
            u, v = map(self.find, pair)
            if (gain := self._gain(u, v)) > least:
                self._merge(u, v)
            elif gain > 0:
                gains[edge(u, v)] = gain


def _mates(stops: Stops) -> dict[int, list[int]]:
    """A private address that is in several places has no mate that can be told."""
    found: dict[str, list[int]] = {}
    for stop, address in enumerate(stops.addresses):
        if address is not None:
            found.setdefault(address, []).append(stop)
    single = {address: stop for address, (stop, *others) in found.items() if not others}
    return {stop: [single[mate] for mate in mates(address) if mate in single][:1] for address, stop in single.items()}
