"""Independent answers for the tests: NetworkX, brute force and the paper's figures."""

import itertools
import math
import random
from pathlib import Path

import networkx as nx
import numpy as np

from graphtomo import Problem

ROOT = Path(__file__).parent.parent
FAULTS = ROOT / "tests" / "faults"
EXAMPLES = ROOT / "examples"


def triangle(count, distances, vertex_count=None):
    pairs = itertools.combinations(range(1, count + 1), 2)
    return Problem.from_pairs([(*pair, d) for pair, d in zip(pairs, distances, strict=True)], vertex_count=vertex_count)


PAPER = {
    "A": triangle(2, [2], 3),
    "B": triangle(3, [2, 2, 1], 4),
    "C": triangle(4, [2, 2, 1, 1, 2, 1], 5),
    "D": triangle(4, [2] * 6, 5),
    "tree6": triangle(4, [2, 3, 3, 3, 3, 2], 6),
    "tree7": triangle(4, [2, 4, 4, 4, 4, 2], 7),
    "tree8": triangle(4, [2, 5, 5, 5, 5, 2], 8),
}


def distances(graph, observed):
    lengths = {a: nx.single_source_shortest_path_length(graph, a) for a in observed}
    return [(a, b, lengths[a].get(b, math.inf)) for a, b in itertools.combinations(observed, 2)]


def observe(graph, observed, **options):
    return Problem.from_pairs(distances(graph, observed), vertices=observed, **options)


def is_met(distance, value):
    """`value` is in its JSON form."""
    low, high = value if isinstance(value, list) else (float(value), float(value))
    return (low or 0) <= distance <= (math.inf if high is None else high)


def fits(problem, graph):
    data = problem.to_dict()
    edges = set(map(frozenset, graph.edges))
    lengths = {a: nx.single_source_shortest_path_length(graph, a) for a in problem.names}
    return (
        len(graph) == (problem.fixed_size or len(graph))
        and all(is_met(lengths[a].get(b, math.inf), value) for a, b, value in data["distances"])
        and edges.issuperset(map(frozenset, data.get("required_edges", ())))
        and ("allowed_edges" not in data or edges.issubset(map(frozenset, data["allowed_edges"])))
    )


def graph_of(names, edges):
    graph = nx.empty_graph(names)
    graph.add_edges_from(edges)
    return graph


def all_fitting(problem):
    """Every labelled graph that fits, by trying every set of the edges that could be there."""
    names, data = problem.vertex_names(problem.fixed_size), problem.to_dict()
    pairs = data.get("allowed_edges", list(itertools.combinations(names, 2)))
    candidates = (itertools.compress(pairs, bits) for bits in itertools.product((0, 1), repeat=len(pairs)))
    return [graph for edges in candidates if fits(problem, graph := graph_of(names, edges))]


def renamings(problem, edges):
    """The edge set under each permutation of the hidden vertices."""
    hidden = problem.vertex_names(problem.fixed_size)[len(problem.names) :]
    for order in itertools.permutations(hidden):
        name = dict(zip(hidden, order, strict=True))
        yield frozenset(frozenset(name.get(end, end) for end in pair) for pair in edges)


def class_of(problem, graph):
    return frozenset(renamings(problem, graph.edges))


def random_problem(seed):
    """At most 10 possible edges: full, partial or restricted, connected or not, and sometimes spoilt."""
    rng = random.Random(seed)
    is_restricted = seed % 3 == 2
    size = rng.randint(3, 7 if is_restricted else 5)
    pairs = list(itertools.combinations(range(size), 2))
    allowed = rng.sample(pairs, min(len(pairs), 10))
    graph = graph_of(range(size), (pair for pair in allowed if rng.random() < 0.55))
    observed = range(size if is_restricted else rng.randint(1, size))
    measured = [list(entry) for entry in distances(graph, observed) if seed % 3 == 0 or rng.random() < 0.55]
    if measured and rng.random() < 0.35:
        rng.choice(measured)[2] = rng.choice([1, 2, 3, 4, math.inf])
    required = [pair for pair in pairs if pair[1] in observed and rng.random() < (0.2 if pair in graph.edges else 0.02)]
    return Problem.from_pairs(
        measured,
        vertices=observed,
        vertex_count=size,
        required_edges=required,
        allowed_edges=allowed if is_restricted else None,
    )


def ranged_problem(seed, most_vertices=5):
    """Like `random_problem`, with most distances made into ranges, some open and some wrong."""
    rng, data = random.Random(f"ranges {seed}"), random_problem(seed).to_dict()
    for entry in data["distances"]:
        if entry[2] != "inf" and rng.random() < 0.7:
            low = max(1, entry[2] + rng.choice([-2, -1, 0, 0, 1]))
            entry[2] = rng.choice([[low, low + 1], [low, low + 2], [low, None], [None, low]])
    if "allowed_edges" not in data and data["vertex_count"] == 5:
        data["vertex_count"] = most_vertices
    return Problem.from_dict(data)


def all_graphs(size):
    """The distances in every labelled graph, as an array with 99 for unreachable. Graph k has the edges of k's bits."""
    pairs = list(itertools.combinations(range(size), 2))
    hops = np.full((2 ** len(pairs), size, size), 99, np.int16)
    hops[:, range(size), range(size)] = 0
    for bit, (u, v) in enumerate(pairs):
        has_edge = np.arange(len(hops)) >> bit & 1 == 1
        hops[has_edge, u, v] = hops[has_edge, v, u] = 1
    for via in range(size):
        hops = np.minimum(hops, hops[:, :, [via]] + hops[:, [via]])
    return pairs, hops


def network(size, seed, extra=0.25):
    """A connected graph like a backbone: near neighbours in the plane, joined as a tree and then some."""
    rng = random.Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(size)]
    graph = nx.empty_graph(size)
    for vertex in range(1, size):
        nearest = sorted(range(vertex), key=lambda other: math.dist(points[vertex], points[other]))
        graph.add_edges_from((vertex, other) for other in nearest[: 1 + (rng.random() < extra)])
    return graph


def half_observed(graph, seed=0):
    return observe(graph, sorted(random.Random(seed).sample(list(graph), len(graph) // 2)))


def hard_problem():
    """Its bounds stay far apart for minutes."""
    return observe(nx.random_regular_graph(3, 200, seed=1), range(40))


def fixed_loops(kind, module):
    """Inner loops that always come from `module`, or that are always plain Python if that is None."""
    loops = kind()
    loops.loaded = loops.wait = lambda *_: module
    return loops
