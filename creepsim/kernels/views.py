"""How kernels reach into arrays: by rows of `Lanes`, by lines of numbers, and by the fields of named tuples.

`at(array, i, j)` is all that the indexes leave of an array, in vectors of eight, and `row[k]` loads or stores
its k-th. Unlike numba's own indexing, a view costs no test for a negative index. None of this runs outside a
kernel.
"""

import operator
from functools import reduce
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, models, register_model, type_callable

from creepsim.kernels.lanes import INDEX, LANES_TYPE, VECTOR, Lanes, as_vector, shuffle
from creepsim.kernels.layout import LANES

# What annotations in kernels call them.
Row = Any
Line = Any
Fields = TypeVar("Fields", bound=tuple)


def at(array: np.ndarray, a: int = 0, b: int = 0, c: int = 0, d: int = 0) -> Row:
    """`array[a, b, ...]`, as a row of Lanes."""


def line(array: np.ndarray, a: int = 0, b: int = 0, c: int = 0, d: int = 0) -> Line:
    """`array[a, b, ...]`, as a line of plain numbers."""


def beyond(row: Row, count: int) -> Row:
    """`row[count:]`. A loop that steps on by this needs no multiplication to find its addresses."""


def load(kind: type[Fields], row: Row, first: int) -> Fields:
    """A named tuple of the Lanes from `row[first]` on."""
    raise NotImplementedError


def store(row: Row, first: int, values: tuple) -> None:
    """Put a tuple's fields into `row`, from `first` on."""


def filled(kind: type[Fields], value: Lanes) -> Fields:
    """A named tuple with the same Lanes in every field."""
    raise NotImplementedError


def between(before: Fields, after: Fields, share: float) -> Fields:
    """Every field at `share` of the way from `before` to `after`."""
    raise NotImplementedError


def prefetch(row: Row, index: int) -> None:
    """Start to bring `row[index]` into the cache."""


def keep_rolled() -> None:
    """Keep LLVM from unrolling the loop that calls this, which slows one of only a few turns."""


def gather(values: Line, places: np.ndarray, block: int) -> Lanes:
    """`values[places[block]]`, for places [block, lane]."""


def transpose_tile(source: Row, source_group: int, target: Row, target_group: int) -> None:
    """Transpose 8 × 8 values: one group of lanes in the eight rows from `source` on, into `target`'s."""


class _ViewType(types.Type):
    pass


_ROW = _ViewType("Row")
_LINE = _ViewType("Line")
_ITEMS = {_ROW: LANES_TYPE, _LINE: types.float64}


@register_model(_ViewType)
class _ViewModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(types.float64)), ("count", types.intp)])


def _define_view(function: Any, view: Any, width: int) -> None:
    def typer(array: Any, a: Any = None, b: Any = None, c: Any = None, d: Any = None) -> Any:
        return view if array.layout == "C" and array.dtype == types.float64 else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        shape = cgutils.unpack_tuple(builder, array.shape)
        offset = context.get_constant(types.intp, 0)
        for value, kind, size in zip(values[1:], signature.args[1:], shape, strict=False):
            index = context.cast(builder, value, kind, types.intp)
            # Only the given indexes are checked: a view of no items is sound until one is read.
            if context.enable_boundscheck:
                cgutils.do_boundscheck(context, builder, index, size)
            offset = builder.add(builder.mul(offset, size), index)
        left = reduce(builder.mul, shape[len(values) - 1 :], offset.type(1))
        result = cgutils.create_struct_proxy(view)(context, builder)
        result.data = builder.gep(array.data, [builder.mul(offset, left)])
        result.count = builder.udiv(left, left.type(width))
        return result._getvalue()

    type_callable(function)(lambda _: typer)
    lower_builtin(function, types.Array, types.VarArg(types.Any))(lower)


def _address(context: Any, builder: Any, kinds: Any, values: Any, further: int = 0, rows_on: int = 0) -> Any:
    """Where an item is, given a view and an index."""
    view = cgutils.create_struct_proxy(kinds[0])(context, builder, values[0])
    first = context.cast(builder, values[1], kinds[1], types.intp)
    index = builder.add(first, first.type(further))
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, view.count)
    if kinds[0] == _LINE:
        return builder.gep(view.data, [index])
    vectors = builder.gep(builder.bitcast(view.data, VECTOR.as_pointer()), [first])
    return builder.gep(
        vectors, [builder.add(first.type(further), builder.mul(view.count, first.type(rows_on)))]
    )


def _named(kind: Any) -> Any:
    return types.NamedUniTuple(LANES_TYPE, len(kind.instance_class._fields), kind.instance_class)


