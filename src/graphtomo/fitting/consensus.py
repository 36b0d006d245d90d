"""The distances that most readings agree on, found before there is any graph. It scales where annealing does not.

Readings are taken shortest first. One becomes a link if the paths through it would meet other readings too, and would
undercut few. A lone error meets only itself, and one that is too short undercuts all that lie behind it.
"""

import math

import numpy as np

from graphtomo.lengths.shortcuts import Shortcut
from graphtomo.model.distances import UNREACHABLE, Matrix
from graphtomo.runtime.deadline import Deadline

# A link that saves one hop must meet this many readings. Fewer lets errors in, and more overrules odd corners.
_FEWEST_MET = 3
# A true link undercuts the readings that are too long by error: at most this many for each that it meets.
_UNDERCUT_BY_ERROR = 0.2


def agreed_distances(readings: Matrix, deadline: Deadline) -> Matrix:
    """They obey the triangle inequality. `UNREACHABLE` stands for not measured, and in the result for not linked.

    Once the time is up, only the readings that link new parts are looked at.
    """
    readings = readings.copy()
    agreed = np.where(np.eye(len(readings), dtype=bool), 0, UNREACHABLE).astype(np.int16)
    hops, is_late = -1, False
    while True:
        is_open = agreed == UNREACHABLE if is_late else agreed > readings
        if (hops := int(readings.min(initial=UNREACHABLE, where=(readings > hops) & is_open))) == UNREACHABLE:
            return agreed
        for a, b in np.argwhere(np.triu((readings == hops) & is_open)).tolist():
            if agreed[a, b] == UNREACHABLE or (
                agreed[a, b] > hops and not (is_late := is_late or not deadline.remaining)
            ):
                _try_link(readings, agreed, a, b)


def _try_link(readings: Matrix, agreed: Matrix, a: int, b: int) -> None:
    hops, is_slight = readings[a, b], agreed[a, b] == readings[a, b] + 1
    link = Shortcut(agreed, a, b, hops, UNREACHABLE)
    if is_slight and math.prod(map(len, link.sides)) < _FEWEST_MET:
        return
    # No vertex is further from one end than from the other by more than the link's length.
    apart = abs(readings[a] - readings[b])[np.maximum(readings[a], readings[b]) < UNREACHABLE]
    is_too_short = _are_many(np.count_nonzero(apart > hops), np.count_nonzero(apart == hops) - 2)
    if not is_too_short:
        block, through = np.ix_(*link.sides), link.through()
        read = np.where(through < agreed[block], readings[block], UNREACHABLE)
        met, undercut = np.count_nonzero(read == through), np.count_nonzero((read > through) & (read < UNREACHABLE))
        is_too_short = _are_many(undercut, met)
        if not is_too_short and not (is_slight and met - undercut < _FEWEST_MET):
            link.add(through)
    if is_too_short:
        readings[a, b] = readings[b, a] = hops + 1


def _are_many(undercut: int | np.integer, met: int | np.integer) -> bool:
    return bool(undercut > _UNDERCUT_BY_ERROR * met + 1)
