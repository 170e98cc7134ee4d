"""Options that several commands share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from functools import partial, wraps
from typing import TYPE_CHECKING, Any

import click

import verified_frolov as vf

from ..choices import COORDINATES, ENGINES, LAYOUTS, ORDERS, PAPER_DIMS
from ..errors import InputError, whole_number
from ..runtime import limits
from ..runtime.atomic import to_path
from .help import option
from .output import say
from .question import Question

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..exact.box import Opening

Command = Callable[..., Any]

_HINTED_DEGREE = 16  # beyond it, looking for a larger ring would slow the command down


def picture(name: str | None) -> AbstractContextManager[Axes | None]:
    """Axes to draw on if --plot was given. They are saved when the block ends."""
    if name is None:
        return nullcontext()
    from ..plots.style import saved_to

    return saved_to(to_path(name))


def drawn(rule: vf.Rule, dilation: str | None, shift: str | None, seed: int | None) -> vf.Rule:
    """The draw of a rule that --dilation and --shift, or else --seed, ask for."""
    u, v = (None if text is None else text.split(",") for text in (dilation, shift))
    return rule.randomized(seed, u=u, v=v)


def draw_text(dilation: str | None, shift: str | None, seed: int | None) -> str:
    if seed is not None:
        return f"the seed {seed}"
    return f"the dilation {dilation or 1} and the shift {shift or 0}"


def powers_of_two(first: int, last: int) -> list[str]:
    """The scales that --min-log2 and --max-log2 ask for."""
    last = whole_number("--max-log2", last, 0, 100)
    return [f"2^{m}" for m in range(whole_number("--min-log2", first, 0, last), last + 1)]


@dataclass(frozen=True)
class LatticeOptions:
    """The lattice, as typed."""

    dim: int | None = None
    polynomial: str | None = None
    dual: bool = False
    field: str | None = None
    ideal: str | None = None
    basis: str | None = None

    def lattice(self) -> vf.Lattice:
        from ..exact.orders import small_index
        from ..exact.parser import parse_polynomial

        if sum(given is not None for given in (self.dim, self.polynomial, self.field)) != 1:
            raise InputError(
                "give one lattice: --dim D (1, 2, 4, 8, ...), --polynomial P, or --field P"
            )
        if self.field is None and (self.ideal is not None or self.basis is not None):
            raise InputError("--ideal and --basis need --field P")
        lattice: vf.FieldLattice
        if self.field is not None:
            lattice = vf.field_lattice(self.field, ideal=self.ideal, basis=self.basis)
        elif self.polynomial is not None:
            lattice = vf.polynomial_lattice(self.polynomial)
            modulus = parse_polynomial(lattice.polynomial).numer()
            if lattice.dim <= _HINTED_DEGREE and small_index(modulus) > 1:
                say("Z[x] is only a part of this field's ring of integers; --field gives all of it")
        else:
            lattice = vf.chebyshev_lattice(int(self.dim or 0))
        return lattice.dual() if self.dual else lattice


@dataclass(frozen=True)
class QuestionOptions(LatticeOptions):
    """The lattice and the region, as typed."""

    scale: str | None = None
    max_nodes: str | None = None
    dilation: str | None = None
    shift: str | None = None
    seed: int | None = None
    lower: str | None = None
    upper: str | None = None
    box: str | None = None
    box_layout: str | None = None
    is_open: bool = False
    half_open: bool = False

    @property
    def is_draw(self) -> bool:
        return (self.dilation, self.shift, self.seed) != (None, None, None)

    def _drawn(self, lattice: vf.Lattice, faces: Opening) -> Question:
        rule = vf.Rule(lattice=lattice, scale=self.scale)
        rule = drawn(rule, self.dilation, self.shift, self.seed)
        box = vf.Box(rule.box.lower, rule.box.upper, open=faces) if faces else rule.box
        text = draw_text(self.dilation, self.shift, self.seed)
        return Question(lattice, box, rule.scale, draw=text, drawn=rule.box, weight=rule.weight)

    def resolve_traces(self, trace: str | None, max_trace: str | None) -> Question:
        """The question of --trace or --max-trace, which stand in place of every other region."""
        lattice_only = (getattr(self, field.name) for field in fields(LatticeOptions))
        if self != QuestionOptions(*lattice_only):
            raise InputError("a trace is a region by itself, and takes no scale, bounds or faces")
        traces = vf.Slice(trace=trace, max_trace=max_trace)
        around = vf.Box(0, traces.trace or traces.max_trace)
        return Question(self.lattice(), around, traces=traces)

    def typed(self) -> list[str]:
        """The options that ask this question again, for a closed box and a primal lattice."""
        given = ((field.name, getattr(self, field.name)) for field in fields(self))
        words = []
        for name, value in given:
            if value is not None and not isinstance(value, bool):
                words += [f"--{name.replace('_', '-')}", str(value)]
        return words

    def resolve(
        self, threads: int | None, check_budget: Callable[[int, int], object] = lambda *_: None
    ) -> Question:
        """Parse the options into an exact lattice and box.

        A budget of nodes takes a few counts, so `check_budget(nodes, dim)` may refuse it first.
        """
        from ..exact.convert import to_integer, to_real

        lattice = self.lattice()
        regions = "scale", "max_nodes", "lower", "upper", "box"
        given = {name for name in regions if getattr(self, name) is not None}
        if self.box_layout and self.box is None:
            raise InputError("--box-layout is for --box FILE")
        if self.is_open and self.half_open:
            raise InputError("give --open or --half-open, not both")
        faces: Opening = "upper" if self.half_open else self.is_open
        if self.is_draw:
            if given != {"scale"}:
                raise InputError("--dilation, --shift and --seed need --scale N as the region")
            return self._drawn(lattice, faces)
        if given == {"scale"}:
            cube, scale = lattice.cube(str(self.scale), open=faces), to_real(self.scale)
            return Question(lattice, cube, scale, weight=1 / scale)
        if given == {"max_nodes"}:
            if faces:
                raise InputError("--max-nodes cannot take an open or a half-open cube")
            budget = to_integer("--max-nodes", self.max_nodes, least=1)
            sizes, name = limits.powers_below(budget), "--max-nodes 2^{}"
            with limits.naming_a_size(sizes, lambda m: check_budget(2**m, lattice.dim), name):
                check_budget(budget, lattice.dim)
            scale = to_real(vf.largest_scale(lattice, budget, threads=threads))
            return Question(lattice, lattice.cube(scale), scale, max_nodes=budget, weight=1 / scale)
        if given == {"lower", "upper"}:
            lower, upper = str(self.lower).split(","), str(self.upper).split(",")
            return Question(lattice, vf.Box(lower, upper, open=faces))
        if given == {"box"}:
            from ..files.boxes import read_box
            from ..files.tables import Source

            source = Source(str(self.box))
            closed = read_box(source, lattice.dim, self.box_layout)
            box = vf.Box(closed.lower, closed.upper, open=faces)
            parts = [f"{source.name}: {part}" for part in source.set_aside]
            return Question(lattice, box, set_aside=parts)
        raise InputError(
            "give one region: --scale N, --max-nodes n, --lower B and --upper C, or --box FILE"
        )


_MAX_NODES = option("--max-nodes n", "In place of --scale: the largest N with at most n nodes.")
_DRAW_OPTIONS = [
    option(
        "--dilation U",
        "With --scale, the randomised rule with this dilation u: one number for all axes, or one "
        "for each with commas. [default: 1]",
    ),
    option("--shift V", "The shift v of that rule, in the same form. [default: 0]"),
    option(
        "--seed S",
        "In place of those two, the random draw that `rule` makes from this seed, whose u has the "
        "product 1. --json shows u and v.",
        type=click.IntRange(0),
    ),
]
_LATTICE_OPTIONS = [
    option("--dim D", "The Chebyshev lattice of dimension 1, 2, 4, ..., 64.", type=int),
    option(
        "--polynomial P",
        "The lattice of Z[x], for a root x of a polynomial such as x^3-3*x+1. default:D names "
        "a good polynomial of degree D, and frolov:D names Frolov's own.",
    ),
    option(
        "--field P",
        "The ring of integers of the field of the polynomial P. smallest:D names the field of "
        "degree D with the least discriminant that is known here.",
    ),
    option("--ideal G1,G2", "With --field, the ideal with these generators."),
    option("--basis B1,...", "With --field, the module with this basis."),
    option("--dual", "Take the dual of that lattice."),
]
_REGION_OPTIONS = [
    option(
        "--scale N", "The cube around the origin that holds about N points, such as 1e6 or 2^30."
    ),
    _MAX_NODES,
    *_DRAW_OPTIONS,
    option(
        "--lower B", "The lower bounds of a box: one for all axes, or one for each with commas."
    ),
    option("--upper C", "The upper bounds, in the same form."),
    option("--open", "Leave out the points on the faces.", name="is_open"),
    option("--half-open", "Leave out the points on the upper faces: B <= x < C."),
    option("--box FILE", "Read the bounds from a .npy or text file."),
    option(
        "--box-layout",
        "How to read a 2 x 2 box file: a row for each axis, or a row of lower and a row of "
        "upper bounds.",
        type=click.Choice(LAYOUTS),
    ),
]


_LAYOUT_OPTIONS = [
    option("--skip-rows R", "Skip R lines above the first node.", type=int),
    option("--skip-footer R", "Skip R lines below the last node.", type=int, default=0),
    option(
        "--first-column C",
        "The column at which the coordinates start, counting only columns of numbers, from 1.",
        type=int,
    ),
    option(
        "--transposed/--not-transposed",
        "Say whether each node is a column, and not a row.",
        default=None,
    ),
    option("--array NAME", "The name of the nodes in a .npz or JSON file."),
]


def with_options(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    """Add options to a command, so that --help lists them in the order given."""
    for add in reversed(options):
        command = add(command)
    return command


def collecting(
    record: type, options: Sequence[Any], name: str = "query"
) -> Callable[[Command], Command]:
    """A decorator that adds options, and passes them to the command as one `record`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def collected(**given: Any) -> Any:
            given[name] = record(*(given.pop(field.name) for field in fields(record)))
            return command(**given)

        return with_options(collected, options)

    return decorate