_define_view(at, _ROW, LANES)
_define_view(line, _LINE, 1)
type_callable(operator.getitem)(lambda _: lambda view, index: _ITEMS.get(view))
type_callable(operator.setitem)(lambda _: lambda view, index, value: types.none if view in _ITEMS else None)
type_callable(beyond)(lambda _: lambda row, count: _ROW)
type_callable(load)(lambda _: lambda kind, row, first: _named(kind))
type_callable(store)(lambda _: lambda row, first, values: types.none)
type_callable(filled)(lambda _: lambda kind, value: _named(kind))
type_callable(between)(lambda _: lambda before, after, share: after)
type_callable(prefetch)(lambda _: lambda row, index: types.none)
type_callable(keep_rolled)(lambda _: lambda: types.none)
type_callable(gather)(lambda _: lambda values, places, block: LANES_TYPE)
type_callable(transpose_tile)(lambda _: lambda source, source_group, target, target_group: types.none)


@lower_builtin(operator.getitem, _ViewType, types.Integer)
def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature.args, values), align=8)


@lower_builtin(operator.setitem, _ViewType, types.Integer, types.Any)
def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if signature.args[0] == _ROW:
        value = as_vector(context, builder, signature.args[2], values[2])
    else:
        value = context.cast(builder, values[2], signature.args[2], types.float64)
    builder.store(value, _address(context, builder, signature.args, values), align=8)
    return context.get_dummy_value()


@lower_builtin(beyond, _ROW, types.Integer)
def _beyond(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    row = cgutils.create_struct_proxy(_ROW)(context, builder, values[0])
    count = context.cast(builder, values[1], signature.args[1], types.intp)
    row.data = builder.gep(row.data, [builder.mul(count, count.type(LANES))])
    row.count = builder.sub(row.count, count)
    return row._getvalue()


@lower_builtin(load, types.NamedTupleClass, _ROW, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    fields = [
        builder.load(_address(context, builder, signature.args[1:], values[1:], field), align=8)
        for field in range(len(signature.return_type))
    ]
    return context.make_tuple(builder, signature.return_type, fields)


@lower_builtin(store, _ROW, types.Integer, types.BaseTuple)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    fields = zip(signature.args[2], cgutils.unpack_tuple(builder, values[2]), strict=True)
    for field, (kind, value) in enumerate(fields):
        address = _address(context, builder, signature.args, values, field)
        builder.store(as_vector(context, builder, kind, value), address, align=8)
    return context.get_dummy_value()


@lower_builtin(filled, types.NamedTupleClass, types.Any)
def _filled(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value = as_vector(context, builder, signature.args[1], values[1])
    return context.make_tuple(builder, signature.return_type, [value] * len(signature.return_type))


@lower_builtin(between, types.NamedUniTuple, types.NamedUniTuple, types.Number)
def _between(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    share = as_vector(context, builder, signature.args[2], values[2])
    left = builder.fsub(VECTOR([1.0] * LANES), share)
    pairs = zip(*(cgutils.unpack_tuple(builder, value) for value in values[:2]), strict=True)
    fields = [builder.fsub(after, builder.fmul(left, builder.fsub(after, before))) for before, after in pairs]
    return context.make_tuple(builder, signature.return_type, fields)


@lower_builtin(prefetch, _ROW, types.Integer)
def _prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = builder.bitcast(_address(context, builder, signature.args, values), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [address.type, INDEX, INDEX, INDEX])
    # For reading, into the second level of the cache, as data.
    arguments = [address, INDEX(0), INDEX(2), INDEX(1)]
    builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), arguments)
    return context.get_dummy_value()


@lower_builtin(keep_rolled)
def _keep_rolled(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """A loop with a call in it is not unrolled, and this call has no instructions."""
    builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
    return context.get_dummy_value()


@lower_builtin(gather, _LINE, types.Array, types.Integer)
def _gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[1]
    places = context.make_array(kind)(context, builder, values[1])
    block = context.cast(builder, values[2], signature.args[2], types.intp)
    result = VECTOR(None)
    for lane in range(LANES):
        index = [block, block.type(lane)]
        pointer = cgutils.get_item_pointer(
            context, builder, kind, places, index, boundscheck=context.enable_boundscheck
        )
        address = _address(context, builder, (_LINE, kind.dtype), (values[0], builder.load(pointer)))
        result = builder.insert_element(result, builder.load(address), INDEX(lane))
    return result


@lower_builtin(transpose_tile, _ROW, types.Integer, _ROW, types.Integer)
def _transpose(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    def address(argument: int, row: int) -> Any:
        return _address(context, builder, signature.args[argument:], values[argument:], rows_on=row)

    rows = [builder.load(address(0, row), align=8) for row in range(LANES)]
    # Three rounds swap the off-diagonal blocks of size 1, 2 and 4.
    for width in (1, 2, 4):
        low = [LANES + i - width if i & width else i for i in range(LANES)]
        for upper in (row for row in range(LANES) if not row & width):
            pair = rows[upper], rows[upper + width]
            rows[upper] = shuffle(builder, *pair, low)
            rows[upper + width] = shuffle(builder, *pair, [i + width for i in low])
    for row in range(LANES):
        builder.store(rows[row], address(2, row), align=8)
    return context.get_dummy_value()
