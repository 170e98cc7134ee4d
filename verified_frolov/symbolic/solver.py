"""Z3, kept apart from other threads and from Ctrl-C."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import z3

from ..errors import UndecidedError
from .checks import RefutedError, require

P = ParamSpec("P")
T = TypeVar("T")

_TIMEOUT_MILLISECONDS = 60_000
_thread = threading.local()


def uses_z3(check: Callable[P, T]) -> Callable[P, T]:
    """Run a check on a thread of its own, in a context of its own.

    No two threads may share a context. And only the main thread gets Ctrl-C, which would be lost
    if it arrived in one of Z3's many destructors.
    """

    @wraps(check)
    def on_new_thread(*arguments: P.args, **options: P.kwargs) -> T:
        pool, abandoned = ThreadPoolExecutor(1), threading.Event()

        def in_new_context() -> T:
            _thread.context, _thread.abandoned = z3.Context(), abandoned
            return check(*arguments, **options)

        try:
            return pool.submit(in_new_context).result()
        finally:
            abandoned.set()
            pool.shutdown(wait=False)

    return on_new_thread


def context() -> Any:
    """The Z3 context of the running check. Raises CancelledError if the caller has given up."""
    if _thread.abandoned.is_set():
        raise CancelledError
    return _thread.context


def reals(names: str) -> Any:
    return z3.Reals(names, context())


def integers(names: str) -> Any:
    return z3.Ints(names, context())


def require_valid(hypotheses: Sequence[Any], conclusion: Any, place: str) -> None:
    """Require Z3 to prove that the hypotheses are satisfiable and imply the conclusion."""
    solver = z3.Solver(ctx=context())
    solver.set(timeout=_TIMEOUT_MILLISECONDS, ctrl_c=False)
    solver.add(*hypotheses)
    consistent = solver.check()
    require(consistent != z3.unsat, f"{place}: the hypotheses are not satisfiable")
    solver.add(z3.Not(conclusion))
    outcome = solver.check()
    if z3.unknown in (consistent, outcome):
        raise UndecidedError(f"{place}: Z3 gave no answer")
    if outcome == z3.sat:
        # Z3's Python printer is one object for all threads, so it is not used.
        model = solver.model()
        values = ", ".join(
            f"{name.name()} = {model[name].sexpr()}" for name in model if name.arity() == 0
        )
        raise RefutedError(f"{place}: fails at {values}")
