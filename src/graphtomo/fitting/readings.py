"""Turns measured hop counts into the annealer's table, deciding first which names are one vertex."""

import networkx as nx
import numpy as np

from graphtomo.annealing.annealer import ReadingTable
from graphtomo.annealing.lanes import FAR
from graphtomo.errors import note
from graphtomo.model.measurements import Measurements


def vertex_of_each_name(data: Measurements) -> np.ndarray:
    """A pair that mostly reads 0 is one vertex, under its first name, unless their other distances mostly differ."""
    vertex = np.arange(len(data.names))
    is_zero = data.high == 0
    if not is_zero.any():
        return vertex
    votes = np.zeros((len(vertex),) * 2)
    np.add.at(
        votes, (np.minimum(data.first, data.second), np.maximum(data.first, data.second)), np.where(is_zero, 1, -1)
    )
    least, most = data.matrices()
    same: nx.Graph = nx.Graph()
    doubtful = None
    for a, b in np.argwhere(votes > 0).tolist():
        is_common = (most[a] < np.inf) & (most[b] < np.inf) & (vertex != a) & (vertex != b)
        # Readings that disagree have their ends crossed, so compare the spans that they cover.
        low, high = np.minimum(least[[a, b]], most[[a, b]]), np.maximum(least[[a, b]], most[[a, b]])
        differing = np.count_nonzero(is_common & (low.max(axis=0) > high.min(axis=0)))
        if 2 * differing <= is_common.sum():
            same.add_edge(a, b)
            doubtful = doubtful or (differing and (data.names[a], data.names[b]))
    if doubtful:
        note(merging_remark(*doubtful))
    for group in nx.connected_components(same):
        vertex[list(group)] = min(group)
    return vertex


def merging_remark(a: str, b: str) -> str:
    return f"{a} and {b} were merged, although some of their distances differ; if 0 means not measured, leave it blank"


def reading_table(data: Measurements, vertex: np.ndarray, *, hosts: bool = False) -> ReadingTable:
    kept, number = np.unique(vertex, return_inverse=True)
    a, b = number[data.first], number[data.second]
    # Two vertices are at least 1 apart, so a zero between them is wrong in any graph, and just says that they are near.
    # Hosts that are 1 apart share a router first, and get their own edge at the end.
    low, high = (np.clip(ends[a != b], 1 + hosts, FAR).astype(np.int64) for ends in (data.low, data.high))
    a, b = a[a != b], b[a != b]
    pair = np.minimum(a, b) * len(kept) + np.maximum(a, b)
    # The readings of one pair tend to be wrong together, so two of them are worth less than two pairs.
    return ReadingTable(len(kept), a, b, low, high, np.bincount(pair)[pair] ** -0.5, hosts)
