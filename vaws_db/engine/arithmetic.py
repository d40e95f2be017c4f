"""Operations that take most of the kernel's time, in forms that the compiler does not find by itself."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from vaws_db.engine.jit import kernel

_intrinsic: Callable[..., Callable[..., Any]] = intrinsic  # callers leave out the first parameter

_PARTS = 256
_POWERS = 2.0 ** (np.arange(_PARTS) / _PARTS)
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest whole number in the low bits


@kernel
def exp(x: float) -> float:
    """e^x within 1e-13 of itself for |x| up to 700, and flat beyond. Unlike the C library's, it can be inlined."""
    parts = min(max(x, -700.0), 700.0) * (_PARTS / math.log(2))
    rounded = np.float64(parts + _ROUNDER)
    rest, whole = (parts - (rounded - _ROUNDER)) * (math.log(2) / _PARTS), rounded.view(np.int64)
    power = np.int64(np.float64(_POWERS[whole & (_PARTS - 1)]).view(np.int64) + (whole >> 8 << 52)).view(np.float64)
    return float(power + power * (rest + rest * rest * (0.5 + rest * (1 / 6 + rest * (1 / 24)))))


@_intrinsic
def weighted_sum_of_rows(_: Any, matrix: Any, rows: Any, weights: Any) -> Any:
    """`sum(weight * matrix[row] for row, weight in zip(rows, weights))` as a tuple, for a matrix of four columns.

    It is that loop, in that order, with the four columns in one vector register.
    """
    result = types.UniTuple(types.float64, 4)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        matrix, rows, weights = (
            context.make_array(kind)(context, builder, value) for kind, value in zip(signature.args, args, strict=True)
        )
        vector, lanes = ir.VectorType(ir.DoubleType(), 4), [ir.IntType(32)(lane) for lane in range(4)]
        total = cgutils.alloca_once_value(builder, vector([0.0] * 4))
        with cgutils.for_range(builder, rows.nitems) as loop:
            row, weight = (builder.load(builder.gep(array.data, [loop.index])) for array in (rows, weights))
            start = builder.gep(matrix.data, [builder.mul(builder.zext(row, loop.index.type), loop.index.type(4))])
            spread = vector(None)
            for lane in lanes:
                spread = builder.insert_element(spread, weight, lane)
            product = builder.fmul(spread, builder.load(builder.bitcast(start, vector.as_pointer()), align=8))
            builder.store(builder.fadd(builder.load(total), product), total)
        return context.make_tuple(builder, result, [builder.extract_element(builder.load(total), i) for i in lanes])

    contiguous = (types.float64[:, ::1], types.uint32[::1], types.float64[::1])
    return result(*contiguous), generate


@_intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""
    return types.int64(types.int64), lambda context, builder, signature, args: builder.cttz(args[0], cgutils.true_bit)
