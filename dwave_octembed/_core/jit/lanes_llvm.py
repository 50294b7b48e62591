"""Teach Numba :mod:`lanes`, through its extension API. LLVM maps its vectors onto any processor."""

import operator
from collections.abc import Callable
from inspect import signature
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from dwave_octembed._core import lanes
from dwave_octembed._core.lanes import WIDTH

_INT, _LONG = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_INT, WIDTH)
_SHORTS = ir.VectorType(ir.IntType(16), WIDTH)
_POINTER = ir.PointerType()


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()


def _define(function: Any, returns: Any, emit: Callable[..., Any]) -> None:
    """Compile calls by ``emit``, which gets arrays as pointers and integers as equal lanes."""
    arity = len(signature(function).parameters)
    is_operator = function.__module__ != lanes.__name__

    def result(*kinds: Any) -> Any:
        return returns if _LANES in kinds or not is_operator else None

    typers: dict[int, Any] = {
        1: lambda a: result(a),
        2: lambda a, b: result(a, b),
        3: lambda a, b, c: returns,
    }
    type_callable(function)(lambda context: typers[arity])

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        pairs = zip(call.args, values, strict=True)
        emitted = emit(builder, *(_operand(context, builder, *pair) for pair in pairs))
        if isinstance(emitted, list):
            return context.make_tuple(builder, returns, emitted)
        return context.get_dummy_value() if returns is types.none else emitted

    forms: list[tuple[Any, ...]] = [(types.Any,) * arity]
    if is_operator:
        mixed = [(_LanesType, types.Integer), (types.Integer, _LanesType)]
        forms = [(_LanesType,) * arity, *mixed * (arity - 1)]
    for form in forms:
        lower_builtin(function, *form)(lower)


def _operand(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        data = context.make_array(kind)(context, builder, value).data
        # The same value as an opaque pointer. llvmlite would drop a cast as needless.
        return ir.FormattedConstant(_POINTER, data.get_reference())
    if isinstance(kind, types.Integer):
        scalar = context.cast(builder, value, kind, types.int32)
        single = builder.insert_element(ir.Constant(_VECTOR, None), scalar, _INT(0))
        return _shuffle(builder, single, single, [0] * WIDTH)
    return value


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(_VECTOR, order))


def _lane(builder: Any, vector: Any, lane: int) -> Any:
    return builder.extract_element(vector, _INT(lane))


def _addresses(builder: Any, array: Any, element: Any, indices: Any) -> list[Any]:
    offsets = (builder.zext(_lane(builder, indices, lane), _LONG) for lane in range(WIDTH))
    return [builder.gep(array, [offset], source_etype=element) for offset in offsets]


def _load(builder: Any, field: Any) -> Any:
    return builder.load(field, align=4, typ=_VECTOR)


def _store(builder: Any, field: Any, values: Any) -> None:
    builder.store(values, field, align=4)


def _gather(builder: Any, array: Any, indices: Any) -> Any:
    values = ir.Constant(_VECTOR, None)
    for lane, address in enumerate(_addresses(builder, array, _INT, indices)):
        values = builder.insert_element(values, builder.load(address, typ=_INT), _INT(lane))
    return values


def _gather_fields(builder: Any, table: Any, indices: Any) -> list[Any]:
    """Load eight records whole, and transpose them by three rounds of interleaving."""
    addresses = _addresses(builder, table, _SHORTS, indices)
    rows = [builder.load(address, align=2, typ=_SHORTS) for address in addresses]
    half = WIDTH // 2
    zipped = [lane + row for lane in range(WIDTH) for row in (0, WIDTH)]
    for _ in range(3):
        rows = [
            _shuffle(builder, rows[i], rows[i + half], order)
            for i in range(half)
            for order in (zipped[:WIDTH], zipped[WIDTH:])
        ]
    return [builder.sext(row, _VECTOR) for row in rows]


def _scatter_add(builder: Any, array: Any, indices: Any, values: Any) -> None:
    for lane, address in enumerate(_addresses(builder, array, _INT, indices)):
        total = builder.add(builder.load(address, typ=_INT), _lane(builder, values, lane))
        builder.store(total, address)


def _is_true(builder: Any, condition: Any) -> Any:
    return builder.icmp_signed("<", condition, ir.Constant(_VECTOR, None))


def _bits(builder: Any, condition: Any) -> Any:
    return builder.zext(builder.bitcast(_is_true(builder, condition), ir.IntType(WIDTH)), _LONG)


def _lowest_bit(builder: Any, word: Any) -> Any:
    return builder.zext(builder.cttz(_lane(builder, word, 0), ir.IntType(1)(1)), _LONG)


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.sext(builder.icmp_signed(symbol, a, b), _VECTOR)


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.icmp_signed(symbol, a, b), a, b)


def _reduction(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, values: Any) -> Any:
        for distance in (4, 2, 1):
            swapped = _shuffle(builder, values, values, [i ^ distance for i in range(WIDTH)])
            values = combine(builder, values, swapped)
        return builder.sext(_lane(builder, values, 0), _LONG)

    return emit


_DEFINITIONS: list[tuple[Any, Any, Callable[..., Any]]] = [
    (operator.add, _LANES, ir.IRBuilder.add),
    (operator.iadd, _LANES, ir.IRBuilder.add),
    (operator.sub, _LANES, ir.IRBuilder.sub),
    (operator.mul, _LANES, ir.IRBuilder.mul),
    (operator.and_, _LANES, ir.IRBuilder.and_),
    (operator.or_, _LANES, ir.IRBuilder.or_),
    (operator.rshift, _LANES, ir.IRBuilder.ashr),
    (operator.invert, _LANES, ir.IRBuilder.not_),
    (operator.eq, _LANES, _comparison("==")),
    (operator.ne, _LANES, _comparison("!=")),
    (operator.lt, _LANES, _comparison("<")),
    (operator.gt, _LANES, _comparison(">")),
    (lanes.load, _LANES, _load),
    (lanes.store, types.none, _store),
    (lanes.splat, _LANES, lambda builder, value: value),
    (lanes.gather, _LANES, _gather),
    (lanes.gather_fields, types.UniTuple(_LANES, WIDTH), _gather_fields),
    (lanes.scatter_add, types.none, _scatter_add),
    (lanes.where, _LANES, lambda builder, c, a, b: builder.select(_is_true(builder, c), a, b)),
    (lanes.minimum, _LANES, _choice("<")),
    (lanes.maximum, _LANES, _choice(">")),
    (lanes.total, types.int64, _reduction(ir.IRBuilder.add)),
    (lanes.least, types.int64, _reduction(_choice("<"))),
    (lanes.greatest, types.int64, _reduction(_choice(">"))),
    (lanes.bits, types.int64, _bits),
    (lanes.lowest_bit, types.int64, _lowest_bit),
]
for _definition in _DEFINITIONS:
    _define(*_definition)
