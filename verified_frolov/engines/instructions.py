"""Floating-point instructions that numba has no name for. They are LLVM's, and so portable."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, overload


def fused(a: Any, b: Any, c: Any) -> Any:
    """a b + c. In a kernel it is rounded once; this body only serves exact numbers and symbols."""
    return a * b + c


def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    if isinstance(a, types.Float) and a == b == c:
        return a(a, a, a), lambda context, builder, signature, values: builder.fma(*values)
    return None


_fma_instruction = intrinsic(_fma)
overload(fused, inline="always")(lambda a, b, c: lambda a, b, c: _fma_instruction(a, b, c))


def _set_rounding(_: Any, mode: Any) -> Any:
    """Set this thread's rounding: 0 toward zero, 1 to nearest, 2 up, 3 down.

    The fences keep loads and stores, and so the arithmetic between them, on their side of it.
    """

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(32)])
        builder.fence("seq_cst")
        builder.call(get_or_insert_function(builder.module, kind, "llvm.set.rounding"), values)
        builder.fence("seq_cst")
        return context.get_dummy_value()

    return types.none(types.int32), build


set_rounding: Callable[[int], None] = intrinsic(_set_rounding)
