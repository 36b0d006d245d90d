"""Runs the inner loops in short batches: as plain Python at first, and compiled once that pays."""

import time
from collections.abc import Callable, Iterator

from graphtomo.exact.above import routing
from graphtomo.exact.below import slot_swaps
from graphtomo.runtime.deadline import Deadline
from graphtomo.runtime.native import NativeModule

_BATCH_SECONDS = 0.05
# Loading Numba takes about this long, so shorter searches never do.
_PLAIN_SECONDS = 1.5

_PLAIN: dict[str, Callable[..., int]] = {
    "route_in_order": routing.route_in_order,
    "rebuild_regions": routing.rebuild_regions,
    "swap_slots": slot_swaps.swap_slots,
}


class Kernels(NativeModule):
    def __init__(self) -> None:
        super().__init__("graphtomo.exact.compiled")
        self._seconds_spent = 0.0

    def batches(self, name: str, moves: int, deadline: Deadline) -> Iterator[tuple[Callable[..., int], int]]:
        """Yield (kernel, batch size) until the sizes add up to `moves`. How they are cut changes no result."""
        batch = 1
        while moves > 0:
            deadline.check()
            compiled = self.poll() if self._seconds_spent > _PLAIN_SECONDS else self.loaded()
            batch = min(batch, moves)
            started = time.perf_counter()
            yield (getattr(compiled, name) if compiled else _PLAIN[name]), batch
            elapsed = time.perf_counter() - started
            self._seconds_spent += elapsed
            moves -= batch
            batch = max(1, min(4 * batch, int(batch * _BATCH_SECONDS / max(elapsed, 1e-6))))
