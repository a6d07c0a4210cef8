"""Arithmetic on eight nodes at once.

LLVM does not vectorise a loop over a chain of unknown length, so kernels say what they mean: a `Lanes` value
holds eight doubles, takes `+ - * /` with others or with numbers, and compiles to whatever vector
instructions the processor has. `at(array, i, j)` is the row `array[i, j]` of an array whose last dimension is
eight, and `row[k]` loads or stores its k-th `Lanes`. None of this runs outside a kernel.
"""

import math
import operator
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8
# The doubles in a page of memory.
_PAGE = 512
# What annotations in kernels call them.
Lanes = Any
Row = Any
Line = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)


def zeros(*shape: int) -> np.ndarray:
    """An array of shape (*shape, LANES) that starts on a cache line, so that no `Lanes` straddles two."""
    return secluded(only=(*shape, LANES))["only"]


def secluded(**shapes: tuple[int, ...]) -> dict[str, np.ndarray]:
    """Arrays of zeros side by side, each starting on a cache line, in pages that hold nothing else.

    A core fetches the lines around those that it reads. So two threads slow each other, by up to half, if one
    writes anywhere near what the other uses.
    """
    starts = list(accumulate((blocks(math.prod(shape)) * LANES for shape in shapes.values()), initial=0))
    raw = np.zeros(starts[-1] + 2 * _PAGE)
    room = raw[-raw.ctypes.data // raw.itemsize % _PAGE :]
    return {
        name: room[start : start + math.prod(shape)].reshape(shape)
        for (name, shape), start in zip(shapes.items(), starts, strict=False)
    }


def blocks(count: int) -> int:
    """How many `Lanes` hold `count` values."""
    return -(-count // LANES)


class _LanesType(types.Type):
    pass


class _RowType(types.Type):
    pass


_lanes, _row, _line = _LanesType("Lanes"), _RowType("Row"), _RowType("Line")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


@register_model(_RowType)
class _RowModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(types.float64)), ("count", types.intp)])


def _vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _lanes:
        return value
    first = builder.insert_element(
        _VECTOR(None), context.cast(builder, value, kind, types.float64), _INDEX(0)
    )
    return _shuffle(builder, first, first, [0] * LANES)


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, LANES)(order))


def _define(function: Any, count: int, emit: Callable[..., Any], result: Any = _lanes) -> None:
    """Let `function` take `count` Lanes or numbers. `emit(builder, *vectors)` gives its instructions."""
    own = function.__module__ == __name__

    def kind_of(*kinds: Any) -> Any:
        fits = all(kind == _lanes or isinstance(kind, types.Number) for kind in kinds)
        return result if fits and (own or _lanes in kinds) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(_vector(context, builder, kind, value) for kind, value in pairs))

    typers: dict[int, Any] = {
        1: lambda a: kind_of(a),
        2: lambda a, b: kind_of(a, b),
        3: lambda a, b, c: kind_of(a, b, c),
    }
    type_callable(function)(lambda _: typers[count])
    if own:
        lower_builtin(function, *[types.Any] * count)(lower)
    else:
        for kinds in {(_lanes,) * count, (_lanes, types.Number)[:count], (types.Number, _lanes)[-count:]}:
            lower_builtin(function, *kinds)(lower)


def _call(builder: Any, name: str, vector: Any) -> Any:
    signature = ir.FunctionType(_VECTOR, [_VECTOR])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, f"{name}.v8f64"), [vector])


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _fold(builder: Any, vector: Any, combine: Callable[..., Any]) -> Any:
    for width in (4, 2, 1):
        vector = combine(
            builder, vector, _shuffle(builder, vector, vector, [i ^ width for i in range(LANES)])
        )
    return builder.extract_element(vector, _INDEX(0))


def spread(number: Any) -> Lanes:
    """A number in every lane."""


def maximum(a: Lanes, b: Lanes) -> Lanes:
    """The larger in each lane; `b` where either is NaN."""


def minimum(a: Lanes, b: Lanes) -> Lanes:
    """The smaller in each lane; `b` where either is NaN."""


