"""How far a search runs past its time limit, on problems that stop it in different phases."""

import random

import networkx as nx

import graphtomo
from benchmarks.measuring import table, timed
from benchmarks.problems import cases, small_instance, with_gaps

_LIMITS = (0.3, 1, 2, 4, 8)


def _hard_formula(variables: int) -> graphtomo.Formula:
    rng = random.Random(0)
    triples = (rng.sample(range(1, variables + 1), 3) for _ in range(int(4.26 * variables)))
    return graphtomo.Formula.from_clauses([[rng.choice((-1, 1)) * v for v in triple] for triple in triples])


def run() -> None:
    world = cases("backbones")[-1]
    tangle = graphtomo.measure(nx.random_regular_graph(3, 200, seed=1), observed=range(40))
    searches = {
        "world": (graphtomo.solve, world.problem(), {}),
        "world, a fifth unmeasured": (graphtomo.solve, with_gaps(world.problem(), 0.2, 0), {}),
        "world, only its leaves observed": (graphtomo.solve, graphtomo.measure(world.graph()), {}),
        "random cubic graph": (graphtomo.solve, tangle, {}),
        "random cubic graph, `enumerate`": (graphtomo.enumerate, tangle, {"vertices": 200}),
        "random cubic graph, `--certain`": (graphtomo.solve, tangle, {"vertices": 200, "certain": True}),
        "3-SAT with 300 variables": (graphtomo.solve, _hard_formula(300), {}),
        "Grover over 2^39 graphs": (graphtomo.solve, small_instance("tree8"), {"vertices": 10, "method": "grover"}),
    }
    rows = (
        (title, max(timed(search, problem, time_limit=limit, **options)[0] - limit for limit in _LIMITS))
        for title, (search, problem, options) in searches.items()
    )
    table(("search", "worst overrun s"), rows)
