"""Names that both the library and the command line's help need, free of heavy imports."""

CERTIFIED_ENGINES = ("auto", "arb", "sphere", "cosets")
FLOAT_ENGINES = ("float64", "float32")
ENGINES = CERTIFIED_ENGINES + FLOAT_ENGINES
ROUNDINGS = ("zero", "nearest", "up", "down")  # in the order of C's FLT_ROUNDS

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
    "irreducibility", "admissibility", "zero-product", "theorem-1.1", "determinant",
    "not-orthogonal", "lemma-3.3", "remark-3.4", "theorem-3.5", "lemma-3.7", "lemma-3.8",
    "theorem-3.9", "scaling", "bijections", "frolov-polynomial", "join", "galois", "units",
    "empty-faces", "misprint-exponent", "misprint-index-set", "misprint-matrix-size",
    "misprint-limit", "misprint-integer-half",
)  # fmt: skip
