"""Names that both the library and the command line's help need, free of heavy imports."""

from collections.abc import Iterable

from .errors import InputError, excerpt

PAPER_DIMS = (2, 4, 8, 16, 32)
CERTIFIED_ENGINES = ("auto", "direct", "planar", "join", "cosets", "sphere", "arb")
FLOAT_ENGINES = ("float64", "float32")
ENGINES = CERTIFIED_ENGINES + FLOAT_ENGINES
ROUNDINGS = ("zero", "nearest", "up", "down")  # in the order of C's FLT_ROUNDS
CONSTANTS = ("rounded", "computed")
LANGUAGES = {"c": (".c", ".h"), "fortran": (".f90",), "python": (".py",), "json": (".json",)}

COORDINATES = {
    "indices": "integer vectors k",
    "lattice": "lattice coordinates",
    "centred": "nodes in [-1/2, 1/2]^d",
    "unit": "nodes in [0, 1]^d",
    "symmetric": "nodes in [-1, 1]^d",
}
CUBES = {"unit": (0.0, 1.0), "centred": (-0.5, 0.5), "symmetric": (-1.0, 1.0)}
ORDERS = {"paper": "the paper's order", "natural": "the natural order of the roots"}
LAYOUTS = {"axes": "a row for each axis", "bounds": "a row of lower and a row of upper bounds"}

STATEMENTS = (
    "sigma", "roots", "levels", "diagonal", "lemma-3.1", "lemma-3.1-step", "lemma-3.1-radicals",
    "closed-form", "irreducibility", "admissibility", "zero-product", "theorem-1.1", "determinant",
    "not-orthogonal", "lemma-3.3", "remark-3.4", "theorem-3.5", "lemma-3.7", "lemma-3.8",
    "theorem-3.9", "scaling", "bijections", "frolov-polynomial", "join", "galois", "units",
    "empty-faces", "misprint-exponent", "misprint-index-set", "misprint-matrix-size",
    "misprint-limit", "misprint-integer-half",
)  # fmt: skip


def convention_text(coordinates: str, order: str) -> str:
    return COORDINATES[coordinates] + ("" if coordinates == "indices" else f", in {ORDERS[order]}")


def statement_names(only: Iterable[str] | None) -> list[str]:
    """The statements that were asked for, each once. The default is all of them."""
    names = [only] if isinstance(only, str) else list(STATEMENTS if only is None else only)
    for name in names:
        if name not in STATEMENTS:
            raise InputError(
                f"there is no statement {excerpt(name)}; there are {', '.join(STATEMENTS)}"
            )
    return list(dict.fromkeys(names))
