"""With the routers of degree 1 and 2 observed, how often the smallest graph is the true network."""

from collections import Counter

import networkx as nx

import graphtomo
from benchmarks.measuring import table
from benchmarks.problems import cases


def _is_true_network(found: nx.Graph, truth: nx.Graph, observed: list[int]) -> bool:
    """Isomorphic, with every observed router in its own place."""
    found = found.copy()
    nx.set_node_attributes(found, {str(vertex): vertex for vertex in observed}, "router")
    nx.set_node_attributes(truth, {vertex: vertex for vertex in observed}, "router")
    return nx.vf2pp_is_isomorphic(found, truth, node_label="router", default_label=-1)


def run() -> None:
    counts: dict[str, Counter[str]] = {"trees": Counter(), "with cycles": Counter()}
    skipped = 0
    for case in cases("networks"):
        truth = case.graph()
        observed = [vertex for vertex in truth if truth.degree(vertex) <= 2]
        if len(observed) < 2:
            skipped += 1
            continue
        problem = graphtomo.measure(truth, observed=observed)
        found = graphtomo.solve(problem, time_limit=10).graph
        is_true, is_unique = _is_true_network(found, truth, observed), graphtomo.unique(problem).status == "unique"
        facts = {"all": True, "size": len(found) == len(truth), "true": is_true, "unique": is_unique}
        counts["trees" if nx.is_tree(truth) else "with cycles"].update(facts | {"both": is_true and is_unique})
    headings = ("networks", "number", "true size", "true network", "proved unique", "unique and true")
    table(headings, ((kind, *map(int, count.values())) for kind, count in counts.items()))
    print(f"\n{skipped} networks have fewer than two such routers, and are left out.")
