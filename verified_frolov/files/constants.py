"""A program's constants: reading its table of D_n, and writing constants as source code."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import orjson

from ..errors import InputError, excerpt
from .reading import read_short
from .tables import Source

_COMMENT = re.compile(r"/\*.*?\*/|(?:#|//|!)[^\n]*", re.S)
_DECIMAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]{1,4})?"
_HEXADECIMAL = r"[-+]?0[xX][0-9a-fA-F]+\.?[0-9a-fA-F]*[pP][-+]?[0-9]{1,4}"
_LITERAL = re.compile(rf"(?:({_HEXADECIMAL})|({_DECIMAL}))(?:[fFlLqQ]|_\w+)?")

# For formats of up to so many significand bits: C's type and suffix, and Fortran's kind.
_TYPES = {
    24: ("float", "f", "selected_real_kind(6)"),
    53: ("double", "", "selected_real_kind(15)"),
    64: ("long double", "L", "selected_real_kind(18)"),
    113: ("_Float128", "f128", "selected_real_kind(33)"),
}

Constants = Mapping[str, Fraction | Sequence[Fraction]]


def _from_json(text: str, source: Source) -> list[Any]:
    try:
        entries = json.loads(text, parse_float=str).get("table")
    except (ValueError, RecursionError) as error:
        raise source.fault(f"it is not valid JSON: {excerpt(error, 100)}") from None
    if not isinstance(entries, list):
        raise source.fault('a JSON object must list the entries under the key "table"')
    return entries


def read_entries(file: object, bits: int) -> list[Any]:
    """The numbers in a file of a table, in their order, whatever lines or brackets divide them.

    The program's format has so many significand `bits`.
    """
    source = Source(str(file))
    text = read_short(file, source)
    if not isinstance(text, str):
        return text.ravel().tolist() if text.itemsize <= 8 else list(text.ravel())
    if re.match(r'\s*\{\s*"', text):
        return _from_json(text, source)
    entries, bare = [], _COMMENT.sub(lambda found: " " + "\n" * found[0].count("\n"), text)
    for number, line in enumerate(bare.split("\n"), 1):
        for word in re.findall(r"""[^\s,;&()\[\]{}"']+""", line):
            if not (literal := _LITERAL.fullmatch(word)):
                advice = "give only the table's numbers, and start any other line with #"
                cause = f"is no decimal or hexadecimal number; {advice}"
                raise source.fault(f"{excerpt(word)} {cause}", number)
            if bits > 24 and word[literal.end(1) if literal[1] else literal.end(2) :] in ("f", "F"):
                cause = "is a literal in single precision; print the value that the program holds"
                raise source.fault(f"{excerpt(word)} {cause}", number)
            entries.append(literal[1] or literal[2].lower().replace("d", "e"))
    if not entries:
        raise source.fault("it holds no numbers")
    return entries


def check_digits(
    entries: Sequence[object], table: Sequence[Fraction], ulp: Callable[[Fraction], Fraction]
) -> None:
    """Refuse decimals that were printed too briefly to tell which numbers the program holds.

    `table` holds the entries rounded to the format, whose spacing at a number is `ulp`.
    """
    decimals = [
        (Decimal(text), held)
        for text, held in zip(entries, table, strict=True)
        if isinstance(text, str) and re.fullmatch(_DECIMAL, text)
    ]
    # Printing fixes the last place or the number of digits, and may then drop final zeros.
    # The text does not show which, so the coarser of the two counts.
    last = min((int(number.as_tuple().exponent) for number, _ in decimals), default=0)
    digits = max((len(number.as_tuple().digits) for number, _ in decimals), default=0)
    for number, held in decimals:
        place = max(last, number.adjusted() + 1 - digits)
        if Fraction(number) != held and Fraction(10) ** place > ulp(held):
            raise InputError(
                f"the table's entry {number} has too few digits to tell which number the program "
                "holds; print it with %a, or if your source has this very literal, append zeros"
            )


def hexadecimal(value: Fraction) -> str:
    """A binary fraction that is not negative, exactly, as C's %a writes it."""
    if not value:
        return "0x0p+0"
    whole, length = value.numerator, value.numerator.bit_length() - 1
    digits = f"{whole << -length % 4:x}"[1:].rstrip("0")
    return f"0x1{'.' * bool(digits)}{digits}p{length + 1 - value.denominator.bit_length():+}"


def _type_for(bits: int, language: str) -> int:
    if bits > max(_TYPES):
        raise InputError(f"{language} has no type with {bits} significand bits")
    return min(size for size in _TYPES if size >= bits)


def _c(constants: Constants, bits: int, remarks: Sequence[str]) -> list[str]:
    kind, suffix, _ = _TYPES[_type_for(bits, "C")]
    lines = [f"// {remark}" for remark in remarks]
    for name, value in constants.items():
        start = f"static const {kind} frolov_{name}"
        if isinstance(value, Fraction):
            lines.append(f"{start} = {hexadecimal(value)}{suffix};")
        else:
            entries = (f"    {hexadecimal(entry)}{suffix}," for entry in value)
            lines += [f"{start}[{len(value)}] = {{", *entries, "};"]
    return lines


def _fortran(constants: Constants, bits: int, remarks: Sequence[str]) -> list[str]:
    size = _type_for(bits, "Fortran")
    enough = Context(size * 30103 // 100000 + 3)  # digits that no other number of the kind shares

    def literal(value: Fraction) -> str:
        return f"{enough.divide(*value.as_integer_ratio()):.{enough.prec - 1}e}_frolov_kind"

    lines = [f"! {remark}" for remark in remarks] + ["module frolov_constants", "  implicit none"]
    lines.append(f"  integer, parameter :: frolov_kind = {_TYPES[size][2]}")
    for name, value in constants.items():
        start = f"  real(frolov_kind), parameter :: frolov_{name}"
        if isinstance(value, Fraction):
            lines.append(f"{start} = {literal(value)}")
        else:
            entries = ", &\n".join(f"    {literal(entry)}" for entry in value)
            lines.append(f"{start}({len(value)}) = [ &\n{entries}]")
    return [*lines, "end module frolov_constants"]


def _python(constants: Constants, bits: int, remarks: Sequence[str]) -> list[str]:
    def literal(value: Fraction) -> str:
        return repr(float(value)) if bits <= 53 else f'Fraction("{value}")'

    lines = [f"# {remark}" for remark in remarks] + ["from fractions import Fraction"] * (bits > 53)
    for name, value in constants.items():
        if isinstance(value, Fraction):
            lines.append(f"{name.upper()} = {literal(value)}")
        else:
            lines += [f"{name.upper()} = [", *(f"    {literal(entry)}," for entry in value), "]"]
    return lines


def source_code(language: str, constants: Constants, bits: int, remarks: Sequence[str]) -> str:
    """Declarations of numbers and lists of numbers with so many bits, under some comments."""
    write = {"c": _c, "fortran": _fortran, "python": _python}[language]
    return "\n".join(write(constants, bits, remarks)) + "\n"


def json_text(content: Mapping[str, Any], bits: int) -> str:
    """JSON whose fractions have so many bits. They get enough digits to pass `check_digits`."""

    def number(value: Fraction) -> object:
        return orjson.Fragment(f"{float(value):.17e}") if bits <= 53 else hexadecimal(value)

    return orjson.dumps(content, default=number).decode() + "\n"
