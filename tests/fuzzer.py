"""The parser and the sign test, against expressions of known value.

python tests/fuzzer.py [EXPRESSIONS [FIRST_SEED]]
"""

import random
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from expressions import draw, mp

from verified_frolov import InputError, LimitError
from verified_frolov.exact.parser import parse
from verified_frolov.exact.real import Sign

_CAP = 1 << 12  # the largest gap worth a proof here; past it a zero may stay unknown
_CHUNK = 2000


def _mpf(point):
    return mp.ldexp(*map(int, point.man_exp()))


def _value_fault(number, term):
    ball = number.ball(100 - (mp.mag(term.value) if term.value else 0))
    if abs(_mpf(ball.mid()) - term.value) > _mpf(ball.rad()) + mp.ldexp(abs(term.value), -200):
        return f"its value is {mp.nstr(term.value, 20)}, not {ball.str(20)}"
    return None


def examine(term):
    """What became of an expression, and what is wrong with that, if anything."""
    try:
        number = parse(term.text)
    except LimitError:
        return "past a limit", None
    except InputError as error:
        # The root of a zero that cannot be proved is rightly refused.
        return "refused", None if "cannot be decided" in str(error) else str(error)
    sign = number.sign(_CAP)
    truth = Sign.POSITIVE if term.value > 0 else Sign.NEGATIVE if term.value else Sign.ZERO
    gap = number._height.gap_bits() if number.is_algebraic else None
    if sign is Sign.UNKNOWN:
        provable = term.value or (gap is not None and gap <= _CAP)
        return "unknown", "its sign can be decided" if provable else None
    if sign is not truth:
        return sign.value, f"it is {truth.value}"
    # The extra precision that a tie must survive would hide a wrong bound, so test that alone.
    if (
        term.value
        and gap is not None
        and abs(term.value) * (1 + mp.ldexp(1, -200)) < mp.ldexp(1, -gap)
    ):
        return sign.value, f"it is within its gap of {gap} bits"
    try:
        again = parse(str(number))
    except LimitError:
        again = number
    return sign.value, _value_fault(number, term) or _value_fault(again, term)


def fuzz(seeds):
    """How many expressions had each outcome, and the faults."""
    outcomes, faults = Counter(), []
    for seed in seeds:
        term = draw(random.Random(seed))
        outcome, fault = examine(term)
        outcomes[outcome] += 1
        if fault:
            faults.append(f"seed {seed}: {term.text} is {outcome}, but {fault}")
    return outcomes, faults


def main(expressions=10**6, first=0):
    seeds, outcomes, faults = range(first, first + expressions), Counter(), 0
    chunks = [seeds[i : i + _CHUNK] for i in range(0, expressions, _CHUNK)]
    with ProcessPoolExecutor() as pool:
        for counted, found in pool.map(fuzz, chunks):
            outcomes += counted
            faults += len(found)
            for fault in found:
                print(fault)
            print(f"{outcomes.total()} done", end="\r", file=sys.stderr)
    print(f"{outcomes.total()} expressions, {faults} faults: {dict(outcomes.most_common())}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
