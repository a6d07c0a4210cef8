"""Arithmetic on eight nodes at once.

LLVM does not vectorise a loop over a chain of unknown length, so kernels say what they mean: a `Lanes` value
holds eight doubles, and compiles to whatever vector instructions the processor has. With others or with
numbers it takes `+ - * / <`, `abs`, `sum` and NumPy's `minimum`, `maximum`, `where`, `sqrt`, `exp` and
`expm1`. None of this runs outside a kernel; `views` gets such values in and out of arrays.
"""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from creepsim.kernels.layout import LANES

# What annotations in kernels call it.
Lanes = Any

VECTOR = ir.VectorType(ir.DoubleType(), LANES)
INDEX = ir.IntType(32)
_BITS = ir.VectorType(ir.IntType(64), LANES)
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
# Below this, eight terms of the exponential's series leave only rounding.
_SMALL = 1 / 16
# Added to a number, this rounds it to a whole one, whose bits with the exponent's bias are then the lowest.
_ROUNDER = 1.5 * 2.0**52 + 1023


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


LANES_TYPE = _LanesType("Lanes")
_MASK = _MaskType("Mask")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, VECTOR)


@register_model(_MaskType)
class _MaskModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(1), LANES))


def spread(number: Any) -> Lanes:
    """A number in every lane."""


def total(a: Lanes) -> Any:
    """The sum over the lanes."""


def largest(a: Lanes) -> Any:
    """The largest lane."""


def as_vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """A compiled number in every lane. Lanes stay as they are."""
    if kind in (LANES_TYPE, _MASK):
        return value
    first = builder.insert_element(VECTOR(None), context.cast(builder, value, kind, types.float64), INDEX(0))
    return shuffle(builder, first, first, [0] * LANES)


def shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(INDEX, LANES)(order))


def _define(function: Any, count: int, emit: Callable[..., Any], result: Any = LANES_TYPE) -> None:
    """Let `function` take `count` Lanes or numbers. `emit(builder, *vectors)` gives its instructions."""
    own = getattr(function, "__module__", None) == __name__
    vectors = (LANES_TYPE, _MASK)

    def kind_of(*kinds: Any) -> Any:
        fits = all(kind in vectors or isinstance(kind, types.Number) for kind in kinds)
        return result if fits and (own or any(kind in vectors for kind in kinds)) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(as_vector(context, builder, kind, value) for kind, value in pairs))

    typers: dict[int, Any] = {
        1: lambda a: kind_of(a),
        2: lambda a, b: kind_of(a, b),
        3: lambda a, b, c: kind_of(a, b, c),
    }
    type_callable(function)(lambda _: typers[count])
    for kinds in product((*vectors, types.Number), repeat=count) if not own else [(types.Any,) * count]:
        if own or any(kind in vectors for kind in kinds):
            lower_builtin(function, *kinds)(lower)


def _call(builder: Any, name: str, *vectors: Any) -> Any:
    signature = ir.FunctionType(VECTOR, [VECTOR] * len(vectors))
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"{name}.v8f64"), vectors)


def _constant(number: float) -> Any:
    return VECTOR([number] * LANES)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    """`b` where either is NaN."""
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _fold(builder: Any, vector: Any, combine: Callable[..., Any]) -> Any:
    for width in (4, 2, 1):
        vector = combine(builder, vector, shuffle(builder, vector, vector, [i ^ width for i in range(LANES)]))
    return builder.extract_element(vector, INDEX(0))


def _multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return _call(builder, "llvm.fmuladd", a, b, c)


def _series(builder: Any, x: Any, count: int) -> Any:
    """`count` terms of (exp(x) − 1)/x by Estrin's scheme, whose chains of operations are short."""
    terms = [_constant(1 / math.factorial(order + 1)) for order in range(count)]
    while len(terms) > 1:
        pairs = [terms[first : first + 2] for first in range(0, len(terms), 2)]
        terms = [_multiply_add(builder, pair[1], x, pair[0]) if len(pair) == 2 else pair[0] for pair in pairs]
        x = builder.fmul(x, x)
    return terms[0]


def _exponential(builder: Any, x: Any, less: float) -> Any:
    """exp(x) − `less`, to rounding, since libm's does not vectorise. Small arguments take a short cut."""
    small = builder.fcmp_ordered("<", _call(builder, "llvm.fabs", x), _constant(_SMALL))
    every = ir.IntType(LANES)
    result = cgutils.alloca_once(builder, VECTOR)
    with builder.if_else(builder.icmp_signed("==", builder.bitcast(small, every), every(-1))) as (near, far):
        with near:
            builder.store(_multiply_add(builder, x, _series(builder, x, 8), _constant(1.0 - less)), result)
        with far:
            builder.store(_far_exponential(builder, x, less), result)
    return builder.load(result)


def _far_exponential(builder: Any, x: Any, less: float) -> Any:
    """exp(x) = 2ⁿ exp(r), with x = n ln 2 + r."""
    x = _smaller(builder, _larger(builder, x, _constant(-600.0)), _constant(600.0))
    rounded = _multiply_add(builder, x, _constant(1 / math.log(2)), _constant(_ROUNDER))
    whole = builder.fsub(rounded, _constant(_ROUNDER))
    r = _multiply_add(builder, whole, _constant(-_LN2_HIGH), x)
    r = _multiply_add(builder, whole, _constant(-_LN2_LOW), r)
    scale = builder.bitcast(builder.shl(builder.bitcast(rounded, _BITS), _BITS([52] * LANES)), VECTOR)
    whole_part = builder.fsub(scale, _constant(less))
    return _multiply_add(builder, builder.fmul(scale, r), _series(builder, r, 12), whole_part)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _function in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _define(_function, 2, lambda builder, a, b, name=_instruction: getattr(builder, name)(a, b))
_define(operator.neg, 1, lambda builder, a: builder.fneg(a))
_define(operator.lt, 2, lambda builder, a, b: builder.fcmp_ordered("<", a, b), _MASK)
_define(abs, 1, lambda builder, a: _call(builder, "llvm.fabs", a))
_define(np.sqrt, 1, lambda builder, a: _call(builder, "llvm.sqrt", a))
_define(np.exp, 1, lambda builder, a: _exponential(builder, a, 0.0))
_define(np.expm1, 1, lambda builder, a: _exponential(builder, a, 1.0))
_define(np.maximum, 2, _larger)
_define(np.minimum, 2, _smaller)
_define(np.where, 3, lambda builder, mask, then, otherwise: builder.select(mask, then, otherwise))
_define(spread, 1, lambda builder, a: a)
_define(total, 1, lambda builder, a: _fold(builder, a, ir.IRBuilder.fadd), types.float64)
_define(largest, 1, lambda builder, a: _fold(builder, a, _larger), types.float64)


@type_callable(sum)
def _type_sum(_: Any) -> Any:
    return lambda values: LANES_TYPE if getattr(values, "dtype", None) == LANES_TYPE else None


@lower_builtin(sum, types.NamedUniTuple)
def _sum(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return reduce(builder.fadd, cgutils.unpack_tuple(builder, values[0]))
