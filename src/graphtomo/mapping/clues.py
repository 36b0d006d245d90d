"""The chance that two addresses are one router, from the steps that they take.

An address names the link into its router. So two addresses that come before the same one are at that link's other
end, and so is its mate in a /30 or a /31. Real networks break this often: at an exchange point, on a LAN, at the end
of a tunnel that hides its hops, and when a route changes during a trace. `Signs` tell those cases apart.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphtomo.mapping import sightings
from graphtomo.mapping.paths import tallied
from graphtomo.mapping.steps import Steps, count_steps
from graphtomo.mapping.stops import Stops
from graphtomo.model.addresses import block, mates
from graphtomo.model.names import Edge, edge

# Only the busiest addresses before one are paired with each other, and the rest with the busiest few.
_MOST_PAIRED, _BUSIEST = 24, 3
# Two stops that one trace shows this few hops apart are two routers. Further apart, or in no more than this
# share of their traces, a route has changed meanwhile.
_NEAR_HOPS, _STRAY_SHARE = 4, 0.1


class Signs(NamedTuple):
    """What is known of two addresses. An *entry* comes after both, or after one as the other's mate."""

    constant: float
    steadiness: float
    """Of the whole campaign: see `sightings.steadiness`."""
    same_hop: float
    """1 if both come before the same hop. A target answers for all of its router's links, and so says less."""
    further_hops: float
    """The logarithm of the number of such hops."""
    mate: float
    """1 if one comes before a hop that is the other's mate."""
    mates_both_ways: float
    blocks: float
    """The logarithm of the fewest /16s before any entry. Many meet at an exchange point."""
    clashes: float
    """The least share, among the pairs before an entry, that are known to be two routers."""
    traffic: float
    """The share of one's traces that go on to the entries. A route that changed gives a small one."""
    fan: float
    """The logarithm of the number of addresses after the one that has fewer. Busy routers meet by chance."""
    differing: float
    """The share of their sightings that differ."""


# In log odds. `python -m benchmarks weights` fits them, and the suite `aliases` scores each campaign left out.
WEIGHTS = Signs(1.63, 1.42, 1.44, 0.92, 1.13, 1.77, -2.32, -0.67, 2.15, -0.89, -1.18)


class _Crowd(NamedTuple):
    blocks: int
    clashes: float


