"""What the traces say of each stop, and how much it means if two stops agree or differ.

One router is mostly as far from a given source in every trace, and as far from a given target. It sends all packets
for one target the same way, and those from one source reach it on the same link. How often each of these fails is
counted in the data themselves, so a rule that a network does not keep costs little to break.
"""

import functools
import math
import operator
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from graphtomo.mapping.paths import Paths, numbered_rows
from graphtomo.mapping.stops import Stops

# The kinds of sighting, each of which maps a host to a value. BOTH_WAYS compares DEPTH with REMAINDER.
DEPTH, REMAINDER, ONWARD, ENTRY, BOTH_WAYS = KINDS = range(5)
_COMPARED = (
    (DEPTH, DEPTH),
    (REMAINDER, REMAINDER),
    (ONWARD, ONWARD),
    (ENTRY, ENTRY),
    (DEPTH, REMAINDER),
    (REMAINDER, DEPTH),
)
_STAR = -1
# Sightings from hosts that lie in the same direction repeat each other, so a router's count as at most this many.
_INDEPENDENT = 4.0
# Before any data, as if this many pairs of sightings had agreed and half of one had not.
_PRIOR_AGREEMENTS = 20
_UNSTEADY_SHARE = 0.002
# A backbone router is on the way to most targets. More of them than this tell nothing new, and cost time.
_MOST_HOSTS, _SCRAMBLE = 128, np.uint32(2654435761)

Sightings = tuple[dict[int, int], dict[int, int], dict[int, int], dict[int, int]]
# For each of KINDS: how many hosts two routers were both sighted for, and for how many of those they differ.
Tally = list[list[float]]


def empty_tally() -> Tally:
    return [[0, 0] for _ in KINDS]


def collect(stops: Stops, tally: Tally) -> defaultdict[int, Sightings]:
    """The usual sightings of each stop. `tally` gains those that it has twice."""
    paths, found = stops.paths, defaultdict[int, Sightings](lambda: ({}, {}, {}, {}))
    sources, targets = paths.levels[paths.starts], paths.first_stops[paths.lasts]
    is_star = np.array([address is None for address in stops.addresses])
    # A target that one path alone leads to has nothing to be compared with.
    ends = np.bincount(np.append(targets[paths.has_arrived], sources), minlength=len(is_star))
    is_compared = paths.has_arrived & (ends[targets] > 1)
    is_sighted = np.ones(len(paths.levels), bool)
    is_sighted[paths.lasts[~is_compared & np.isin(targets, list(stops.leaves))]] = False
    places, sighted = paths.stops_at(np.flatnonzero(is_sighted & ~_takes_a_detour(paths)[paths.owners]))
    owners = paths.owners[places]
    for stop, source, depth in _usual(sighted, sources[owners], places - paths.starts[owners], tally[DEPTH]):
        found[stop][DEPTH][source] = depth
        if not is_star[stop]:
            found[stop][ENTRY][source] = stop
    places, sighted, owners = (own[is_compared[owners]] for own in (places, sighted, owners))
    onwards = paths.first_stops[np.minimum(places + 1, paths.lasts[owners])]
    onwards[is_star[onwards]] = _STAR
    for kind, values in ((REMAINDER, paths.lasts[owners] - places), (ONWARD, onwards)):
        for stop, target, value in _usual(sighted, targets[owners], values, tally[kind]):
            found[stop][kind][target] = value
    return found


def _takes_a_detour(paths: Paths) -> np.ndarray:
    """A trace that passes a stop twice has distances that are nobody's."""
    is_hop = np.ones(len(paths.levels), bool)
    is_hop[paths.starts] = False
    chosen, _ = numbered_rows(paths.owners[is_hop], paths.levels[is_hop])
    return np.bincount(paths.owners[is_hop][chosen], minlength=len(paths)) < paths.lengths - 1


