"""NumPy's .npy files."""

import io
import math
import tokenize

import numpy as np

from graphtomo.errors import InputError
from graphtomo.model.inputs import from_square
from graphtomo.model.measurements import Measurements
from graphtomo.model.problem import Problem
from graphtomo.runtime import limits

MAGIC = np.lib.format.MAGIC_PREFIX


def parse_npy(data: bytes) -> Problem | Measurements:
    """Uses the bytes where they lie: `np.load` would allocate whatever size the header claims."""
    stream, headers = io.BytesIO(data), np.lib.format
    try:
        is_first_version = headers.read_magic(stream) == (1, 0)
        read_header = headers.read_array_header_1_0 if is_first_version else headers.read_array_header_2_0
        shape, is_by_column, dtype = read_header(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise InputError(f"it is not a readable .npy file ({error})") from None
    if dtype.kind not in "iuf":
        raise InputError(f"the array holds {dtype} values; save it as integers or floats")
    limits.require_at_most(limits.NAMED_VERTICES, max(shape, default=0), "the array's longest side")
    if min(shape, default=0) < 0 or math.prod(shape) * dtype.itemsize > len(data) - stream.tell():
        raise InputError(f"the file is too short for an array of shape {shape}")
    values = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return from_square(values.reshape(shape, order="F" if is_by_column else "C"))
