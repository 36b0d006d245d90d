"""The exact engine's inner loops."""

from graphtomo.exact.above import routing
from graphtomo.exact.below import slot_swaps
from graphtomo.runtime.native import Loops

# A search this short is over before loading Numba, let alone compiling, would have paid.
_PLAIN_SECONDS = 1.5


class Kernels(Loops):
    def __init__(self) -> None:
        plain = (routing.lay_scaffold, routing.route_in_order, routing.rebuild_regions, slot_swaps.swap_slots)
        super().__init__("graphtomo.exact.compiled", plain, plain_seconds=_PLAIN_SECONDS, purpose="the exact engine")
