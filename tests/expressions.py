"""Random expressions as text, each with its value. It shares no code with the package.

Cancellation is never computed, but built in: x + t - x', where x' spells x in another way, has the
value of t by construction. So mpmath at a fixed precision knows each value to many digits, however
tiny, and knows each zero exactly.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import mpmath

mp = mpmath.mp.clone()
mp.prec = 640
MOST_LOST = 400  # bits; an expression that loses more is thrown away

SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)
POLYNOMIALS = {
    "x^2-2": (1, 0, -2),
    "x^2-3": (1, 0, -3),
    "t^2-t-1": (1, -1, -1),
    "e^2-3e+1": (1, -3, 1),
    "(x-1)(x-3)-1": (1, -4, 2),
    "x^3-3x+1": (1, 0, -3, 1),
    "x^3+x^2-2*x-1": (1, 1, -2, -1),
    "x^4-4x^2+2": (1, 0, -4, 0, 2),
}


class DiscardError(Exception):
    """The draw left a function's domain, or the range in which its value is known."""


class Term(NamedTuple):
    text: str
    value: mpmath.mpf
    binding: int = ATOM
    lost: int = 0  # bits of `value`

    def within(self, binding):
        """The text with only the brackets that it needs, which tests the parser's precedence."""
        return self.text if self.binding >= binding else f"({self.text})"


def size(value):
    return mp.mag(value) if value else 0


def make(text, value, binding, lost):
    if lost > MOST_LOST or abs(size(value)) > 1500 or len(text) > 1500:
        raise DiscardError
    return Term(text, value, binding, lost)


def need(condition):
    if not condition:
        raise DiscardError


def number(value):
    value = Fraction(value)
    binding = PRODUCT if value.denominator > 1 else SIGNED if value < 0 else ATOM
    return Term(str(value), mp.mpf(value.numerator) / value.denominator, binding)


def add(a, b, sign="+"):
    value, lost = a.value + b.value if sign == "+" else a.value - b.value, max(a.lost, b.lost) + 1
    if a.value and b.value:
        need(value)
        lost += max(0, max(size(a.value), size(b.value)) - size(value))
    return make(f"{a.text}{sign}{b.within(PRODUCT)}", value, SUM, lost)


def subtract(a, b):
    return add(a, b, "-")


def multiply(a, b):
    text = f"{a.within(PRODUCT)}*{b.within(SIGNED)}"
    return make(text, a.value * b.value, PRODUCT, max(a.lost, b.lost) + 2)


def divide(a, b):
    need(b.value)
    text = f"{a.within(PRODUCT)}/{b.within(SIGNED)}"
    return make(text, a.value / b.value, PRODUCT, max(a.lost, b.lost) + 2)


def negate(a):
    return make(f"-{a.within(SIGNED)}", -a.value, SIGNED, a.lost)


def power(a, exponent, sign="^"):
    exponent = Fraction(exponent)
    need((a.value >= 0 or exponent.denominator == 1) and (a.value or exponent > 0))
    base = mp.root(a.value, exponent.denominator) if exponent.denominator > 1 else a.value
    text = f"{a.within(ATOM)}{sign}{number(exponent).within(SIGNED)}"
    return make(text, base**exponent.numerator, POWER, a.lost + exponent.numerator.bit_length() + 1)


def sqrt(a):
    need(a.value >= 0)
    return make(f"sqrt({a.text})", mp.sqrt(a.value), ATOM, a.lost + 1)


def function(name, a):
    need(abs(a.value) < 200 and (name != "log" or a.value > 0))
    value = getattr(mp, name)(a.value)
    need(value or not a.value)
    # Near a zero or a pole the function magnifies the error of its argument.
    magnified = abs(size(value)) if size(a.value) > -4 and name != "exp" else 0
    return make(f"{name}({a.text})", value, ATOM, a.lost + 12 + magnified)


def real_power(a, b):
    need(a.value > 0 and abs(b.value * mp.log(a.value)) < 200 and abs(b.value) < 200)
    text = f"{a.within(ATOM)}^{b.within(SIGNED)}"
    return make(text, a.value**b.value, POWER, max(a.lost, b.lost) + 12)


@cache
def roots(polynomial):
    return sorted(x.real for x in mp.polyroots(POLYNOMIALS[polynomial], 200, extraprec=640))


@cache
def of_angle(name, turn):
    angle = mp.mpf(turn.numerator) / turn.denominator
    # These two are exact at their zeros.
    cos, sin = mp.cospi(angle), mp.sinpi(angle)
    need(cos or name != "tan")
    value = sin / cos if name == "tan" else cos if name == "cos" else sin
    return Term(f"{name}({turn.numerator}*pi/{turn.denominator})", value, ATOM, 8)


ONE, TWO, PI = number(1), number(2), Term("pi", +mp.pi)


