"""Merges stops into routers, the best supported merge first.

Few rules are absolute. Each is worth so many nats for or against a merge, and the others can outvote it.
"""

import itertools
import math
import operator
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from graphtomo.mapping import clues, sightings
from graphtomo.mapping.hostnames import Key, router_keys
from graphtomo.mapping.router import Bond, Router
from graphtomo.mapping.sightings import Weigher
from graphtomo.mapping.steps import Steps
from graphtomo.mapping.stops import Stops
from graphtomo.model.names import Edge, edge
from graphtomo.model.verdicts import chance
from graphtomo.runtime.deadline import Deadline

# Against a merge that no clue speaks for. Less merges look-alikes where sources are few, and more leaves pieces.
_APART = 3.0
# For a star and a stop that are at the same end of one link.
_SAME_LINK = 9.0
# For each link that a merge saves. It is below `_APART`, so that one common neighbour is never enough by itself.
_SHARED_NEIGHBOUR = 2.5
# Against each pair of parallel links that a merge would imply. They exist, but two routers side by side are commoner.
_PARALLEL_LINKS = 5.0
# For hostnames with one key, and against those with two.
_SAME_KEY, _OTHER_KEY = 6.0, 4.0
# A wrong merge misleads more than a missed one. Where distances are not steady, two addresses need these log odds.
_CAUTION = 0.6
# Stars seldom merge with addresses until the links show that routers here answer only sometimes. This is the rate then.
_PRIOR_FLAKY = 0.002
# The gain that merges need, stage by stage. More stages keep closer to "best first", and take longer.
_BY_LINKS, _STAGES = 4, (12, 8, 6, 5, 4, 3, 2, 1.5, 1, 0.5, 0)
# Sightings that agree never make up for this much, so they are not compared.
_HOPELESS = -8
# Around a hub, each neighbour is compared with only this many others, or the work would grow with the square.
_MOST_COMPARED = 40
_PAIRS_BETWEEN_CHECKS = 64
# Below this steadiness, common neighbours could not join two addresses, so those pairs are not weighed.
_LEAST_STEADINESS = 0.1


class Joining(NamedTuple):
    """Two addresses by which their routers were merged."""

    first: int
    second: int
    support: float
    evidence: str


