"""How a distance is stored, and how a user's value or array becomes one."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphtomo.errors import InputError, TooLargeError, located, shown
from graphtomo.runtime import limits

Matrix = NDArray[np.int16]
CellNamer = Callable[[int, int], str]

UNMEASURED = -1
# Greater than any distance, and two of them still fit in 16 bits.
UNREACHABLE = 2**14 - 1

_UNMEASURED_WORDS = frozenset({"", "na", "n/a", "#n/a", "nan", "?", "-", "\u2013", "\u2014", "null", "none"})
_UNREACHABLE_WORDS = frozenset({"inf", "+inf", "infinity", "∞"})
_ROWS_AT_ONCE = 256


def parse_distance(value: object) -> int:
    """Read one hop count, as a number or as text.

    >>> parse_distance("2,0"), parse_distance("NA") == UNMEASURED, parse_distance("inf") == UNREACHABLE
    (2, True, True)
    """
    if value is None:
        return UNMEASURED
    if isinstance(value, str):
        return _parse_text(value.strip())
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{shown(value)} is not a number")
    number: Any = value.item() if isinstance(value, np.generic) else value
    return _whole_hops(number, shown(number))


def _parse_text(text: str) -> int:
    if text.lower() in _UNMEASURED_WORDS:
        return UNMEASURED
    if text.lower() in _UNREACHABLE_WORDS:
        return UNREACHABLE
    try:
        number = float(text.replace(",", ".").replace("\u2212", "-").replace("_", "!"))
    except ValueError:
        raise InputError(
            f"{shown(text)} is not a number; write a hop count, NA for not measured, or inf for unreachable"
        ) from None
    if text[-4:] == ",000" and number > 0:
        raise InputError(f"{shown(text)} could be {number:.0f} or {number:.0f}000; write it without the comma")
    # Text such as 1e999 overflows to infinity without meaning "unreachable".
    return _whole_hops(min(number, 1e300), shown(text))


def _whole_hops(number: float, as_written: str) -> int:
    if number != number:
        return UNMEASURED
    if number == math.inf:
        return UNREACHABLE
    if number < 0:
        raise InputError(f"{as_written} is negative; write NA for not measured, or inf for unreachable")
    if number > limits.DISTANCE:
        raise TooLargeError(f"the distance {as_written} is past the limit of {limits.DISTANCE:,}")
    if number != int(number):
        raise InputError(f"{as_written} is a fraction: these are not hop counts, which are whole numbers")
    return int(number)


def distance_text(distance: int) -> str:
    """The inverse of `parse_distance`."""
    return {UNMEASURED: "NA", UNREACHABLE: "inf"}.get(distance) or str(distance)


def encode_array(values: NDArray[Any], cell: CellNamer) -> Matrix:
    """Convert a square array, in which NaN is not measured and infinity is unreachable."""
    matrix = np.empty(values.shape, np.int16)
    for start in range(0, len(values), _ROWS_AT_ONCE):
        block = values[start : start + _ROWS_AT_ONCE]
        target = matrix[start : start + _ROWS_AT_ONCE]
        unusual = np.ones(block.shape, bool)
        if block.dtype.kind in "iuf":
            unusual = ~((block >= 0) & (block <= limits.DISTANCE))
            target[:] = np.where(unusual, 0, block)
            unusual |= target != block
            if block.dtype.kind == "f" and unusual.any():
                target[np.isnan(block)] = UNMEASURED
                target[block == np.inf] = UNREACHABLE
                unusual &= block < np.inf
        for row, column in zip(*np.nonzero(unusual), strict=True) if unusual.any() else ():
            with located(cell(start + row, column)):
                target[row, column] = parse_distance(block[row, column])
    return matrix


def symmetrise(matrix: Matrix, cell: CellNamer) -> None:
    """Fill blank cells from their mirrors, in place, and reject what no distance matrix holds."""
    diagonal = matrix.diagonal()
    if (diagonal > 0).any():
        at = int((diagonal > 0).argmax())
        raise InputError(f"{cell(at, at)}: a vertex is 0 from itself, not {distance_text(diagonal[at])}")
    np.fill_diagonal(matrix, UNMEASURED)
    for start in range(0, len(matrix), _ROWS_AT_ONCE):
        rows = matrix[start : start + _ROWS_AT_ONCE, start:]
        mirror = matrix[start:, start : start + _ROWS_AT_ONCE].T
        larger = np.maximum(rows, mirror)
        smaller = np.minimum(rows, mirror)
        wrong = (larger == 0) | ((smaller != larger) & (smaller != UNMEASURED))
        if wrong.any():
            row, column = (start + int(index) for index in np.argwhere(wrong)[0])
            raise InputError(_describe_wrong_pair(matrix, row, column, cell))
        rows[:] = mirror[:] = larger
    np.fill_diagonal(matrix, 0)


def _describe_wrong_pair(matrix: Matrix, row: int, column: int, cell: CellNamer) -> str:
    there, back = int(matrix[row, column]), int(matrix[column, row])
    if max(there, back) == 0:
        place = cell(row, column) if there == 0 else cell(column, row)
        return f"{place}: two different vertices cannot be 0 apart; leave it blank if it was not measured"
    return (
        f"{cell(row, column)} is {distance_text(there)}, but {cell(column, row)} is {distance_text(back)}; "
        "a distance must be the same both ways (leave a cell blank to use its mirror)"
    )
