"""Vectors of 32 int16 for the kernels.

These are LLVM's portable vector operations. It turns each into one AVX-512 instruction, or into
several narrower ones on other processors, with the same result.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, register_model

WIDTH = 32

_SHORT, _MASK, _LONG = ir.IntType(16), ir.IntType(WIDTH), ir.IntType(64)
_VECTOR = ir.VectorType(_SHORT, WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="FrolovLanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    kinds = [argument.type for argument in arguments]
    signature = ir.FunctionType(kinds[0], kinds)
    return builder.call(get_or_insert_function(builder.module, signature, name), arguments)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


def _splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, _MASK(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_MASK, WIDTH)(None))


def _load(_: Any, array: Any, offset: Any) -> Any:
    """The 32 entries of a contiguous int16 array from a flat offset on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        return builder.load(builder.bitcast(address, _VECTOR.as_pointer()), align=2)

    return _LANES(array, types.int64), build


def _repeat(_: Any, array: Any, offset: Any) -> Any:
    """One entry of such an array in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _splat(builder, builder.load(_address(context, builder, signature, arguments)))

    return _LANES(array, types.int64), build


def _above(_: Any, lanes: Any, threshold: Any) -> Any:
    """The bit mask of the lanes that exceed a threshold, which must fit in an int16."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        limit = _splat(builder, builder.trunc(arguments[1], _SHORT))
        flags = builder.icmp_signed(">", arguments[0], limit)
        return builder.zext(builder.bitcast(flags, _MASK), _LONG)

    return types.int64(_LANES, types.int64), build


def _lanewise(name: str) -> Callable[[Any, Any], Any]:
    """Make an intrinsic that applies the named LLVM operation to two vectors, lane by lane."""

    def typer(_: Any, a: Any, b: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _call(builder, f"llvm.{name}.v{WIDTH}i16", *arguments)

        return _LANES(_LANES, _LANES), build

    return intrinsic(typer)  # type: ignore[no-any-return]


def _across(name: str) -> Callable[[Any], int]:
    """Make an intrinsic that reduces a vector to one number by the named LLVM operation."""

    def typer(_: Any, lanes: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kind = ir.FunctionType(_SHORT, [_VECTOR])
            full_name = f"llvm.vector.reduce.{name}.v{WIDTH}i16"
            function = get_or_insert_function(builder.module, kind, full_name)
            return builder.sext(builder.call(function, arguments), _LONG)

        return types.int64(_LANES), build

    return intrinsic(typer)  # type: ignore[no-any-return]


def _bit_count(name: str, *flags: Any) -> Callable[[int], int]:
    def typer(_: Any, mask: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _call(builder, f"llvm.{name}.i64", arguments[0], *flags)

        return types.int64(types.int64), build

    return intrinsic(typer)  # type: ignore[no-any-return]


load: Callable[[Any, int], Any] = intrinsic(_load)
repeat: Callable[[Any, int], Any] = intrinsic(_repeat)
above: Callable[[Any, int], int] = intrinsic(_above)
minimum = _lanewise("smin")
subtract = _lanewise("ssub.sat")  # saturates, so the sign is always right
least_lane, greatest_lane = _across("smin"), _across("smax")
population = _bit_count("ctpop")
lowest_bit = _bit_count("cttz", ir.IntType(1)(0))