class Routers:
    def __init__(self, stops: Stops, hostnames: Mapping[str, str]) -> None:
        self._stops, self._hostnames = stops, hostnames
        self._within = sightings.empty_tally()
        self._sightings = sightings.collect(stops, self._within)
        self.steadiness = sightings.steadiness(self._within)
        self.is_steady = self.steadiness >= _LEAST_STEADINESS
        own = defaultdict(self._sightings.default_factory, {s: sightings.copy(o) for s, o in self._sightings.items()})
        self.clues = clues.Clues(stops, own, self.steadiness)
        self._parent = list(range(len(stops.addresses)))
        self._routers = {
            stop: Router.of(stop, address is not None, stops.names.get(stop), self.clues.near.get(stop, ()))
            for stop, address in enumerate(stops.addresses)
            if stop not in stops.leaves
        }
        self._chances: dict[Edge, float] = {}
        self._namesakes: dict[Key, list[int]] | None = None
        self._changed: set[int] = set()
        self._star_merges = self._flaky_merges = 0
        self.joinings: list[Joining] = []
        self.belonging: dict[int, float] = {}
        """For each stop that joined a larger router: the least support of the merges that took it there."""
        self._reweigh()
        first_named: dict[str, int] = {}
        for stop, name in stops.names.items():
            if (first := first_named.setdefault(name, stop)) != stop:
                self._merge(self.find(first), stop, math.inf)

    def find(self, stop: int) -> int:
        parent = self._parent
        while parent[stop] != stop:
            parent[stop] = parent[parent[stop]]
            stop = parent[stop]
        return stop

    def sightings_of(self, stop: int) -> sightings.Sightings:
        return self._sightings[self.find(stop)]

    def keys(self) -> dict[int, Key]:
        """What most of its hostnames call each router that has any."""
        uses = Counter((self.find(stop), key) for key, own in (self._namesakes or {}).items() for stop in own)
        return {router: key for (router, key), _ in reversed(uses.most_common())}

    def add(self, steps: Steps, deadline: Deadline) -> None:
        """Link the stops of these steps, and merge all that pays."""
        self._link(steps)
        self._bond(steps, deadline)
        if self._namesakes is None:
            self._read_hostnames(steps)
        self._merge_by_links(steps, deadline)
        gains: dict[Edge, float] = {}
        for least in _STAGES:
            self._merge_round(gains, least, deadline)
            while self._changed:
                self._merge_round(gains, least, deadline)

    def _link(self, steps: Steps) -> None:
        for before, stop in steps:
            if (u := self.find(before)) != (v := self.find(stop)):
                self._changed.add(u)
                if stop in self.clues.mates:
                    self._routers[u].mated.add(self.clues.mates[stop])
                if stop not in self._stops.leaves:
                    self._routers[u].ports.setdefault(v, set())
                    own = self._routers[v].ports.setdefault(u, set())
                    own.update([stop] * (self._stops.addresses[stop] is not None))
                    self._changed.add(v)

    def _bond(self, steps: Steps, deadline: Deadline) -> None:
        for pair, signs in self.clues.signs(steps):
            deadline.check()
            earlier = self._chances.get(pair)
            self._chances[pair] = now = chance(sum(map(operator.mul, clues.WEIGHTS, signs)))
            if (u := self.find(pair[0])) != (v := self.find(pair[1])):
                bond = Bond(now - (earlier or 0), earlier is None, (now, pair)).plus(self._routers[u].bonds.get(v))
                self._routers[u].bonds[v] = self._routers[v].bonds[u] = bond
                self._changed.add(u)

    def _read_hostnames(self, steps: Steps) -> None:
        self._namesakes = defaultdict(list)
        for stop, key in router_keys(self._stops, self._hostnames, self._chances, self.clues.near, steps).items():
            self._routers[self.find(stop)].keys.setdefault(key, stop)
            self._namesakes[key].append(stop)

    def _reweigh(self) -> None:
        self._weigher = Weigher(self._within)
        self._flaky_price = -math.log(_PRIOR_FLAKY + self._flaky_merges / (self._star_merges + 1))

    def _caution(self, one: Router, other: Router) -> float:
        return _CAUTION * (1 - self.steadiness) if one.addresses and other.addresses else 0

    def _gain(self, u: int, v: int) -> float:
        """The log odds that they are one router, less the caution."""
        if u == v or u in self._stops.hosts or v in self._stops.hosts:
            return -math.inf
        one, other = self._routers[u], self._routers[v]
        if v in one.ports or (one.name and other.name) or one.is_near(other):
            return -math.inf
        same_links, by_neighbours = self._shared(u, v)
        if one.addresses and other.addresses:
            weight, bond = self.steadiness, one.bonds.get(v)
            by_clues = max(bond.log_odds(one, other), -_APART) if bond else weight * _SAME_LINK * same_links - _APART
            nats = by_clues + _by_hostnames(one, other) - self._caution(one, other)
        else:
            weight, is_flaky = 1.0, bool(one.addresses or other.addresses)
            nats = _SAME_LINK * same_links - _APART - self._flaky_price * is_flaky
        nats += weight * by_neighbours
        if nats < _HOPELESS or weight < _LEAST_STEADINESS:
            return nats
        return nats + weight * self._weigher.nats(sightings.compare(self._sightings[u], self._sightings[v]))

    def _shared(self, u: int, v: int) -> tuple[int, float]:
        """The links that both are the same end of, and the nats from their other common neighbours."""
        one, other = self._routers[u], self._routers[v]
        same_links = int(u in map(self.find, other.mated) or v in map(self.find, one.mated))
        nats, silent = 0.0, 0
        for neighbour in one.ports.keys() & other.ports.keys():
            from_u, from_v = (self._routers[neighbour].ports[own] for own in (u, v))
            if neighbour in self._stops.hosts or from_u & from_v:
                same_links += 1
            elif (from_u and from_v) or (one.ports[neighbour] and other.ports[neighbour]):
                nats -= _PARALLEL_LINKS
            elif self._routers[neighbour].addresses or not (one.addresses and other.addresses):
                nats += _SHARED_NEIGHBOUR
            else:
                # Silent neighbours may all be pieces of one hub.
                silent = 1
        return same_links, nats + silent * _SHARED_NEIGHBOUR

    def _merge(self, u: int, v: int, gain: float) -> None:
        if len(self._routers[u].stops) < len(self._routers[v].stops):
            u, v = v, u
        kept, gone = self._routers[u], self._routers.pop(v)
        support = chance(gain + self._caution(kept, gone))
        if not (kept.addresses and gone.addresses):
            self._star_merges += 1
            self._flaky_merges += bool(kept.addresses or gone.addresses)
        elif gain < math.inf:
            self.joinings.append(self._joining(kept, gone, v, support))
        for stop in kept.stops if gone.addresses and not kept.addresses else gone.stops:
            self.belonging[stop] = min(self.belonging.get(stop, 1), support)
        self._parent[v] = u
        sightings.absorb(self._sightings[u], self._sightings[v], self._within)
        self._changed.update([u, *gone.ports])
        kept.absorb(u, gone, v, self._routers)

    def _joining(self, kept: Router, gone: Router, number: int, support: float) -> Joining:
        pair, evidence = (kept.addresses[0], gone.addresses[0]), list[str]()
        if bond := kept.bonds.get(number):
            pair = bond.best[1]
            evidence.append(self.clues.evidence(*pair))
        for key in sorted(kept.keys.keys() & gone.keys.keys())[:1]:
            pair = pair if bond else (kept.keys[key], gone.keys[key])
            evidence.append(f"hostnames share {key.router} in {key.domain}")
        return Joining(*pair, support, "; ".join(evidence) or "the same neighbours and distances")

    def _merge_by_links(self, steps: Steps, deadline: Deadline) -> None:
        """Most merges of stars, at a fraction of the cost of comparing all neighbours."""
        commonest: dict[int, int] = {}
        addresses, mates = self._stops.addresses, self.clues.mates
        for before, stop in sorted(steps, key=lambda step: -steps[step]):
            deadline.check()
            if addresses[stop] is not None and (stop in mates or stop not in self._stops.leaves):
                for other in (commonest.setdefault(stop, before), mates.get(stop, before)):
                    u, v, has_star = self.find(before), self.find(other), None in (addresses[before], addresses[other])
                    if has_star and (gain := self._gain(u, v)) > _BY_LINKS:
                        self._merge(u, v, gain)

    def _candidates(self, u: int) -> Iterator[int]:
        routers, hosts, own = self._routers, self._stops.hosts, self._routers[u]
        stars_only = own.addresses and not self.is_steady
        for other in own.ports:
            around = itertools.islice((v for v in routers[other].ports if v not in hosts), _MOST_COMPARED)
            yield from (v for v in around if not (stars_only and routers[v].addresses))
        yield from own.bonds
        yield from map(self.find, own.mated)
        for key in own.keys if self._namesakes else ():
            yield from map(self.find, (self._namesakes or {})[key][:_MOST_COMPARED])

    def _merge_round(self, gains: dict[Edge, float], least: float, deadline: Deadline) -> None:
        """`gains` keeps the pairs that would pay, though not yet enough."""
        changed = (u for u in self._changed if u in self._routers and u not in self._stops.hosts)
        pairs, self._changed = {edge(u, v) for u in changed for v in self._candidates(u)}, set()
        self._reweigh()
        for number, pair in enumerate(sorted(pairs)):
            if not number % _PAIRS_BETWEEN_CHECKS:
                deadline.check()
            if (gain := self._gain(*pair)) > 0:
                gains[pair] = gain
        for pair in sorted((pair for pair in gains if gains[pair] > least), key=lambda pair: -gains[pair]):
            deadline.check()
            gains.pop(pair)
            u, v = map(self.find, pair)
            if (gain := self._gain(u, v)) > least:
                self._merge(u, v, gain)
            elif gain > 0:
                gains[edge(u, v)] = gain


def _by_hostnames(one: Router, other: Router) -> float:
    if not (one.keys and other.keys):
        return 0
    return -_OTHER_KEY if one.keys.keys().isdisjoint(other.keys) else _SAME_KEY
