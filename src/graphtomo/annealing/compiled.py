"""The annealer's loop, compiled by Numba when this module is imported."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload

from graphtomo.annealing import lanes, moves, state
from graphtomo.annealing.annealer import Annealer, Prices, ReadingTable
from graphtomo.model.numbered import NumberedGraph
from graphtomo.runtime.jit import kernel, make_callable

_ROW = ir.VectorType(ir.IntType(16), lanes.LANES)


def _as_vectors(plain: Callable[..., Any]) -> Callable[[Callable[..., Any]], None]:
    """Compile `plain` from a function that builds the target's new row out of its old one and the source's.

    The compiled form returns whether the row changed. Left to itself, LLVM does not vectorise loops this short.
    """

    def register(combine: Callable[..., Any]) -> None:
        @intrinsic
        def operation(context: Any, rows: Any, target: Any, source: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
                data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
                start = builder.bitcast(data, _ROW.as_pointer())
                places = [builder.gep(start, [number], source_etype=_ROW) for number in arguments[1:]]
                old, other = (builder.load(place, align=2, typ=_ROW) for place in places)
                new = combine(builder, old, other)
                builder.store(new, places[0], align=2)
                changed = builder.bitcast(builder.icmp_signed("!=", new, old), ir.IntType(lanes.LANES))
                return builder.icmp_unsigned("!=", changed, changed.type(0))

            return numba.boolean(rows, numba.int64, numba.int64), generate

        @overload(plain, jit_options={"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}, strict=False)
        def _(rows: Any, target: Any, source: Any) -> Callable[..., Any]:
            return lambda rows, target, source: operation(rows, target, source)

    return register


def _all(value: int) -> Any:
    return _ROW([value] * lanes.LANES)


def _least(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed("<", a, b), a, b)


def _forgotten(builder: Any, row: Any, nearest: Any) -> Any:
    is_lost = builder.and_(builder.icmp_signed(">", row, _all(0)), builder.icmp_signed("<=", row, nearest))
    return builder.select(is_lost, _all(lanes.FAR), row)


_as_vectors(lanes.copy_row)(lambda builder, row, source: source)
_as_vectors(lanes.keep_least)(_least)
_as_vectors(lanes.forget_unsupported)(_forgotten)
_as_vectors(lanes.shorten)(lambda builder, row, nearest: _least(builder, row, builder.add(nearest, _all(1))))

make_callable(state, inlined=("has_edge", "hops", "error_of", "update_block", "misfit_change", "finish"))
make_callable(moves, inlined=("pick", "propose", "trim", "wrong_reading"))
anneal = kernel(moves.anneal, beside=__name__)


def _compile_now() -> None:
    """Call the kernel with nothing to do. Numba compiles at the first call."""
    one = np.ones(1, int)
    table = ReadingTable(2, one - 1, one, one, one, np.ones(1))
    annealer = Annealer(table, NumberedGraph(2, frozenset()), Prices.flat(1, 1, 1, 1), np.random.default_rng(0))
    anneal(annealer.network, annealer.distances, annealer.readings, 1.0, 0, annealer.rng)


_compile_now()