class Clues:
    def __init__(self, stops: Stops, own: dict[int, sightings.Sightings], steadiness: float) -> None:
        self._stops, self._sightings, self._steadiness = stops, own, steadiness
        paths, places = stops.paths, stops.paths.followed()
        self.mates, self.near = _mates(stops), _near(stops)
        self._traffic = count_steps(paths, places, paths.repeats)
        self._to_hops = set(count_steps(paths, places[~np.isin(places + 1, paths.lasts[paths.has_arrived])]))
        self._before: dict[int, set[int]] = defaultdict(set)
        self._after: dict[int, set[int]] = defaultdict(set)
        self._crowds: dict[int, _Crowd] = {}
        self._leaving: dict[int, float] = defaultdict(float)
        for (stop, _), traces in self._traffic.items():
            self._leaving[stop] += traces

    def signs(self, steps: Steps) -> Iterator[tuple[Edge, Signs]]:
        """Take these steps as links too. Gives each pair of addresses that they say something of."""
        stops, entries = self._stops, set[int]()
        for stop, entry in steps:
            is_telling = entry not in stops.leaves or entry in self.mates
            if is_telling and stops.forwards(stop) and stops.addresses[entry] is not None and stop != entry:
                self._before[entry].add(stop)
                self._after[stop].add(entry)
                entries.add(entry)
        for a, b in sorted({pair for entry in entries for pair in self._pairs_before(entry)}):
            if b not in self.near.get(a, ()):
                yield (a, b), self._signs(a, b)

    def _pairs_before(self, entry: int) -> list[Edge]:
        ranked = sorted(self._before[entry], key=lambda stop: (-self._traffic[stop, entry], stop))
        pairs = list(itertools.combinations(ranked[:_MOST_PAIRED], 2))
        clashes = sum(b in self.near.get(a, ()) for a, b in pairs) / max(1, len(pairs))
        self._crowds[entry] = _Crowd(len({block(self._stops.addresses[stop] or "") for stop in ranked}), clashes)
        pairs += itertools.product(ranked[:_BUSIEST], ranked[_MOST_PAIRED:])
        if entry in self.mates and self._stops.forwards(mate := self.mates[entry]):
            pairs += [(stop, mate) for stop in ranked if stop != mate]
        return list(itertools.starmap(edge, pairs))

    def _signs(self, a: int, b: int) -> Signs:
        shared = sorted(self._after[a] & self._after[b])
        hops = [entry for entry in shared if (a, entry) in self._to_hops and (b, entry) in self._to_hops]
        mated = [(x, self.mates[y]) for x, y in ((a, b), (b, a)) if self.mates.get(y) in self._after[x]]
        crowds = [self._crowds[entry] for entry in (*(hops or shared), *(entry for _, entry in mated))]
        tally = sightings.compare(self._sightings[a], self._sightings[b])
        common, differing = map(sum, zip(*tally[: sightings.ENTRY], strict=True))
        return Signs(
            constant=1,
            steadiness=self._steadiness,
            same_hop=bool(hops),
            further_hops=math.log(len(hops) or 1),
            mate=not self._to_hops.isdisjoint(mated),
            mates_both_ways=len(mated) == 2,
            blocks=math.log(min(crowd.blocks for crowd in crowds)),
            clashes=min(crowd.clashes for crowd in crowds),
            traffic=max(sum(self._traffic[x, e] for e in shared) / self._leaving[x] for x in (a, b)) if shared else 0,
            fan=math.log1p(min(len(self._after[a]), len(self._after[b]))),
            differing=differing / (common + 1),
        )

    def evidence(self, a: int, b: int) -> str:
        shared = sorted(self._after[a] & self._after[b], key=lambda entry: ((a, entry) not in self._to_hops, entry))
        shown = self._stops.addresses
        said = [f"both come before {shown[entry]}" for entry in shared[:1]]
        said += [f"and {len(shared) - 1} more"] * (len(shared) > 1)
        mated = [self.mates[y] for x, y in ((a, b), (b, a)) if self.mates.get(y) in self._after[x]]
        ends = [f"one comes before {shown[entry]}, which is the other's mate" for entry in mated[:1]]
        return "; ".join(filter(None, [" ".join(said), *ends]))


def _mates(stops: Stops) -> dict[int, int]:
    """Where both would be possible, a /31 is the likelier. A private address that is in several places has none."""
    found: dict[str, int | None] = {}
    for stop, address in enumerate(stops.addresses):
        if address is not None:
            found[address] = None if address in found else stop
    single = {address: stop for address, stop in found.items() if stop is not None}
    hops = ((address, stop) for address, stop in single.items() if stop not in stops.hosts)
    likeliest: dict[int, int] = {}
    for address, stop in hops:
        if shown := [mate for mate in mates(address) if mate in single]:
            likeliest[stop] = single[shown[0]]
            if next(mate for mate in mates(shown[0]) if mate in single) != address:
                del likeliest[stop]
    return likeliest | {mate: stop for stop, mate in likeliest.items()}


def _near(stops: Stops) -> dict[int, set[int]]:
    paths, near = stops.paths, defaultdict[int, set[int]](set)
    forwards = np.array(list(map(stops.forwards, range(len(stops.addresses)))))
    is_usable = forwards[paths.first_stops] & (paths.levels >= 0)
    traffic = np.bincount(paths.first_stops, paths.repeats[paths.owners]).tolist()
    for hops in range(1, _NEAR_HOPS + 1):
        places = paths.followed(hops)
        places = places[is_usable[places] & is_usable[places + hops]]
        weights = paths.repeats[paths.owners[places]]
        for one, other, traces in tallied(paths.levels[places], paths.levels[places + hops], weights=weights):
            if traces > _STRAY_SHARE * min(traffic[one], traffic[other]):
                near[one].add(other)
                near[other].add(one)
    return dict(near)
