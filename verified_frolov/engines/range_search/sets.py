"""Bitsets of 1024 points for the kernels, as 32 words of 32 bits, in LLVM's portable vectors."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, register_model

from .lanes import WIDTH

_WORD, _LONG = ir.IntType(WIDTH), ir.IntType(64)
_VECTOR, _LONGS = ir.VectorType(_WORD, WIDTH), ir.VectorType(_LONG, WIDTH // 2)


class _SetType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="FrolovSet")


_SET = _SetType()
register_model(_SetType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [arguments[1]])


def _constant(word: int) -> Callable[[], Any]:
    return intrinsic(lambda _: (_SET(), lambda *call: _VECTOR([word] * WIDTH)))  # type: ignore[no-any-return]


def _load(_: Any, array: Any, number: Any) -> Any:
    """Load the bitset with this number from a contiguous uint32 array."""
    return _SET(array, types.int64), lambda *call: call[1].load(_address(*call), align=4)


def _store(_: Any, array: Any, number: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, _SET), build


def _of_two(result: Any, build: Callable[[Any, Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def typer(_: Any, a: Any, b: Any) -> Any:
        return result(_SET, _SET), lambda context, builder, signature, sets: build(builder, *sets)

    return intrinsic(typer)  # type: ignore[no-any-return]


def _differing(builder: Any, a: Any, b: Any) -> Any:
    """The bit mask of the words that differ."""
    return builder.zext(builder.bitcast(builder.icmp_unsigned("!=", a, b), _WORD), _LONG)


def _agreed(builder: Any, a: Any, b: Any) -> Any:
    """Count the points in the words on which the two sets agree."""
    value = builder.select(builder.icmp_unsigned("==", a, b), a, _VECTOR(None))
    value = builder.bitcast(value, _LONGS)
    for name, result in ("ctpop", _LONGS), ("vector.reduce.add", _LONG):
        kind = ir.FunctionType(result, [_LONGS])
        function = get_or_insert_function(builder.module, kind, f"llvm.{name}.v16i64")
        value = builder.call(function, [value])
    return value


empty_set, full_set = _constant(0), _constant(-1)
load_set: Callable[[Any, int], Any] = intrinsic(_load)
store_set: Callable[[Any, int, Any], None] = intrinsic(_store)
both = _of_two(_SET, lambda builder, a, b: builder.and_(a, b))
either = _of_two(_SET, lambda builder, a, b: builder.or_(a, b))
differing, agreed = _of_two(types.int64, _differing), _of_two(types.int64, _agreed)
