"""A polynomial of small discriminant for each degree, found by scripts/default_polynomials.py."""

import csv
from functools import cache
from importlib.resources import files


@cache
def default_polynomials() -> dict[int, str]:
    lines = files(__package__).joinpath("defaults.csv").read_text("ascii").splitlines()
    return {int(row["dim"]): row["polynomial"] for row in csv.DictReader(lines)}
