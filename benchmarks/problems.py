"""The benchmark problems. Topologies come from the topohub package; cases/README.md has the credits."""

import itertools
import json
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import topohub

import graphtomo
from graphtomo import Problem

_SMALL = {
    "B": (4, 3, (2, 2, 1)),
    "C": (5, 4, (2, 2, 1, 1, 2, 1)),
    "D": (5, 4, (2, 2, 2, 2, 2, 2)),
    "tree6": (6, 4, (2, 3, 3, 3, 3, 2)),
    "tree8": (8, 4, (2, 5, 5, 5, 5, 2)),
    "tree10": (10, 4, (2, 7, 7, 7, 7, 2)),
    "tree12": (12, 4, (2, 9, 9, 9, 9, 2)),
}


@dataclass(frozen=True)
class Case:
    network: str
    vertices: int
    at_least: int | None
    at_most: int
    observed: list[int]

    def graph(self) -> nx.Graph:
        topology = topohub.get(self.network)
        position = {node["id"]: index for index, node in enumerate(topology["nodes"])}
        graph = nx.empty_graph(len(position))
        graph.add_edges_from((position[link["source"]], position[link["target"]]) for link in topology["edges"])
        graph.remove_edges_from(list(nx.selfloop_edges(graph)))
        return graph

    def problem(self) -> Problem:
        return graphtomo.measure(self.graph(), observed=self.observed)


def cases(name: str) -> list[Case]:
    lines = (Path(__file__).parent / "cases" / f"{name}.jsonl").read_text().splitlines()
    return [Case(**json.loads(line)) for line in lines]


def small_instance(name: str) -> Problem:
    size, observed, distances = _SMALL[name]
    pairs = itertools.combinations(range(1, observed + 1), 2)
    return Problem.from_pairs([(*pair, d) for pair, d in zip(pairs, distances, strict=True)], vertex_count=size)


def with_gaps(problem: Problem, share: float, seed: int) -> Problem:
    """The problem without a random `share` of its measurements."""
    matrix = problem.matrix.astype(float)
    a, b = np.triu_indices(len(matrix), 1)
    removed = np.random.default_rng(seed).permutation(len(a))[: round(share * len(a))]
    matrix[a[removed], b[removed]] = matrix[b[removed], a[removed]] = np.nan
    return Problem.from_matrix(matrix, names=problem.names)


def from_monitors(problem: Problem, monitors: int, seed: int) -> Problem:
    """Only the measurements from a few random vertices to all the others."""
    matrix = np.full(problem.matrix.shape, np.nan)
    rows = np.random.default_rng(seed).permutation(len(matrix))[:monitors]
    matrix[rows] = problem.matrix[rows]
    return Problem.from_matrix(matrix, names=problem.names)
