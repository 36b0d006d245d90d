"""Rebuilding and verifying a tree from its leaf distances, against scikit-bio's neighbour joining."""

import math
import random
import tracemalloc
from pathlib import Path

import networkx as nx
from skbio import DistanceMatrix
from skbio.tree import nj

import graphtomo
from benchmarks.measuring import table, timed

_LEAVES = (450, 1500, 4500)


def _random_phylogeny(leaves: int) -> nx.Graph:
    """Split a random leaf until there are enough."""
    rng, tree, tips = random.Random(0), nx.star_graph(3), [1, 2, 3]
    while len(tips) < leaves:
        parent = tips.pop(rng.randrange(len(tips)))
        tips += [len(tree), len(tree) + 1]
        tree.add_edges_from((parent, child) for child in tips[-2:])
    return tree


def _compare(name: str, tree: nx.Graph) -> tuple[str, int, float, float, float, float]:
    matrix = graphtomo.measure(tree).matrix.astype(float)
    ours, solution = timed(graphtomo.solve, matrix, repeats=3)
    assert nx.is_tree(solution.graph)
    assert len(solution.graph) == len(tree)
    theirs, _ = timed(nj, DistanceMatrix(matrix), repeats=2)
    tracemalloc.start()
    graphtomo.solve(matrix)
    megabytes = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return name, len(matrix), ours, megabytes, theirs, theirs / ours


def run(tree_file: Path | None) -> None:
    rows = [_compare("random", _random_phylogeny(leaves)) for leaves in _LEAVES]
    given = [_compare(tree_file.stem, graphtomo.read_graph(tree_file))] if tree_file else []
    table(("tree", "leaves", "graphtomo s", "graphtomo MB", "neighbour joining s", "ratio"), rows + given)
    time, memory = (math.log(rows[-1][i] / rows[0][i], _LEAVES[-1] / _LEAVES[0]) for i in (2, 3))
    print(f"\nFrom {_LEAVES[0]} to {_LEAVES[-1]:,} leaves, time grows as m^{time:.2f} and memory as m^{memory:.2f}.")
