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

_PART_BITS = 8
_PARTS = 2**_PART_BITS  # into which each doubling is divided
_POWERS = 2.0 ** (np.arange(_PARTS) / _PARTS)
_MANTISSA_BITS = 52
_ROUNDER = 1.5 * 2.0**_MANTISSA_BITS  # adding it leaves the nearest whole number in the low bits


@kernel
def exp(x: float) -> float:
    """Return e^x, within 1e-13 of itself for |x| up to 700 and flat beyond. Unlike the C library's, it vectorises.

    It splits x into whole doublings, whole parts of a doubling, and a small rest. The first go into the exponent bits,
    the second are looked up, and the rest takes a short series.
    """
    parts = min(max(x, -700.0), 700.0) * (_PARTS / math.log(2))
    rounded = np.float64(parts + _ROUNDER)
    whole_parts = rounded.view(np.int64)
    rest = (parts - (rounded - _ROUNDER)) * (math.log(2) / _PARTS)

    doublings = whole_parts >> _PART_BITS
    power_bits = np.float64(_POWERS[whole_parts & (_PARTS - 1)]).view(np.int64)
    power = np.int64(power_bits + (doublings << _MANTISSA_BITS)).view(np.float64)
    series = rest + rest * rest * (0.5 + rest * (1 / 6 + rest * (1 / 24)))  # e^rest − 1
    return float(power + power * series)


@_intrinsic
def weighted_sum_of_rows(_: Any, matrix: Any, rows: Any, weights: Any) -> Any:
    """Return `sum(weight * matrix[row] for row, weight in zip(rows, weights))` as a tuple, for four columns.

    It is that loop, in that order, with the four columns in one vector register.
    """
    columns = 4
    result = types.UniTuple(types.float64, columns)
    signature = result(types.float64[:, ::1], types.uint32[::1], types.float64[::1])

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def array(position: int) -> Any:
            return context.make_array(signature.args[position])(context, builder, args[position])

        matrix = array(0)
        rows = array(1)
        weights = array(2)
        vector = ir.VectorType(ir.DoubleType(), columns)
        lanes = [ir.IntType(32)(lane) for lane in range(columns)]

        total = cgutils.alloca_once_value(builder, vector([0.0] * columns))
        with cgutils.for_range(builder, rows.nitems) as loop:
            index_type = loop.index.type
            row = builder.zext(builder.load(builder.gep(rows.data, [loop.index])), index_type)
            row_start = builder.gep(matrix.data, [builder.mul(row, index_type(columns))])
            values = builder.load(builder.bitcast(row_start, vector.as_pointer()), align=8)

            weight = builder.load(builder.gep(weights.data, [loop.index]))
            weight_in_every_lane = vector(None)
            for lane in lanes:
                weight_in_every_lane = builder.insert_element(weight_in_every_lane, weight, lane)
            product = builder.fmul(weight_in_every_lane, values)
            builder.store(builder.fadd(builder.load(total), product), total)

        sums = [builder.extract_element(builder.load(total), lane) for lane in lanes]
        return context.make_tuple(builder, result, sums)

    return signature, generate


@_intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """Return the position of the lowest bit that is set. At least one must be."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.int64), generate
