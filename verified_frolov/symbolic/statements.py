"""The list of statements, and running it."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ..display import html_table
from ..errors import InputError, excerpt, whole_number
from ..runtime.environment import guarded
from . import (
    basis,
    gram,
    inequalities,
    misprints,
    polynomials,
    radicals,
    roots,
    symmetries,
    updates,
)
from .checks import RefutedError

DEFAULT_LEVEL, MAX_LEVEL = 6, 8


class Statement(NamedTuple):
    name: str
    scope: str
    check: Callable[[], str]  # returns what it established, or raises RefutedError


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One checked statement.

    Attributes:
        name: Its name in the index of the folder proofs.
        holds: Whether every check passed.
        scope: How far it was checked. "for all n" is never said of a finite check.
        detail: What was established, or else the place where it failed.
    """

    name: str
    holds: bool
    scope: str
    detail: str
    seconds: float


class Outcomes(list[Outcome]):
    """A list that a notebook shows as a table."""

    def _repr_html_(self) -> str:
        rows = ((o.name, f"holds {o.scope}" if o.holds else "FAILS", o.detail) for o in self)
        caption = f"{sum(o.holds for o in self)} of {len(self)} statements hold"
        return html_table(caption, ("statement", "outcome", "detail"), rows)


def statements(max_n: int) -> list[Statement]:
    always, finite, example = "for all n", f"for n <= {max_n}", "by a counterexample"
    degrees = f"for d <= {polynomials.MAX_DEGREE}"

    def up_to(check: Callable[[int], str]) -> Callable[[], str]:
        return partial(check, max_n)

    return [
        Statement("sigma", always, up_to(roots.check_sigma)),
        Statement("roots", always, up_to(roots.check_roots)),
        Statement("levels", always, up_to(roots.check_levels)),
        Statement("diagonal", always, up_to(roots.check_diagonal)),
        Statement("lemma-3.1", finite, up_to(basis.check_lemma)),
        Statement("lemma-3.1-step", always, basis.check_step),
        Statement(
            "lemma-3.1-radicals",
            f"for n <= {min(max_n, radicals.MAX_LEVEL)}",
            up_to(radicals.check_radicals),
        ),
        Statement("irreducibility", degrees, polynomials.check_irreducibility),
        Statement("admissibility", finite, up_to(polynomials.check_admissibility)),
        Statement("zero-product", degrees, polynomials.check_zero_product),
        Statement("theorem-1.1", degrees, gram.check_orthogonal_basis),
        Statement("determinant", finite, up_to(gram.check_determinant)),
        Statement("not-orthogonal", "for all n >= 2", gram.check_not_orthogonal),
        Statement("lemma-3.3", always, inequalities.check_halving),
        Statement("remark-3.4", always, inequalities.check_nonempty),
        Statement("theorem-3.5", always, inequalities.check_recursion),
        Statement("lemma-3.7", finite, up_to(updates.check_points)),
        Statement("lemma-3.8", finite, up_to(updates.check_bounds)),
        Statement("theorem-3.9", finite, up_to(updates.check_loops)),
        Statement("scaling", always, up_to(inequalities.check_scaling)),
        Statement("bijections", always, inequalities.check_bijections),
        Statement(
            "frolov-polynomial",
            f"for d <= {polynomials.MAX_FROLOV_DEGREE}",
            polynomials.check_frolov_polynomial,
        ),
        Statement("join", always, inequalities.check_join),
        Statement("galois", finite, up_to(symmetries.check_galois)),
        Statement("units", finite, up_to(symmetries.check_units)),
        Statement("empty-faces", f"for 1 <= n <= {max_n}", up_to(inequalities.check_empty_faces)),
        Statement("misprint-exponent", example, misprints.check_exponent),
        Statement("misprint-index-set", example, misprints.check_index_set),
        Statement("misprint-matrix-size", example, misprints.check_matrix_size),
        Statement("misprint-limit", example, misprints.check_limit),
        Statement("misprint-integer-half", example, misprints.check_integer_half),
    ]


@guarded
def _run(statement: Statement) -> Outcome:
    started = time.perf_counter()
    try:
        holds, detail = True, statement.check()
    except RefutedError as error:
        holds, detail = False, str(error)
    seconds = time.perf_counter() - started
    return Outcome(
        name=statement.name, holds=holds, scope=statement.scope, detail=detail, seconds=seconds
    )


def outcomes(max_n: int, only: Iterable[str] | None) -> Iterator[Outcome]:
    known = {s.name: s for s in statements(whole_number("the largest n", max_n, 1, MAX_LEVEL))}
    names = list(known if only is None else [only] if isinstance(only, str) else only)
    for name in names:
        if name not in known:
            raise InputError(f"there is no statement {excerpt(name)}; there are {', '.join(known)}")
    return (_run(known[name]) for name in names)


def prove(max_n: int = DEFAULT_LEVEL, *, only: Iterable[str] | None = None) -> list[Outcome]:
    """Check the paper's statements, and those that the engines rest on, in exact arithmetic.

    Args:
        max_n: How far the finite checks go, from 1 to 8.
        only: The names of the statements to check. The default is all.

    >>> (outcome,) = prove(only=["lemma-3.3"])
    >>> outcome.holds, outcome.scope
    (True, 'for all n')
    """
    return Outcomes(outcomes(max_n, only))
