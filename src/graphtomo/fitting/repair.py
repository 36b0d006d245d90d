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

_REWEIGHTINGS = 3
_MOST_READINGS = 100_000


def repaired(data: Measurements, deadline: Deadline) -> Measurements:
    """One distance for each pair that has a finite reading. A range counts as its middle.

    A linear programme finds the least total change. Solving it again, with the readings that changed much made cheap
    to change, gathers the change on few. If that takes too long, each distance is cut to its shortest chain instead.
    """
    data, named = data.only(data.high < np.inf), len(data.names)
    values, noise = (data.low + data.high) / 2, noise_of(data.high)
    ends = np.sort(np.column_stack([data.first, data.second]), axis=1)
    pairs, pair_of = np.unique(ends, axis=0, return_inverse=True)
    pair_of, distances = pair_of.ravel(), None
    if 0 < len(values) <= _MOST_READINGS:
        with contextlib.suppress(OutOfTimeError):
            programme = _least_change(values, pair_of, len(pairs))
            for _ in range(_REWEIGHTINGS):
                if (found := nearest_metric(named, pairs, programme, noise, deadline)) is None:
                    break
                distances, change = found, abs(found[pair_of] - values)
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


def _least_change(values: np.ndarray, pair_of: np.ndarray, pairs: int) -> Programme:
    """Its variables are the distance of each pair, and then the change of each reading."""
    costs = np.append(np.zeros(pairs), np.ones(len(values)))
    programme = Programme(costs, np.tile([0, np.inf], (len(costs), 1)), float(values.max()))
    columns = np.column_stack([pair_of, pairs + np.arange(len(values))])
    for sign in (1, -1):
        programme.add_rows(columns, np.tile([sign, -1], (len(values), 1)), sign * values)
    return programme