def if_negative(test: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """`then` in the lanes where `test` is below zero."""


def root(a: Lanes) -> Lanes:
    """The square root."""


def total(a: Lanes) -> Any:
    """The sum over the lanes."""


def largest(a: Lanes) -> Any:
    """The largest lane."""


def at(array: np.ndarray, first: int, second: int = 0) -> Row:
    """The row `array[first]` of three dimensions, or `array[first, second]` of four."""


def line(array: np.ndarray, first: int, second: int = 0) -> Line:
    """The plain numbers `array[first]` or `array[first, second]`, without the cost of negative indexes."""


def prefetch(row: Row, index: int) -> None:
    """Start to bring `row[index]` into the cache."""


def gather(values: np.ndarray, places: np.ndarray, block: int) -> Lanes:
    """`values[places[block]]`, for flat values and places [block, lane]."""


def transpose_tile(source: Row, source_group: int, target: Row, target_group: int) -> None:
    """Transpose 8 × 8 values: one group of lanes in the eight rows from `source` on, into `target`'s."""


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    for _function in (getattr(operator, _name), getattr(operator, f"i{_name}")):
        _define(_function, 2, lambda builder, a, b, name=_instruction: getattr(builder, name)(a, b))
_define(operator.neg, 1, lambda builder, a: builder.fneg(a))
_define(abs, 1, lambda builder, a: _call(builder, "llvm.fabs", a))
_define(root, 1, lambda builder, a: _call(builder, "llvm.sqrt", a))
_define(spread, 1, lambda builder, a: a)
_define(maximum, 2, _larger)
_define(minimum, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(if_negative, 3, lambda b, test, x, y: b.select(b.fcmp_ordered("<", test, _VECTOR(None)), x, y))
_define(total, 1, lambda builder, a: _fold(builder, a, ir.IRBuilder.fadd), types.float64)
_define(largest, 1, lambda builder, a: _fold(builder, a, _larger), types.float64)


def _define_view(function: Any, view: Any, inner_dimensions: int) -> None:
    """Let `function(array, *index)` give the start and length of what the index leaves of the array."""

    def typer(array: Any, first: Any, second: Any = None) -> Any:
        dimensions = inner_dimensions + 1 + (second is not None)
        fits = array.layout == "C" and array.dtype == types.float64 and array.ndim == dimensions
        return view if fits else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = signature.args[0]
        array = context.make_array(kind)(context, builder, values[0])
        pairs = zip(values[1:], signature.args[1:], strict=True)
        index = [context.cast(builder, value, of, types.intp) for value, of in pairs]
        # Only the given indexes are checked: a view of no items is sound until one is read.
        for axis, value in enumerate(index if context.enable_boundscheck else ()):
            cgutils.do_boundscheck(context, builder, value, builder.extract_value(array.shape, axis))
        index += [context.get_constant(types.intp, 0)] * inner_dimensions
        row = cgutils.create_struct_proxy(view)(context, builder)
        row.data = cgutils.get_item_pointer(context, builder, kind, array, index)
        row.count = builder.extract_value(array.shape, kind.ndim - inner_dimensions)
        return row._getvalue()

    type_callable(function)(lambda _: typer)
    lower_builtin(function, types.Array, types.VarArg(types.Integer))(lower)


def _address(context: Any, builder: Any, kinds: Any, values: Any, rows_on: int = 0) -> Any:
    """Where an item is, given a view and an index."""
    row = cgutils.create_struct_proxy(kinds[0])(context, builder, values[0])
    index = context.cast(builder, values[1], kinds[1], types.intp)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, row.count)
    if kinds[0] == _line:
        return builder.gep(row.data, [index])
    index = builder.add(index, builder.mul(row.count, index.type(rows_on)))
    return builder.bitcast(
        builder.gep(row.data, [builder.mul(index, index.type(LANES))]), _VECTOR.as_pointer()
    )


_define_view(at, _row, 2)
_define_view(line, _line, 1)
_ITEMS = {_row: _lanes, _line: types.float64}
type_callable(operator.getitem)(lambda _: lambda row, index: _ITEMS.get(row))
type_callable(operator.setitem)(lambda _: lambda row, index, value: types.none if row in _ITEMS else None)
type_callable(prefetch)(lambda _: lambda row, index: types.none)
type_callable(gather)(lambda _: lambda values, places, block: _lanes)
type_callable(transpose_tile)(lambda _: lambda source, source_group, target, target_group: types.none)


@lower_builtin(operator.getitem, _RowType, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature.args, values), align=8)


@lower_builtin(operator.setitem, _RowType, types.Integer, types.Any)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if signature.args[0] == _row:
        value = _vector(context, builder, signature.args[2], values[2])
    else:
        value = context.cast(builder, values[2], signature.args[2], types.float64)
    builder.store(value, _address(context, builder, signature.args, values), align=8)
    return context.get_dummy_value()


@lower_builtin(prefetch, _row, types.Integer)
def _prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = builder.bitcast(_address(context, builder, signature.args, values), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
    read, second_level, data = _INDEX(0), _INDEX(2), _INDEX(1)
    builder.call(
        cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"),
        [address, read, second_level, data],
    )
    return context.get_dummy_value()


@lower_builtin(gather, types.Array, types.Array, types.Integer)
def _gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    def item(argument: int, *index: Any) -> Any:
        kind = signature.args[argument]
        array = context.make_array(kind)(context, builder, values[argument])
        checked = context.enable_boundscheck
        return builder.load(
            cgutils.get_item_pointer(context, builder, kind, array, index, boundscheck=checked)
        )

    block, result = context.cast(builder, values[2], signature.args[2], types.intp), _VECTOR(None)
    for lane in range(LANES):
        result = builder.insert_element(result, item(0, item(1, block, block.type(lane))), _INDEX(lane))
    return result


@lower_builtin(transpose_tile, _row, types.Integer, _row, types.Integer)
def _transpose(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    def address(argument: int, row: int) -> Any:
        return _address(context, builder, signature.args[argument:], values[argument:], row)

    rows = [builder.load(address(0, row), align=8) for row in range(LANES)]
    # Three rounds swap the off-diagonal blocks of size 1, 2 and 4.
    for width in (1, 2, 4):
        low = [LANES + i - width if i & width else i for i in range(LANES)]
        for upper in (row for row in range(LANES) if not row & width):
            pair = rows[upper], rows[upper + width]
            rows[upper] = _shuffle(builder, *pair, low)
            rows[upper + width] = _shuffle(builder, *pair, [i + width for i in low])
    for row in range(LANES):
        builder.store(rows[row], address(2, row), align=8)
    return context.get_dummy_value()