_SHARED: dict[str, Callable[[Command], Command]] = {
    "lattice": collecting(LatticeOptions, _LATTICE_OPTIONS),
    "query": collecting(QuestionOptions, _LATTICE_OPTIONS + _REGION_OPTIONS),
    "layout": partial(with_options, options=_LAYOUT_OPTIONS),
    "max-nodes": _MAX_NODES,
    "draw": partial(with_options, options=_DRAW_OPTIONS),
    "trace": option("--trace T", "As the region, the totally positive elements of this trace."),
    "max-trace": option("--max-trace T", "The same, for all traces up to T."),
    "memory": option("--max-memory SIZE", "The most memory that each process may use, such as 2G."),
    "bits": option(
        "--bits P",
        "Decide the points near a face with only P bits, and list those that stay undecided.",
        type=int,
    ),
    "engine": option(
        "--engine",
        "The method. auto picks the fastest certified one, and another gives a second "
        "opinion; float32 and float64 run the paper's algorithm, and are not certified.",
        type=click.Choice(ENGINES),
        default="auto",
    ),
    "dims": option(
        "--dim D",
        "A dimension: 2, 4, 8, 16 or 32. Repeat it for several. [default: all five]",
        name="dims",
        type=int,
        multiple=True,
        callback=lambda _context, _option, dims: sorted(set(dims or PAPER_DIMS)),
    ),
    "shell-only": option(
        "--shell-only",
        "Examine only the points near the boundary. This finds the same wrong points, and is "
        "far faster, but gives no counts.",
    ),
    "coordinates": option(
        "--coordinates",
        "What a row holds: the integer vector k (indices), the point itself (lattice), or the "
        "point with the box mapped onto [-1/2, 1/2]^D (centred), [0, 1]^D (unit) or [-1, 1]^D "
        "(symmetric).",
        type=click.Choice(COORDINATES),
    ),
    "order": option(
        "--order",
        "The order of a Chebyshev lattice's axes: as in the paper, or by descending roots.",
        type=click.Choice(ORDERS),
    ),
    "digits": option(
        "--digits P", "Write each number to P correct digits. This needs CSV.", type=int
    ),
    "plot": option("--plot FILE", "Also draw the result, into a .png, .pdf or .svg file."),
}


def shared(*names: str) -> Callable[[Command], Command]:
    """A decorator that adds the options, or the sets of options, with these names."""
    return partial(with_options, options=[_SHARED[name] for name in names])