class Generator:
    def __init__(self, rng):
        self.rng = rng
        self.transcendental = rng.random() < 0.2
        # A few leaves that recur, so that equal and nearly equal parts meet.
        self.leaves = [self.new_leaf() for _ in range(rng.randint(1, 3))]

    def angle(self):
        return Fraction(self.rng.randint(-9, 9), self.rng.choice([2, 3, 4, 5, 6, 8, 12]))

    def new_leaf(self):
        rng = self.rng
        match rng.choice(["integer", "decimal", "radical", "root", "root", "angle", "pi"]):
            case "decimal":
                digits, places = rng.randint(1, 999), rng.randint(0, 4)
                text = rng.choice([f"{digits}e-{places}", f"0.{digits:03}E{3 - places:+}"])
                return Term(text, mp.mpf(digits) / 10**places)
            case "radical":
                return power(number(rng.randint(2, 9)), Fraction(1, rng.randint(2, 4)))
            case "root":
                polynomial = rng.choice(list(POLYNOMIALS))
                index = rng.randrange(len(roots(polynomial)))
                return Term(f"root({polynomial};{index + 1})", roots(polynomial)[index], ATOM, 8)
            case "angle":
                return of_angle(rng.choice(["cos", "sin", "tan"]), self.angle())
            case "pi" if self.transcendental:
                return PI
        return number(rng.randint(-9, 9))

    def term(self, depth):
        """Any operation, on any others."""
        rng = self.rng
        if depth <= 0:
            return rng.choice(self.leaves) if rng.random() < 0.8 else number(rng.randint(1, 9))
        a = self.term(depth - 1)
        kinds = ["binary", "binary", "negate", "power", "sqrt", "root", "respell", "tiny", "hide"]
        match rng.choice(kinds + ["function", "function", "real power"] * self.transcendental):
            case "binary":
                operands = rng.sample([a, self.term(rng.randrange(depth))], 2)
                return rng.choice([add, subtract, multiply, divide])(*operands)
            case "negate":
                return negate(a)
            case "power":
                return power(a, rng.choice([-3, -2, -1, 0, 2, 3, 5]), rng.choice(["^", "**"]))
            case "sqrt":
                return sqrt(absolute(a))
            case "root":
                return power(absolute(a), Fraction(rng.choice([-1, 1, 1, 2]), rng.randint(2, 4)))
            case "respell":
                return self.respell(a)
            case "tiny":
                return self.tiny(a)
            case "hide":
                return self.hide(a, self.term(rng.randrange(depth)))
            case "function":
                name = rng.choice(["exp", "log", "cos", "sin", "tan"])
                return function(name, absolute(a) if name == "log" else a)
        return real_power(absolute(a), self.term(depth - 1))

    def respell(self, a):
        """The same value, by a true identity."""
        rng, b, x = self.rng, self.term(0), a.within(ATOM)
        y, turn, n = b.within(ATOM), self.angle(), rng.randint(2, 4)
        t = f"({turn.numerator}*pi/{turn.denominator})"
        spellings = [
            f"({x}+{y})-{y}",
            f"({x}+1)*({y}+1)-{x}*{y}-{y}-1",
            f"(({x}+1)^2-{x}^2-1)/2",
            f"{x}*(cos{t}^2+sin{t}^2)",
            f"{x}+cos(2*{t})+1-2*cos{t}^2",
            f"{x}*(sqrt(3+2*sqrt(2))-root(x^2-2;2))",
            f"{x}+2*cos(pi/8)-sqrt(2+sqrt(2))",
        ]
        if b.value:
            spellings += [f"{x}*{y}/{y}", f"{y}^-1*({x}*{y})"]
        if a.value:
            spellings += [f"1/(1/{x})", f"{x}^3/{x}^2"]
        if a.value >= 0:
            spellings += [f"sqrt({x})^2", f"sqrt({x}^2)", f"({x}^(1/{n}))^{n}"]
        if a.value > 0 and b.value > 0:
            spellings.append(f"sqrt({x}*{y})*sqrt({x})/sqrt({y})")
        if self.transcendental and abs(a.value) < 200:
            spellings.append(f"log(exp({x}))")
        return make(rng.choice(spellings), a.value, SUM, a.lost)

    def tiny(self, a):
        """A high power of the distance from a to a fraction near it."""
        rng = self.rng
        need(abs(size(a.value)) < 60)
        denominator = rng.choice([1, 1, 1, 2, 10, 2**20])
        near = Fraction(int(mp.nint(a.value * denominator)), denominator)
        gap = subtract(a, number(near))
        need(gap.value)
        return power(gap, rng.randint(1, max(1, 400 // (1 + abs(size(gap.value))))))

    def hide(self, a, cover):
        """The value of a, as a difference of two numbers that may be far larger."""
        other = self.respell(cover) if self.rng.random() < 0.7 else cover
        text = f"{cover.text}+{a.within(PRODUCT)}-{other.within(PRODUCT)}"
        return make(text, a.value, SUM, a.lost)

    def question(self):
        """A zero, a tiny number in hiding, or anything."""
        rng = self.rng
        a = self.term(rng.randint(1, 3))
        match rng.randrange(4):
            case 0:
                other = self.respell(a).within(PRODUCT)
                return make(f"{a.text}-{other}", mp.zero, SUM, 0)
            case 1:
                return self.hide(self.tiny(a), self.term(rng.randint(0, 1)))
            case 2:
                return self.hide(self.tiny(a), ONE)
        return a


def absolute(a):
    return negate(a) if a.value < 0 else a


def draw(rng):
    while True:
        try:
            return Generator(rng).question()
        except DiscardError:
            continue
