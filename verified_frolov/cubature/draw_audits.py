"""How often a float program finds the wrong nodes for a draw of the paper's randomised rule."""

from dataclasses import dataclass, field

from flint import arb

from ..engines.workers import Workers, thread_count
from ..enumeration.job import checked_box
from ..errors import InputError, whole_number
from ..exact.balls import float_above, precision
from ..exact.convert import Number
from ..exact.pickling import Versioned
from ..floats.constants import table_errors
from ..floats.draws import draw_bounds
from ..floats.drift import RoundedBox, drift_within
from ..floats.model import FloatModel, FormatName, assumed_of_draws, to_model
from ..lattices.base import Lattice, to_scale
from ..lattices.chebyshev import require_chebyshev
from ..rounding.auditing import audit
from ..runtime.environment import guarded
from .estimates import Seed
from .rules import MAX_REPLICATES, Rule

Vector = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class DrawAudit(Versioned):
    """The chance that a random draw has a wrong set of nodes, as `audit_draws` returns it.

    Attributes:
        bound: A proved upper bound on that chance, which is at most 1.
        draws: How many draws were audited.
        wrong: How many of those had a spurious or a missed point.
        wrong_draws: The dilation u and the shift v of each wrong draw, as exact doubles.
        model: The float model.
        assumes: What was assumed of the program and of its draws, in one line.

    See Also:
        audit_draws: Returns this class.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> found = audit_draws(chebyshev_lattice(2), 2**22, "float32", draws=10, rng=0)
        >>> found.wrong == len(found.wrong_draws) <= found.draws
        True
    """

    bound: float
    draws: int
    wrong: int
    wrong_draws: tuple[tuple[Vector, Vector], ...] = field(repr=False)
    model: FloatModel = field(repr=False)

    @property
    def assumes(self) -> str:
        return f"u and v are uniform in [1/2, 3/2]^d and [0, 1]^d; {assumed_of_draws(self.model)}"


def chance_bound(lattice: Lattice, scale: Number, model: FloatModel) -> float:
    """A bound on the mean number of points in a draw's shell, and so on the chance that it errs."""
    run = RoundedBox(checked_box(lattice, lattice.cube(scale)), model)
    true, table = run.box.upper[0], table_errors(model, lattice.dim)
    h, h_error = (x.ball(model.format.bits + 128) for x in (true, run.upper[0] / true - 1))
    with precision(64):
        reach, h_error = (h.max(1) * 1.5).upper(), h_error.abs_upper()
    sizes, errors = draw_bounds(model.format, reach, arb(1), table, h_error)
    if model.constants == "rounded":  # the program starts from the true bounds, rounded once
        errors = [arb(0)] * lattice.dim
    drift = drift_within(model, sizes, errors, table)
    with precision(128 + 2 * model.format.bits):
        outer, inner = arb(1), arb(1)
        for outward, inward in zip(drift.outward, drift.inward, strict=True):
            outer, inner = outer * (1 + outward / h), inner * (1 - inward / h).max(0)
        return min(1.0, float_above(to_scale(scale).evaluate() * (outer - inner)))


@guarded
def audit_draws(
    lattice: Lattice,
    scale: Number,
    model: FloatModel | FormatName,
    *,
    draws: int = 0,
    rng: Seed = None,
    threads: int | None = None,
    progress: bool = False,
) -> DrawAudit:
    """Bound the chance that a float program finds wrong nodes for the paper's randomised rule.

    The dilation u is uniform in [1/2, 3/2]^d, and the shift v in [0, 1]^d. A draw can be wrong only
    if its shell holds a lattice point, so the mean number of such points bounds the chance.

    Args:
        lattice: A Chebyshev lattice.
        scale: The scale N.
        model: A `FloatModel` without bounds, or just its format. If it computes its constants, it
            also computes each draw's box from u and v. Otherwise it rounds the true box once.
        draws: How many random draws to audit as well.
        rng: A seed or a NumPy Generator, for those draws.
        threads: How many threads to use. The default is all cores.
        progress: Whether to show a bar on standard error.

    Returns:
        A `DrawAudit`, with the proved bound and the number of wrong draws in the sample.

    Raises:
        InputError: An argument is invalid, or there is an `rng` but no draws.
        LimitError: The format cannot hold the largest box, or an audit is past a limit.

    See Also:
        audit: Names the wrong points of one draw, given the `box` of a randomised rule.

    Examples:
        >>> from verified_frolov import chebyshev_lattice
        >>> f"{audit_draws(chebyshev_lattice(4), 2**30, 'float64').bound:.1e}"
        '1.9e-05'
    """
    rule = Rule(lattice=require_chebyshev(lattice, "the audit"), scale=to_scale(scale))
    given, draws = to_model(model), whole_number("`draws`", draws, 0, MAX_REPLICATES)
    if given.bounds is not None:
        raise InputError("each draw has its own box, so the model must have no bounds")
    if rng is not None and not draws:
        raise InputError("a seed is for a sample, so give the number of `draws` too")
    bound, wrong = chance_bound(lattice, scale, given), []
    sample = rule.replicates(draws, rng, randomization="paper") if draws else []
    with Workers(thread_count(threads), progress=progress) as bar:
        for drawn in sample:
            found = audit(lattice, drawn.box, given, shell_only=True, threads=threads)
            if found.spurious or found.missed:
                wrong.append((drawn.draw.u, drawn.draw.v))
            bar.advance(1 / draws)
    return DrawAudit(
        bound=bound, draws=draws, wrong=len(wrong), wrong_draws=tuple(wrong), model=given
    )
