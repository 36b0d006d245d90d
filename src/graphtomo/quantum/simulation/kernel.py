"""The Numba kernel: runs a program on blocks of 4,096 inputs, one bit each. It compiles on import."""

from functools import partial
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from graphtomo.quantum.simulation.block_size import BLOCK_BITS, BLOCK_WORDS
from graphtomo.quantum.simulation.boolean_network import XOR
from graphtomo.runtime.jit import kernel


@intrinsic
def _operate(context: Any, registers: Any, target: Any, left: Any, right: Any, is_xor: Any) -> Any:
    """One operation on whole registers, as a single LLVM vector, so it gets the widest instructions here.

    `left` and `right` are twice a register's number, plus 1 to negate it.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        vector = ir.VectorType(word, BLOCK_WORDS)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        rows = builder.bitcast(data, vector.as_pointer())

        def row(number: Any) -> Any:
            return builder.gep(rows, [number], source_etype=vector)

        def load(operand: Any) -> Any:
            negation = builder.neg(builder.and_(operand, word(1)))
            first_lane = builder.insert_element(vector(None), negation, word(0))
            mask = builder.shuffle_vector(first_lane, first_lane, ir.VectorType(ir.IntType(32), BLOCK_WORDS)(None))
            return builder.xor(builder.load(row(builder.lshr(operand, word(1))), align=8, typ=vector), mask)

        with builder.if_else(arguments[4], likely=False) as branches:
            for branch, combine in zip(branches, (builder.xor, builder.and_), strict=True):
                with branch:
                    builder.store(combine(load(arguments[2]), load(arguments[3])), row(arguments[1]), align=8)
        return context.get_dummy_value()

    return numba.void(registers, numba.int64, numba.int64, numba.int64, numba.boolean), generate


@partial(kernel, signature="void(i8[:, ::1], i8, i8, u8[:, ::1], i8[::1], u8[:, ::1])")
def run_blocks(
    program: np.ndarray,
    inputs: int,
    output: int,
    registers: np.ndarray,
    blocks: np.ndarray,
    results: np.ndarray,
) -> None:
    """The first inputs' registers hold their lane patterns already. A block's number sets the others."""
    for index in range(len(blocks)):
        for bit in range(inputs - BLOCK_BITS):
            _operate(registers, 1 + BLOCK_BITS + bit, 1, blocks[index] >> bit & 1, False)
        for step in range(len(program)):
            _operate(registers, program[step, 1], program[step, 2], program[step, 3], program[step, 0] == XOR)
        for word in range(BLOCK_WORDS):
            value = registers[output >> 1, word]
            results[index, word] = ~value if output & 1 else value
