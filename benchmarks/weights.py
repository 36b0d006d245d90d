"""Fits the weights of a map's signs by logistic regression, and prints them for `mapping/clues.py` and `support.py`."""

import functools
import itertools
import tempfile
import warnings
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path

import networkx as nx
import numpy as np
from sklearn.linear_model import LogisticRegression

import graphtomo
from benchmarks.campaigns import Campaign, campaigns, without_hostnames
from benchmarks.internet import Internet
from benchmarks.problems import cases
from benchmarks.routed import World, build, true_links
from graphtomo.mapping.clues import Signs
from graphtomo.mapping.forks import Linking
from graphtomo.mapping.merging import Routers
from graphtomo.mapping.search import find_map
from graphtomo.mapping.stops import find_stops
from graphtomo.mapping.support import LinkSigns
from graphtomo.model.traces import Traces
from graphtomo.runtime.deadline import Deadline

# Rows of signs, each with whether it was true.
Examples = list[tuple[Sequence[float], bool]]
# Each set of examples counts as this many, so that a large campaign does not drown the rest.
_EXAMPLES_PER_SET = 100


@functools.cache
def _routed() -> list[tuple[World, list[tuple[str, str]], Traces]]:
    """Networks that are in neither set of the traces suite."""
    networks = [case.network for case in cases("networks") if 25 <= case.vertices <= 60][2::8]
    cells = itertools.product(networks, ((0, True), (0.3, True), (0.3, False)), ("hops", "costs", "ecmp"))
    worlds = [build(own, hosts=20, silent=s, routing=routing, subnets=sub) for own, (s, sub), routing in cells]
    return [(own, own.pairs(n), own.read(own.pairs(n)).traces) for own in worlds for n in (20, 4)]


@functools.cache
def _internets() -> list[tuple[Internet, Traces]]:
    found = []
    for seed, sources in enumerate((4, 10, 30)):
        with tempfile.TemporaryDirectory() as folder:
            (internet := Internet(seed)).save_paths(path := Path(folder, "paths.txt"), sources, 1000, 4)
            found.append((internet, graphtomo.read_measurements(path).traces))
    return found


def _pairs(traces: Traces, router_of: Mapping[str, Hashable]) -> Examples:
    stops = find_stops(traces)
    routers = Routers(stops, {})
    rows = routers.clues.signs(Linking(stops, routers).steps)
    known = (([router_of.get(stops.addresses[stop]) for stop in pair], signs) for pair, signs in rows)
    return [(signs, one == other) for (one, other), signs in known if None not in (one, other)]


@functools.cache
def _simulated_pairs() -> list[Examples]:
    routed = (_pairs(traces, {a: u for (u, _), a in own.address.items()}) for own, _, traces in _routed())
    wild = (_pairs(traces, own.router_of) for own, traces in _internets())
    return [list(itertools.chain(*routed)), list(itertools.chain(*wild))]


def _fitted(sets: Sequence[Examples], shares: Sequence[float]) -> list[float]:
    signs, is_true = zip(*itertools.chain(*sets), strict=True)
    weights = np.repeat(np.multiply(shares, _EXAMPLES_PER_SET) / list(map(len, sets)), list(map(len, sets)))
    model = LogisticRegression(fit_intercept=False, max_iter=1000).fit(np.array(signs, float), is_true, weights)
    return model.coef_[0].round(2).tolist()


def clue_weights(real: Sequence[Campaign]) -> Signs:
    """The real sets decide. The routed networks show what steadiness is worth, which none of those has."""
    sets = [_pairs(without_hostnames(own.named).traces, own.router_of) for own in real]
    return Signs(*_fitted([*sets, *_simulated_pairs()], [1] * len(sets) + [1, 1 / 3]))


def _routed_links() -> Iterator[tuple[LinkSigns, bool]]:
    for world, pairs, traces in _routed():
        found = find_map(traces, Deadline(), None)
        host = {found.routers[stop]: name for name, stop in found.stops.ends.items()}
        is_true = true_links(nx.relabel_nodes(nx.Graph(list(found.links)), host), world.passed(pairs), world.hosts)
        yield from ((signs, is_true[frozenset(host.get(v, v) for v in link)]) for link, signs in found.links.items())


def _internet_links() -> Iterator[tuple[LinkSigns, bool]]:
    """A router is taken for the one that has most of its addresses."""
    for internet, traces in _internets():
        found, votes = find_map(traces, Deadline(), None), Counter()
        votes.update(zip(found.routers, map(internet.router_of.get, found.stops.addresses), strict=True))
        true = {router: own for (router, own), _ in reversed(votes.most_common()) if own is not None}
        known = (link for link in found.links if all(router in true for router in link))
        yield from ((found.links[link], internet.neighbours.has_edge(*map(true.get, link))) for link in known)


def run(folder: Path | None) -> None:
    warnings.simplefilter("ignore", graphtomo.InputNote)
    print(clue_weights(campaigns(folder)) if folder else "Pass --internet FOLDER, to fit the weights of merges too.")
    print(LinkSigns(*_fitted([list(_routed_links()), list(_internet_links())], [30, 30])))
