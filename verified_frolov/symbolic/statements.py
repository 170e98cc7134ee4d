"""The list of statements, and running it."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from ..choices import STATEMENTS, statement_names
from ..errors import UndecidedError, whole_number
from ..exact.pickling import Versioned
from ..runtime.display import html_table
from ..runtime.environment import guarded
from . import (
    basis,
    gram,
    halving,
    loops,
    misprints,
    numberfield,
    polynomials,
    radicals,
    roots,
    rules,
)
from .checks import RefutedError

DEFAULT_LEVEL, MAX_LEVEL = 6, 8
_BY_EXAMPLE = "by a counterexample"


class Statement(NamedTuple):
    scope: str
    theorem: str | None  # in proofs/coq/Theorems.v
    check: Callable[[], str]  # returns what it established, or raises RefutedError


@dataclass(frozen=True, kw_only=True)
class Outcome(Versioned):
    """One checked statement.

    Attributes:
        name: Its name in the index of the folder proofs.
        holds: Whether every check passed.
        scope: How far it was checked. "for all n" is never said of a finite check.
        detail: What was established, or else the place where it failed.
        coq_theorem: The theorem of proofs/coq that covers all n, if there is one. `prove` does not
            run Coq; `make proofs` does.

    See Also:
        prove: Returns a list of these.

    Examples:
        >>> (outcome,) = prove(2, only=["lemma-3.1"])
        >>> outcome.holds, outcome.scope, outcome.coq_theorem
        (True, 'for n <= 2', 'lemma_3_1')
    """

    name: str
    holds: bool
    scope: str
    detail: str
    seconds: float
    coq_theorem: str | None

    @property
    def verdict(self) -> str:
        """The outcome in a few words, such as "holds for all n" or "FAILS"."""
        if not self.holds:
            return "FAILS"
        if self.scope == _BY_EXAMPLE:
            return "an example shows that the paper's text needs this correction"
        return f"holds {self.scope}"


class Outcomes(list[Outcome]):
    """A list that a notebook shows as a table."""

    def _repr_html_(self) -> str:
        rows = ((o.name, o.verdict, o.detail, o.coq_theorem or "") for o in self)
        caption = f"{sum(o.holds for o in self)} of {len(self)} statements hold"
        return html_table(
            caption, ("statement", "outcome", "detail", "Coq theorem (not run here)"), rows
        )


def statements(max_n: int) -> dict[str, Statement]:
    always, finite, example = "for all n", f"for n <= {max_n}", _BY_EXAMPLE
    degrees = f"for d <= {polynomials.MAX_DEGREE}"
    in_radicals = f"for n <= {min(max_n, radicals.MAX_LEVEL)}"
    frolov_degrees = f"for d <= {polynomials.MAX_FROLOV_DEGREE}"
    scales = f"at {len(rules.SCALES)} scales"
    faces = f"for 1 <= n <= {min(max_n, rules.FACE_LEVELS)}, {scales}"

    def up_to(check: Callable[[int], str]) -> Callable[[], str]:
        return partial(check, max_n)

    table = {
        "sigma": (always, "sigma_is_a_permutation", up_to(roots.check_sigma)),
        "roots": (always, "roots_of_P", up_to(roots.check_roots)),
        "levels": (always, "relations_between_levels", up_to(roots.check_levels)),
        "diagonal": (always, "diagonal_is_positive", up_to(roots.check_diagonal)),
        "lemma-3.1": (finite, "lemma_3_1", up_to(basis.check_lemma)),
        "lemma-3.1-step": (always, "lemma_3_1", basis.check_step),
        "lemma-3.1-radicals": (in_radicals, "lemma_3_1", up_to(radicals.check_radicals)),
        "closed-form": (finite, None, up_to(basis.check_closed_form)),
        "irreducibility": (degrees, "irreducibility", polynomials.check_irreducibility),
        "admissibility": (finite, "coordinate_product", up_to(polynomials.check_admissibility)),
        "zero-product": (degrees, "zero_product", polynomials.check_zero_product),
        "theorem-1.1": (degrees, "theorem_1_1", gram.check_orthogonal_basis),
        "determinant": (finite, "determinant", up_to(gram.check_determinant)),
        "not-orthogonal": ("for all n >= 2", "A_is_not_orthogonal", gram.check_not_orthogonal),
        "lemma-3.3": (always, "lemma_3_3", up_to(halving.check_halving)),
        "remark-3.4": (always, "remark_3_4", up_to(halving.check_nonempty)),
        "theorem-3.5": (finite, "algorithm_1_is_correct", up_to(loops.check_recursion)),
        "lemma-3.7": (finite, "lemma_3_7", up_to(loops.check_points)),
        "lemma-3.8": (finite, "lemma_3_8", up_to(loops.check_bounds)),
        "theorem-3.9": (finite, "algorithm_2_is_correct", up_to(loops.check_loops)),
        "scaling": (f"{finite}, {scales}", "scaling", up_to(rules.check_scaling)),
        "bijections": (always, "bijection", up_to(rules.check_bijections)),
        "frolov-polynomial": (frolov_degrees, None, polynomials.check_frolov_polynomial),
        "join": (always, "join_identity", up_to(halving.check_join)),
        "galois": (finite, "block_symmetry", up_to(numberfield.check_galois)),
        "units": (finite, None, up_to(numberfield.check_units)),
        "empty-faces": (faces, "no_node_on_a_face", up_to(rules.check_empty_faces)),
        "misprint-exponent": (example, None, misprints.check_exponent),
        "misprint-index-set": (example, None, misprints.check_index_set),
        "misprint-matrix-size": (example, None, misprints.check_matrix_size),
        "misprint-limit": (example, None, misprints.check_limit),
        "misprint-integer-half": (example, None, misprints.check_integer_half),
    }
    return {name: Statement(*table[name]) for name in STATEMENTS}


@guarded
def _run(name: str, statement: Statement) -> Outcome:
    started = time.perf_counter()
    try:
        holds, detail = True, statement.check()
    except RefutedError as error:
        holds, detail = False, str(error)
    except UndecidedError:
        raise
    except (ArithmeticError, LookupError, ValueError) as error:  # of the code under test
        holds, detail = False, f"the package's code raised {type(error).__name__}: {error}"
    return Outcome(
        name=name,
        holds=holds,
        scope=statement.scope,
        detail=detail,
        seconds=time.perf_counter() - started,
        coq_theorem=statement.theorem,
    )


def prove(max_n: int = DEFAULT_LEVEL, *, only: Iterable[str] | None = None) -> list[Outcome]:
    """Check the paper's statements, and those that the engines rest on, in exact arithmetic.

    Args:
        max_n: The highest level n of the finite checks, from 1 to 8.
        only: The names of the statements to check. The default is all statements.

    Returns:
        An `Outcome` for each statement. A refuted statement raises no error, but has `holds` False.

    Raises:
        InputError: `max_n` is out of range, or a name in `only` is unknown.
        UndecidedError: A check could be neither proved nor refuted.

    See Also:
        `sympy_matrices`: The paper's matrices, to examine by hand.

    Examples:
        >>> (outcome,) = prove(only=["lemma-3.3"])
        >>> outcome.holds, outcome.scope
        (True, 'for all n')
    """
    known = statements(whole_number("the largest n", max_n, 1, MAX_LEVEL))
    return Outcomes(_run(name, known[name]) for name in statement_names(only))
