"""What one more link does to a table of shortest distances."""

import math

import numpy as np


class Shortcut:
    """Only the distances from its one side to its other can change. Any that reach `far` count as not linked."""

    def __init__(self, paths: np.ndarray, a: int, b: int, length: float, far: float = math.inf) -> None:
        self._paths, self._ends, self._length, self._far = paths, (a, b), length, far
        self.sides = np.flatnonzero(paths[a] + length < paths[b]), np.flatnonzero(paths[b] + length < paths[a])

    def through(self) -> np.ndarray:
        """From each vertex of the one side to each of the other, by way of the link."""
        (a, b), (near_a, near_b) = self._ends, self.sides
        return np.minimum(self._paths[a, near_a, None] + self._length, self._far) + self._paths[b, near_b]

    def add(self, through: np.ndarray) -> None:
        block = np.ix_(*self.sides)
        self._paths[block] = shorter = np.minimum(self._paths[block], through)
        self._paths[np.ix_(*self.sides[::-1])] = shorter.T
