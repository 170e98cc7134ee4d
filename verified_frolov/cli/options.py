"""Options that several commands share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, fields
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from ..choices import COORDINATES, ENGINES, LAYOUTS, ORDERS
from ..errors import InputError
from ..runtime.atomic import to_path
from .output import say
from .question import Question

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..exact.box import Opening
    from ..lattices.base import Lattice

Command = Callable[..., Any]

_HINTED_DEGREE = 16  # beyond it, looking for a larger ring would slow the command down

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
threads_option = click.option("--threads", type=int, metavar="T", help="[default: all cores]")
memory_option = click.option(
    "--max-memory", metavar="SIZE", help="A budget for each process, such as 2G."
)
bits_option = click.option(
    "--bits",
    type=int,
    metavar="P",
    help="Give balls P bits, use no algebra, and report what stays ambiguous.",
)


engine_option = click.option(
    "--engine",
    type=click.Choice(ENGINES),
    default="auto",
    help="auto: the fastest certified one. arb: the slow reference. float: uncertified.",
)


dims_option = click.option(
    "--dim", "dims", type=int, multiple=True, metavar="D", help="Repeatable. [default: 2 to 32]"
)
shell_only_option = click.option(
    "--shell-only", is_flag=True, help="Skip both counts. The sets are still exact."
)


coordinates_option = click.option(
    "--coordinates",
    type=click.Choice(COORDINATES),
    help="The vectors k; the points; or the box mapped onto [-1/2, 1/2]^D, [0, 1]^D or [-1, 1]^D.",
)
order_option = click.option(
    "--order", type=click.Choice(ORDERS), help="Of a Chebyshev lattice's coordinates."
)
digits_option = click.option(
    "--digits", type=int, metavar="P", help="Write CSV with P correct digits, from ball arithmetic."
)
plot_option = click.option("--plot", metavar="FILE", help="Draw it too, as .png, .pdf or .svg.")


def picture(name: str | None) -> AbstractContextManager[Axes | None]:
    """Axes to draw on if --plot was given. They are saved when the block ends."""
    if name is None:
        return nullcontext()
    from ..plots.style import saved_to

    return saved_to(to_path(name))


@dataclass(frozen=True)
class LatticeOptions:
    """The lattice, as typed."""

    dim: int | None = None
    polynomial: str | None = None
    dual: bool = False
    field: str | None = None
    ideal: str | None = None
    basis: str | None = None

    def lattice(self) -> Lattice:
        from ..exact.orders import small_index
        from ..lattices.chebyshev import chebyshev_lattice
        from ..lattices.modules import field_lattice
        from ..lattices.polynomial import polynomial_lattice

        if sum(given is not None for given in (self.dim, self.polynomial, self.field)) != 1:
            raise InputError(
                "give one lattice: --dim D (1, 2, 4, 8, ...), --polynomial P, or --field P"
            )
        if self.field is None and (self.ideal is not None or self.basis is not None):
            raise InputError("--ideal and --basis need --field P")
        lattice: Lattice
        if self.field is not None:
            lattice = field_lattice(self.field, ideal=self.ideal, basis=self.basis)
        elif self.polynomial is not None:
            lattice = polynomial_lattice(self.polynomial)
            if lattice.dim <= _HINTED_DEGREE and small_index(lattice.modulus()) > 1:
                say("Z[x] is only a part of this field's ring of integers; --field gives all of it")
        else:
            lattice = chebyshev_lattice(int(self.dim or 0))
        return lattice.dual() if self.dual else lattice


@dataclass(frozen=True)
class QuestionOptions(LatticeOptions):
    """The lattice and the region, as typed."""

    scale: str | None = None
    max_nodes: str | None = None
    lower: str | None = None
    upper: str | None = None
    box: str | None = None
    box_layout: str | None = None
    is_open: bool = False
    half_open: bool = False

    def resolve(self, threads: int | None = None) -> Question:
        """Parse the options into an exact lattice and box. A budget of nodes takes a few counts."""
        from ..exact.box import Box

        lattice = self.lattice()
        regions = "scale", "max_nodes", "lower", "upper", "box"
        given = {name for name in regions if getattr(self, name) is not None}
        if self.box_layout and self.box is None:
            raise InputError("--box-layout is for --box FILE")
        if self.is_open and self.half_open:
            raise InputError("give --open or --half-open, not both")
        faces: Opening = "upper" if self.half_open else self.is_open
        if given == {"scale"}:
            return Question(lattice, lattice.cube(str(self.scale), open=faces))
        if given == {"max_nodes"}:
            if faces:
                raise InputError("--max-nodes cannot take an open or a half-open cube")
            from ..enumeration.scales.function import largest_scale
            from ..exact.convert import to_integer

            budget = to_integer("--max-nodes", self.max_nodes, least=1)
            cube = lattice.cube(largest_scale(lattice, budget, threads=threads))
            return Question(lattice, cube, max_nodes=budget)
        if given == {"lower", "upper"}:
            lower, upper = str(self.lower).split(","), str(self.upper).split(",")
            return Question(lattice, Box(lower, upper, open=faces))
        if given == {"box"}:
            from ..files.boxes import read_box
            from ..files.tables import Source

            source = Source(str(self.box))
            closed = read_box(source, lattice.dim, self.box_layout)
            box = Box(closed.lower, closed.upper, open=faces)
            return Question(lattice, box, [f"{source.name}: {part}" for part in source.set_aside])
        raise InputError(
            "give one region: --scale N, --max-nodes n, --lower B and --upper C, or --box FILE"
        )


max_nodes_option = click.option(
    "--max-nodes", metavar="n", help="In place of --scale: the largest N with at most n nodes."
)
_LATTICE_OPTIONS = [
    click.option(
        "--dim", type=int, metavar="D", help="The Chebyshev lattice of dimension 1, 2, 4, ..., 64."
    ),
    click.option(
        "--polynomial", metavar="P", help="The lattice of P, or of default:D or frolov:D."
    ),
    click.option(
        "--field", metavar="P", help="The ring of integers of the field of P, or of smallest:D."
    ),
    click.option("--ideal", metavar="G1,G2", help="With --field, the ideal with these generators."),
    click.option("--basis", metavar="B1,...", help="With --field, the module with this basis."),
    click.option("--dual", is_flag=True, help="The dual of that lattice."),
]
_REGION_OPTIONS = [
    click.option("--scale", metavar="N", help="The centred cube that holds about N points."),
    max_nodes_option,
    click.option("--lower", metavar="B", help="Lower bounds on T k: one, or D with commas."),
    click.option("--upper", metavar="C", help="Upper bounds, likewise."),
    click.option("--open", "is_open", is_flag=True, help="Leave out the points on the faces."),
    click.option(
        "--half-open", is_flag=True, help="Leave out those on the upper faces: B <= x < C."
    ),
    click.option("--box", metavar="FILE", help="The bounds, from a .npy or text file."),
    click.option(
        "--box-layout",
        type=click.Choice(LAYOUTS),
        help="How to read a 2 x 2 box file: a row for each axis, or a row of lower and a row of "
        "upper bounds.",
    ),
]


_LAYOUT_OPTIONS = [
    click.option("--skip-rows", type=int, metavar="R", help="The lines above the first node."),
    click.option(
        "--skip-footer", type=int, default=0, metavar="R", help="The lines below the last node."
    ),
    click.option(
        "--first-column",
        type=int,
        metavar="C",
        help="Where the coordinates start, from 1. Columns of text do not count.",
    ),
    click.option(
        "--transposed/--not-transposed", default=None, help="Whether each node is a column."
    ),
    click.option("--array", metavar="NAME", help="The name of the nodes in a .npz or JSON file."),
]


def with_options(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    """Add options to a command, so that --help lists them in the order given."""
    for option in reversed(options):
        option(command)
    return command


def layout_options(command: Command) -> Command:
    return with_options(command, _LAYOUT_OPTIONS)


def collecting(record: type, options: Sequence[Any]) -> Callable[[Command], Command]:
    """A decorator that adds options, and passes them to the command as one first argument."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def collected(**given: Any) -> Any:
            return command(record(*(given.pop(field.name) for field in fields(record))), **given)

        for option in reversed(options):
            option(collected)
        return collected

    return decorate


lattice_options = collecting(LatticeOptions, _LATTICE_OPTIONS)
query_options = collecting(QuestionOptions, _LATTICE_OPTIONS + _REGION_OPTIONS)
