"""For lengths: the distances that obey the triangle inequality and change the fewest readings, or nearly."""

import contextlib
from dataclasses import replace

import numpy as np

from graphtomo.errors import OutOfTimeError
from graphtomo.lengths.metric import closure
from graphtomo.lengths.programmes import Programme, nearest_metric
from graphtomo.lengths.shape import noise_of
from graphtomo.model.measurements import Measurements
from graphtomo.runtime.deadline import Deadline

# Each solves the programme again. Later ones seldom change which readings are overruled.
_REWEIGHTINGS = 3
# Past this many, HiGHS would not finish in a minute.
_MOST_READINGS = 100_000


def repaired(data: Measurements, deadline: Deadline) -> Measurements:
    """One distance for each pair that has a finite reading. A range is met anywhere inside it.

    A linear programme finds the least total change. Solving it again, with the readings that changed much made cheap
    to change, gathers the change on few. If that takes too long, each distance is cut to its shortest chain instead.
    """
    data, named = data.only(data.low < np.inf), len(data.names)
    # A range from 0 is taken from its middle, so that it merges no names.
    low, noise = np.where(data.low > 0, data.low, data.high / 2), noise_of(data.low)
    values = np.where(data.high < np.inf, data.high, low)
    ends = np.sort(np.column_stack([data.first, data.second]), axis=1)
    pairs, pair_of = np.unique(ends, axis=0, return_inverse=True)
    pair_of, distances = pair_of.ravel(), None
    if 0 < len(values) <= _MOST_READINGS:
        with contextlib.suppress(OutOfTimeError):
            programme = _least_change(low, data.high, pair_of, len(pairs))
            for _ in range(_REWEIGHTINGS):
                if (found := nearest_metric(named, pairs, programme, noise, deadline)) is None:
                    break
                distances, change = found, abs(found[pair_of] - found[pair_of].clip(low, data.high))
                if not (change > noise).any():
                    break
                programme.costs[len(pairs) :] = 1 / (1 + change / np.median(change[change > noise]))
    if distances is None:
        most = np.where(np.eye(named), 0, np.inf)
        most[ends[:, 0], ends[:, 1]] = most[ends[:, 1], ends[:, 0]] = values
        distances = closure(most, Deadline())[pairs[:, 0], pairs[:, 1]]
    first, second = pairs.T
    return replace(
        data, first=first, second=second, low=distances, high=distances, origin=replace(data.origin, place=None)
    )


def _least_change(low: np.ndarray, high: np.ndarray, pair_of: np.ndarray, pairs: int) -> Programme:
    """Its variables are the distance of each pair, and then the change of each reading."""
    costs = np.append(np.zeros(pairs), np.ones(len(low)))
    programme = Programme(costs, np.tile([0, np.inf], (len(costs), 1)), float(low.max()))
    columns = np.column_stack([pair_of, pairs + np.arange(len(low))])
    for sign, ends in ((1, high), (-1, low)):
        is_bound = ends < np.inf
        programme.add_rows(columns[is_bound], np.tile([sign, -1], (is_bound.sum(), 1)), sign * ends[is_bound])
    return programme
