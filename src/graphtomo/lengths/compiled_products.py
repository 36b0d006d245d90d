"""The loop of `products.py`, compiled by Numba when this module is imported."""

from graphtomo.lengths import products
from graphtomo.runtime.jit import kernel

# No sum is NaN, which lets LLVM vectorise the minimum.
multiply_single, multiply_double = (
    kernel(
        products.multiply,
        f"void({kind}[:, ::1], {kind}[:, ::1], {kind}[:, ::1])",
        beside=__name__,
        fastmath={"nnan", "nsz"},
    )
    for kind in ("f4", "f8")
)
