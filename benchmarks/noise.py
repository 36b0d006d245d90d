"""The test bed for measured data: hosts on real networks, and simulated errors in their hop counts."""

import random
from dataclasses import dataclass

import networkx as nx
import numpy as np

import graphtomo
from benchmarks.problems import Case, cases

NETWORKS = 24
_HOSTS = 30


@dataclass(frozen=True)
class Noise:
    title: str
    share: float
    errors: tuple[int, ...]

    def applied_to(self, truth: np.ndarray, seed: int) -> np.ndarray:
        rng = np.random.default_rng(seed)
        a, b = np.triu_indices(len(truth), 1)
        wrong = rng.permutation(len(a))[: round(self.share * len(a))]
        noisy = truth.copy()
        noisy[a[wrong], b[wrong]] += rng.choice(self.errors, len(wrong))
        return np.triu(noisy) + np.triu(noisy).T


NOISES = (
    Noise("none", 0, (0,)),
    Noise("5 %, by ±1", 0.05, (-1, 1)),
    Noise("5 %, by +1 to +3", 0.05, (1, 2, 3)),
    Noise("20 %, by ±1", 0.2, (-1, 1)),
)


def networks(*, held_out: bool = False) -> list[Case]:
    """24 of the networks of 25 to 60 routers. No constant of `fit` was chosen on the `held_out` 24."""
    chosen = [case for case in cases("networks") if 25 <= case.vertices <= 60]
    random.Random(0).shuffle(chosen)
    return chosen[NETWORKS * held_out :][:NETWORKS]


def host_distances(case: Case, hosts: int = _HOSTS) -> np.ndarray:
    """The hop counts between new leaves, one on each of up to `hosts` random routers."""
    graph = case.graph()
    routers = random.Random(case.network).sample(list(graph), min(hosts, len(graph)))
    graph.add_edges_from((router, f"host{router}") for router in routers)
    return graphtomo.measure(graph, observed=[f"host{router}" for router in routers]).matrix.astype(np.int64)


def distances_in(graph: nx.Graph, count: int) -> np.ndarray:
    """Between the vertices that a bare matrix of `count` rows names."""
    names = [graph.graph.get("merged", {}).get(name, name) for name in map(str, range(1, count + 1))]
    rows = (nx.single_source_shortest_path_length(graph, name) for name in names)
    return np.array([[row.get(name, -1) for name in names] for row in rows])
