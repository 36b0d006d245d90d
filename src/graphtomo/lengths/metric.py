"""What distances with lengths imply before any search: the pairs that need a path, pendant edges, and trees."""

from dataclasses import dataclass

import numpy as np

from graphtomo.exact.metric import ShortcutError
from graphtomo.lengths.shape import Link, Segment, Shape, chain_to
from graphtomo.runtime.deadline import Deadline

# With one pair in this many measured, Floyd-Warshall on whole rows beats Dijkstra.
_FLOYD_DENSITY = 20


def direct_shape(most: np.ndarray) -> Shape:
    """An edge for each pair that has an upper bound."""
    a, b = np.nonzero(np.triu(most < np.inf, 1))
    return Shape(
        len(most), len(most), dict(zip(zip(a.tolist(), b.tolist(), strict=True), most[a, b].tolist(), strict=True))
    )


def closure(most: np.ndarray, deadline: Deadline) -> np.ndarray:
    """The shortest chain of measurements between each two vertices."""
    if np.count_nonzero(most < np.inf) * _FLOYD_DENSITY < most.size:
        return direct_shape(most).paths()[0]
    upper = most.copy()
    for via in range(len(upper)):
        deadline.check()
        np.minimum(upper, upper[:, via, None] + upper[via], out=upper)
    return upper


def require_no_shortcut(least: np.ndarray, most: np.ndarray, upper: np.ndarray, noise: float) -> None:
    """`upper` is the closure of `most`. The chain that is reported is the one that falls shortest."""
    if (is_broken := upper + noise < least).any():
        shortfall = np.subtract(least, upper, out=np.zeros_like(upper), where=is_broken)
        a, b = np.unravel_index(shortfall.argmax(), shortfall.shape)
        raise ShortcutError(chain_to(direct_shape(most).paths()[1], int(b), int(a)))


def implied_least(least: np.ndarray, upper: np.ndarray, deadline: Deadline) -> np.ndarray:
    """If r-q is measured, p is at least that far from q, less p's greatest distance from r."""
    lower = np.zeros_like(least)
    for q, row in enumerate(least):
        deadline.check()
        partners = np.flatnonzero(row > 0)
        lower[q] = (row[partners, None] - upper[partners]).max(axis=0, initial=0)
    return np.maximum(lower, lower.T)


def essential_pairs(upper: np.ndarray, noise: float, deadline: Deadline) -> np.ndarray:
    """Rows (a, b) with no named vertex between a and b. Paths for these suffice."""
    pairs = []
    for a, row in enumerate(upper):
        deadline.check()
        uncovered = np.where(np.arange(len(row)) == a, np.inf, row)
        while uncovered[b := int(uncovered.argmin())] < np.inf:
            pairs += [(a, b)] * (a < b)
            uncovered[upper[b] + row[b] <= row + noise] = np.inf
    return np.array(pairs, np.int64).reshape(-1, 2)


@dataclass(frozen=True)
class Peeled:
    """A full matrix without the pendant edges that some shortest graph has. What is left is its core."""

    links: list[Link]
    segments: list[Segment]
    core: np.ndarray
    """The distances between the points at which the pendant edges end."""
    vertices: list[int]
    """The vertex of `links` at each point of the core."""
    names: list[int]
    depths: list[float]
    """For each point of the core, a named vertex that hangs from it, and how far away that is."""


def peel(distances: np.ndarray, noise: float, deadline: Deadline) -> Peeled:
    """All paths from a share their first (d(a,b) + d(a,c) - d(b,c)) / 2, for the b and c that make this least."""
    core, count = distances.copy(), len(distances)
    vertices, depths, is_left = list(range(count)), [0.0] * count, np.ones(count, bool)
    links: list[Link] = []
    segments: list[Segment] = []
    waiting = list(range(count))
    while waiting and is_left.sum() > 1:
        deadline.check()
        if not is_left[a := waiting.pop()]:
            continue
        others = np.flatnonzero(is_left & (np.arange(count) != a))
        row = core[a, others]
        length = float((row[:, None] + row - core[np.ix_(others, others)]).min() / 2)
        if length <= noise:
            continue
        nearest = int(others[row.argmin()])
        segments.append((a, nearest, depths[a], depths[a] + length))
        has_landed = bool(row.min() - length <= noise)
        links.append((vertices[a], vertices[nearest] if has_landed else count + len(links), length))
        vertices[a], depths[a], is_left[a] = links[-1][1], depths[a] + length, not has_landed
        core[a, others] = core[others, a] = row - length
        waiting += [nearest] * has_landed
    left = np.flatnonzero(is_left).tolist()
    return Peeled(
        links, segments, core[np.ix_(left, left)], [vertices[a] for a in left], left, [depths[a] for a in left]
    )


def realise_tree(distances: np.ndarray, slack: float, deadline: Deadline) -> tuple[list[Link], list[Segment]] | None:
    """The tree with these distances, to within `slack` in each four-point sum, in O(m²). None if there is none.

    Each named vertex branches off the tree so far where its path from the first leaves the others.
    """
    count, from_root = len(distances), distances[0]
    parent, depth = [-1] * count, from_root.tolist()
    segments: list[Segment] = []
    for a in range(1, count):
        deadline.check()
        shared = (from_root[a] + from_root[:a] - distances[a, :a]) / 2
        relative = int(shared.argmax())
        shared_by_relative = (from_root[relative] + from_root[:a] - distances[relative, :a]) / 2
        fork = float(shared[relative])
        is_inside = -slack <= fork <= min(depth[a], from_root[relative]) + slack
        if not is_inside or abs(shared - np.minimum(shared_by_relative, fork)).max() > slack:
            return None
        fork, below = min(max(fork, 0.0), depth[a], depth[relative]), relative
        while below and depth[parent[below]] >= fork:
            below = parent[below]
        if below and depth[below] > fork:
            parent.append(parent[below])
            depth.append(fork)
            parent[below] = below = len(parent) - 1
        parent[a] = below
        segments += [(0, a, fork, depth[a])] * (depth[a] > fork)
    return [(v, up, depth[v] - depth[up]) for v, up in enumerate(parent) if up >= 0], segments
