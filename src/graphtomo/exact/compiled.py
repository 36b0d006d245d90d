"""The loops of `routing.py` and `slot_swaps.py`, compiled by Numba when this module is imported."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from graphtomo.exact.above import routing
from graphtomo.exact.above.construction import empty_draft
from graphtomo.exact.below import slot_swaps
from graphtomo.exact.pieces import Piece
from graphtomo.runtime.jit import kernel, make_callable


# Plain Python wants whole-row NumPy calls for these two, and Numba wants loops that it can vectorise.
@overload(routing.absorb, jit_options={"_nrt": False})
def _absorb(upper: Any, lower: Any, vertex: Any, source: Any, length: Any) -> Callable[..., bool]:
    def loop(upper: Any, lower: Any, vertex: Any, source: Any, length: Any) -> Any:
        step, change = np.int16(length), np.int16(0)
        own_upper, own_lower = upper[vertex], lower[vertex]
        source_upper, source_lower = upper[source], lower[source]
        for q in range(len(own_upper)):
            nearer = min(own_upper[q], np.int16(source_upper[q] + step))
            farther = max(own_lower[q], np.int16(source_lower[q] - step))
            change = np.int16(change | (nearer ^ own_upper[q]) | (farther ^ own_lower[q]))
            own_upper[q], own_lower[q] = nearer, farther
        return change != 0

    return loop


@overload(routing.is_safe, jit_options={"_nrt": False})
def _is_safe(upper: Any, lower: Any, u: Any, v: Any, length: Any) -> Callable[..., bool]:
    def loop(upper: Any, lower: Any, u: Any, v: Any, length: Any) -> Any:
        needed = np.int16(0)
        least, most = lower[u], upper[v]
        for q in range(len(least)):
            needed = max(needed, np.int16(least[q] - most[q]))
        return needed <= length

    return loop


_ALLOCATING = {"find_hosts", "plan_route", "route", "route_in_order", "pairs_through_region"}

make_callable(routing, allocating=_ALLOCATING, skipped=("absorb", "is_safe"))
make_callable(slot_swaps)

lay_scaffold = kernel(routing.lay_scaffold, beside=__name__)
route_in_order = kernel(routing.route_in_order, beside=__name__)
rebuild_regions = kernel(routing.rebuild_regions, beside=__name__)
swap_slots = kernel(slot_swaps.swap_slots, beside=__name__)


def _compile_now() -> None:
    """Call each kernel with nothing to do. Numba compiles at the first call."""
    rng, nothing, origin = np.random.default_rng(0), np.empty(0, np.int32), np.zeros((1, 1), np.int16)
    draft = empty_draft(Piece(np.arange(1), origin, origin, np.empty((0, 3), int), frozenset(), settled=True))
    lay_scaffold(draft, np.empty((0, 2), np.int64), np.empty(0, bool))
    route_in_order(draft, np.empty(0, np.int64), rng, 0)
    rebuild_regions(draft, draft.routes, 0, 0, 0, rng)
    swap_slots(slot_swaps.start_selection(np.zeros(1, np.int64), nothing, nothing), nothing, 0, 0, 0, rng)


_compile_now()