def _usual(stops: np.ndarray, hosts: np.ndarray, values: np.ndarray, counts: list[float]) -> Iterator[tuple[int, ...]]:
    """The commonest value for each stop and host. `counts` gains the pairs that came twice, and how many differ."""
    chosen, numbers = numbered_rows(stops, hosts, values)
    stops, hosts, values, times = stops[chosen], hosts[chosen], values[chosen], np.bincount(numbers)
    firsts, pairs = numbered_rows(stops, hosts)
    totals, agreeing = np.bincount(pairs, times), np.bincount(pairs, times * (times - 1))
    is_repeated = totals > 1
    counts[0] += int(is_repeated.sum())
    counts[1] += float((1 - agreeing[is_repeated] / (totals * (totals - 1))[is_repeated]).sum())
    order = np.lexsort((-times, pairs))
    usual = order[np.searchsorted(pairs[order], np.arange(len(firsts)))]
    # Every stop keeps the hosts that come first in one scrambled order, so two stops keep much the same ones.
    usual = usual[np.lexsort((hosts[usual].astype(np.uint32) * _SCRAMBLE, stops[usual]))]
    usual = usual[np.arange(len(usual)) - np.searchsorted(stops[usual], stops[usual]) < _MOST_HOSTS]
    return zip(stops[usual].tolist(), hosts[usual].tolist(), values[usual].tolist(), strict=True)


def compare(one: Sightings, other: Sightings) -> Tally:
    tally = empty_tally()
    for index, (mine, theirs) in enumerate(_COMPARED):
        if common := one[mine].keys() & other[theirs].keys():
            counts = tally[min(index, BOTH_WAYS)]
            counts[0] += len(common)
            counts[1] += sum(map(operator.ne, map(one[mine].get, common), map(other[theirs].get, common)))
    return tally


def copy(own: Sightings) -> Sightings:
    return own[DEPTH].copy(), own[REMAINDER].copy(), own[ONWARD].copy(), own[ENTRY].copy()


def distances(own: Sightings) -> dict[int, int]:
    """The hops to each host, either way."""
    return own[REMAINDER] | own[DEPTH]


def absorb(kept: Sightings, gone: Sightings, tally: Tally) -> None:
    """Move `gone` into `kept`. `tally` gains those that both have."""
    for total, (common, differing) in zip(tally, compare(kept, gone), strict=True):
        total[:] = total[0] + common, total[1] + differing
    for own, other in zip(kept, gone, strict=True):
        own.update({host: other[host] for host in other.keys() - own.keys()})
        other.clear()


def steadiness(tally: Tally) -> float:
    """From 1, where each address keeps its distances, as in one well-run network, to 0, as on the internet.

    Only steady distances tell a router from its twin, or give common neighbours any weight.
    """
    common, differing = map(sum, zip(tally[DEPTH], tally[REMAINDER], strict=True))
    return math.exp(-differing / (common + 1) / _UNSTEADY_SHARE)


class Weigher:
    """Turns a tally into nats in favour of one router, against two that are near each other."""

    def __init__(self, within_routers: Tally) -> None:
        self._rates = [(differing + 0.5) / (common + _PRIOR_AGREEMENTS) for common, differing in within_routers]

    def nats(self, tally: Tally) -> float:
        return sum(_log_odds(*counts, rate) for counts, rate in zip(tally, self._rates, strict=True) if counts[0])


@functools.lru_cache(2**16)
def _log_odds(common: float, differing: float, rate: float) -> float:
    """Beta-binomial: one router differs from itself at about `rate`, and two routers at any rate alike."""
    rate = min(rate, 0.5)
    a, b = rate * _INDEPENDENT, (1 - rate) * _INDEPENDENT
    return (
        _log_beta(a + differing, b + common - differing)
        - _log_beta(a, b)
        - _log_beta(1 + differing, 1 + common - differing)
    )


def _log_beta(a: float, b: float) -> float:
    return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
