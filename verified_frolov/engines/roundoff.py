"""The usual bounds on rounding in sums of products."""

from flint import arb


def accumulated_roundoff(operations: int) -> arb:
    """The relative error that so many roundings in a row can add up to, in doubles."""
    return arb(operations) / (2**53 - operations)


def dot_product_error(
    exact: list[arb], rounded: list[float], reach: list[int], roundoff: arb
) -> arb:
    """The error of a dot product in doubles, of a rounded row with integers of at most `reach`."""
    terms = zip(exact, rounded, reach, strict=True)
    underflow = arb((len(reach), -1074))
    return sum(((abs(a - b) + roundoff * abs(b)) * size for a, b, size in terms), underflow)
