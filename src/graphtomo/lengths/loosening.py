"""Makes a graph simpler and shorter where its distances have room to change."""

from collections.abc import Iterator

import numpy as np

from graphtomo.lengths.programmes import best_lengths
from graphtomo.lengths.shape import Shape, noise_of
from graphtomo.runtime.deadline import Deadline


def loosened(shape: Shape, least: np.ndarray, most: np.ndarray, deadline: Deadline) -> Iterator[Shape]:
    """Yield ever shorter graphs within the bounds: drop the longest edges that can go, then shrink the others."""
    noise = noise_of(most)
    while True:
        before = shape.total
        for pair in sorted(shape.lengths, key=shape.lengths.__getitem__, reverse=True):
            deadline.check()
            fewer = Shape(
                shape.named, shape.size, {other: length for other, length in shape.lengths.items() if other != pair}
            )
            if (fewer.paths(deadline)[0] <= most + noise).all():
                shape = fewer
                yield Shape.tidied(shape.named, shape.links())
        shape = Shape.tidied(shape.named, shape.links())
        shrunk = best_lengths(shape, least, most, deadline)
        if shrunk is not None and shrunk.total < shape.total - noise:
            yield (shape := shrunk)
        if shape.total > before * (1 - 1e-3):
            return
