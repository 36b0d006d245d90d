"""The greedy spanner: the simplest graph for a stretch, which every other must beat."""

import numpy as np

from graphtomo.lengths.shape import Link, Shape

_PAIRS_AT_ONCE = 4096


def greedy_spanner(lengths: np.ndarray, allowed: np.ndarray, give_up_at: float) -> Shape | None:
    """Give each pair, shortest first, a direct edge if its path so far is longer than `allowed`.

    None once the total length passes `give_up_at`.
    """
    first, second = (ends.astype(np.int32) for ends in np.nonzero(np.triu(allowed < np.inf, 1)))
    order = np.argsort(lengths[first, second], kind="stable")
    paths, total = np.where(np.eye(len(lengths), dtype=bool), 0, np.inf), 0.0
    links: list[Link] = []
    for start in range(0, len(order), _PAIRS_AT_ONCE):
        ends = first[order[start : start + _PAIRS_AT_ONCE]], second[order[start : start + _PAIRS_AT_ONCE]]
        for a, b in np.column_stack(ends)[paths[ends] > allowed[ends]].tolist():
            if paths[a, b] > allowed[a, b]:
                links.append((a, b, float(lengths[a, b])))
                if (total := total + links[-1][2]) > give_up_at:
                    return None
                add_link(paths, *links[-1])
    return Shape.tidied(len(lengths), links)


def add_link(paths: np.ndarray, a: int, b: int, length: float) -> None:
    """Update all distances. Only those from a's side of the link to b's side can change."""
    near_a, near_b = np.flatnonzero(paths[a] + length < paths[b]), np.flatnonzero(paths[b] + length < paths[a])
    shorter = np.minimum(paths[np.ix_(near_a, near_b)], paths[a, near_a, None] + length + paths[b, near_b])
    paths[np.ix_(near_a, near_b)], paths[np.ix_(near_b, near_a)] = shorter, shorter.T
