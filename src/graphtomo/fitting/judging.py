"""Says how good a fit is, and which vertices account for its corrections."""

import numpy as np

from graphtomo.model.measurements import Measurements
from graphtomo.model.phrases import counted, listed
from graphtomo.model.results import Quality

# The greatest share of overruled readings for each verdict, leaving those of suspects aside.
_GOOD, _ROUGH = 0.1, 0.3
# A suspect has at least this many corrections, and this share of its readings, and luck would seldom give it so many.
_FEWEST_CORRECTIONS, _LEAST_SHARE, _BY_LUCK = 3, 0.1, 0.02
_MOST_SUSPECTS_SHARE = 0.2


def suspects(data: Measurements, is_wrong: np.ndarray) -> list[int]:
    """First the vertices whose pairs have no reading that is met, then those whose readings merely disagree."""
    codes = np.minimum(data.first, data.second).astype(np.int64) * len(data.names) + np.maximum(data.first, data.second)
    pairs, pair_of = np.unique(codes, return_inverse=True)
    is_overruled = np.bincount(pair_of, ~is_wrong, len(pairs)) == 0
    found = _standing_out(len(data.names), np.divmod(pairs, len(data.names)), is_overruled, [])
    return _standing_out(len(data.names), (data.first, data.second), is_wrong, found)


def _standing_out(named: int, ends: tuple[np.ndarray, np.ndarray], is_wrong: np.ndarray, found: list[int]) -> list[int]:
    """The worst vertex is set aside with its readings, and so on, while it stands out from the rest."""
    from scipy.special import bdtrc

    first, second = ends
    while len(found) < _MOST_SUSPECTS_SHARE * named:
        is_left = ~np.isin(first, found) & ~np.isin(second, found)
        readings, wrong = (
            np.bincount(first[chosen], minlength=named) + np.bincount(second[chosen], minlength=named)
            for chosen in (is_left, is_left & is_wrong)
        )
        rate_elsewhere = (wrong.sum() / 2 - wrong + 0.5) / (readings.sum() / 2 - readings + 1)
        is_many = (wrong >= _FEWEST_CORRECTIONS) & (wrong >= _LEAST_SHARE * readings)
        chance = np.where(is_many, bdtrc(np.maximum(wrong - 1, 0), readings, rate_elsewhere), 1)
        if chance.min() * named > _BY_LUCK:
            break
        found = [*found, int(chance.argmin())]
    return found


def verdict(data: Measurements, is_wrong: np.ndarray, suspected: list[int]) -> tuple[Quality, str]:
    total, wrong = len(data), int(is_wrong.sum())
    if not wrong:
        return Quality.EXACT, f"the graph meets all {counted(total, 'measurement')}"
    is_aside = np.isin(data.first, suspected) | np.isin(data.second, suspected)
    share = is_wrong[~is_aside].sum() / max(1, (~is_aside).sum())
    said = (
        f"the graph meets {total - wrong:,} of the {counted(total, 'measurement')} ({(total - wrong) * 100 // total} %)"
    )
    if suspected:
        names = listed([data.names[vertex] for vertex in suspected])
        said += f"; {is_wrong[is_aside].sum():,} of the other {wrong:,} involve {names}"
    if share <= _GOOD and wrong <= _ROUGH * total:
        return Quality.GOOD, said
    if share <= _ROUGH:
        return Quality.ROUGH, f"{said}. Trust its outline, but not its details"
    return Quality.POOR, f"{said}. No graph that was found explains these data well, so do not rely on this one"
