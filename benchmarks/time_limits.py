"""How far a search runs past its time limit, on problems that stop it in different phases."""

import random

import networkx as nx
import numpy as np
from qiskit_aer import AerSimulator
from scipy.spatial.distance import pdist, squareform

import graphtomo
from benchmarks.measuring import table, timed
from benchmarks.noise import NOISES, host_distances
from benchmarks.problems import cases, small_instance, with_gaps

_LIMITS = (0.3, 1, 2, 5)


def _hard_formula(variables: int) -> graphtomo.Formula:
    rng = random.Random(0)
    triples = (rng.sample(range(1, variables + 1), 3) for _ in range(int(4.26 * variables)))
    return graphtomo.Formula.from_clauses([[rng.choice((-1, 1)) * v for v in triple] for triple in triples])


def run() -> None:
    world = cases("backbones")[-1]
    tangle = graphtomo.measure(nx.random_regular_graph(3, 200, seed=1), observed=range(40))
    on_aer = {"method": "grover", "oracle": "paper", "backend": AerSimulator()}
    rng = np.random.default_rng(0)
    spanning = {(int(rng.integers(new)), new): int(rng.integers(2, 40)) for new in range(1, 30)}
    far_apart = squareform(pdist(rng.integers(0, 400, (20, 2)), "cityblock"))
    in_space = squareform(pdist(rng.random((60, 5))))
    searches = {
        "world": (graphtomo.solve, world.problem(), {}),
        "world, a fifth unmeasured": (graphtomo.solve, with_gaps(world.problem(), 0.2, 0), {}),
        "world, only its leaves observed": (graphtomo.solve, graphtomo.measure(world.graph()), {}),
        "europe, a tenth measured": (graphtomo.solve, with_gaps(cases("backbones")[9].problem(), 0.9, 0), {}),
        "29 long pairs that form a tree": (graphtomo.solve, spanning, {}),
        "20 points, hundreds of hops apart": (graphtomo.solve, far_apart, {}),
        "`fit`, 150 hosts": (graphtomo.fit, NOISES[1].applied_to(host_distances(cases("backbones")[3], 150), 0), {}),
        "`--weighted`, 60 points in space": (graphtomo.solve, in_space, {"weighted": True}),
        "`enumerate`, 1,700 vertices": (graphtomo.enumerate, {("a", "b"): 1}, {"vertices": 1700}),
        "world, too few vertices": (graphtomo.solve, with_gaps(world.problem(), 0.2, 0), {"vertices": 2000}),
        "random cubic graph": (graphtomo.solve, tangle, {}),
        "random cubic graph, `enumerate`": (graphtomo.enumerate, tangle, {"vertices": 200}),
        "random cubic graph, `--certain`": (graphtomo.solve, tangle, {"vertices": 200, "certain": True}),
        "3-SAT with 300 variables": (graphtomo.solve, _hard_formula(300), {}),
        "Grover over 2^39 graphs": (graphtomo.solve, small_instance("tree8"), {"vertices": 10, "method": "grover"}),
        "Grover on `AerSimulator()`": (graphtomo.solve, small_instance("B"), on_aer),
    }
    rows = (
        (title, max(timed(search, problem, time_limit=limit, **options)[0] - limit for limit in _LIMITS))
        for title, (search, problem, options) in searches.items()
    )
    table(("search", "worst overrun s"), rows)
