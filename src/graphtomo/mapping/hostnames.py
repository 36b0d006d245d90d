"""Learns, for each domain, which part of its hostnames is the router. No operator's pattern is written here.

A *cut* makes a name into a key, for example by dropping its first label. The right cut gives equal keys to the
addresses that the traces already put on one router, and to few others. The idea is that of CAIDA's Hoiho.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from graphtomo.mapping.steps import Steps
from graphtomo.mapping.stops import Stops
from graphtomo.model.hostnames import domain_of, spells_its_address
from graphtomo.model.names import Edge

# The labels before the domain go in, and a key comes out, which is empty if the cut leaves nothing.
Cut = Callable[[list[str]], list[str]]
# The share of a router's pairs whose keys differ even under the right cut, because a name is stale.
_STALE = 0.15
# In nats, against a cut: for each pair with one key that a trace shows to be two routers.
_CLASH = 1.0
# A cut must foretell the likely pairs this much better than chance, in nats. Each later one must beat the earlier.
_LEAST_SCORE, _LATER_CUT = 0.5, 0.01
# A key with this many times the addresses of any router that the traces found by themselves is a pool's.
_POOL_TIMES, _SMALLEST_POOL = 8, 24
# A bare number belongs to the word before it, as in "xe-0-1".
_WORD_GAP = re.compile(r"[-_](?!\d+(?:[-_]|$))")


def _dashed(words: slice, rest: slice) -> Cut:
    """Keeps some of the words of the first label, and some of the other labels."""
    return lambda labels: (own := _WORD_GAP.split(labels[0])[words]) and ["-".join(own), *labels[1:][rest]]


def _sliced(keep: slice) -> Cut:
    return lambda labels: labels[keep]


_CUTS: list[Cut] = [
    *(_sliced(slice(dropped, None)) for dropped in (0, 1, 2, 3)),
    *(_sliced(slice(-kept, None)) for kept in (1, 2, 3, 4, 5)),
    *(
        _dashed(words, rest)
        for rest in (slice(None), slice(-2, None), slice(-1, None), slice(0))
        for count in (1, 2, 3, 4)
        for words in (slice(count), slice(-count, None), slice(count, None), slice(-count))
    ),
]


class Key(NamedTuple):
    domain: str
    router: str


def router_keys(
    stops: Stops,
    hostnames: Mapping[str, str],
    chances: Mapping[Edge, float],
    near: Mapping[int, set[int]],
    steps: Steps,
) -> dict[int, Key]:
    """For the addresses whose names can be believed. `chances` are those of the traces alone."""
    names: dict[str, dict[int, list[str]]] = defaultdict(dict)
    domains: dict[int, str] = {}
    for stop, address in enumerate(stops.addresses):
        if (
            address
            and address in hostnames
            and stops.forwards(stop)
            and not spells_its_address(hostnames[address], address)
        ):
            name = hostnames[address].lower()
            if name != (domain := domain_of(name)):
                names[domain][stop], domains[stop] = name.removesuffix(f".{domain}").split("."), domain
    likely: dict[str, dict[Edge, float]] = defaultdict(dict)
    for (a, b), chance in chances.items():
        if chance > 0.5 and a in domains and domains[a] == domains.get(b):
            likely[domains[a]][a, b] = chance
    keys: dict[int, Key] = {}
    for domain, own in names.items():
        keys |= {stop: Key(domain, key) for stop, key in _best_keys(own, likely[domain], near).items()}
    # A provider often names both ends of a customer's link after its own router.
    misnamed = {stop for before, stop in steps if stop in keys and keys.get(before) == keys[stop] and before != stop}
    return {stop: key for stop, key in keys.items() if stop not in misnamed}


def _best_keys(names: dict[int, list[str]], likely: dict[Edge, float], near: Mapping[int, set[int]]) -> dict[int, str]:
    clashing = [(a, b) for a in names for b in near.get(a, ()) if a < b and b in names]
    partners = Counter(stop for pair in likely for stop in pair)
    best, least = dict[int, str](), _LEAST_SCORE
    for cut in _CUTS if likely else ():
        keys = {stop: ".".join(key) for stop, labels in names.items() if (key := cut(labels))}
        if (score := _foretelling(keys, len(names), likely, partners) - _CLASH * _equal(keys, clashing)) > least:
            best, least = keys, score + _LATER_CUT
    sizes, largest = Counter(best.values()), max(_SMALLEST_POOL, _POOL_TIMES * (1 + max(partners.values(), default=0)))
    return {stop: key for stop, key in best.items() if sizes[key] <= largest}


def _equal(keys: dict[int, str], pairs: Iterable[Edge]) -> int:
    return sum(a in keys and keys[a] == keys.get(b) for a, b in pairs)


def _foretelling(keys: dict[int, str], count: int, likely: dict[Edge, float], partners: Counter[int]) -> float:
    """How much better each address's partner is guessed among those with its key, than among all of the domain."""
    sizes, nats = Counter(keys.values()), 0.0
    for (a, b), chance in likely.items():
        odds = _STALE + ((1 - _STALE) * (count + 2) / (sizes[keys[a]] - 1) if _equal(keys, [(a, b)]) else 0)
        nats += chance * math.log(odds) * (1 / partners[a] + 1 / partners[b])
    return nats
