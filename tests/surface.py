"""What programs may rely on, as lines of text.

tests/data has the lines of the last release, which must all stay, and those added since.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import verified_frolov as vf
from verified_frolov.cli.main import frolov, run

LATTICE = "dim generator generator_arb determinant discriminant point cube dual"
ORDER = f"{LATTICE} polynomial roots roots_arb vandermonde vandermonde_arb"
PLOTS = ["nodes", "face", "error_map", "counts", "convergence"]
COMMANDS = [
    "count --dim 4 --lower 0 --upper 10 --certificate {0}/certificate --checkpoint {0}/checkpoint",
    "count --polynomial default:3 --scale 99",
    "nodes --dim 2 --scale 9",
    "nodes --dim 2 --scale 9 --indices",
    "nodes --dim 2 --scale 9 -o {0}/nodes.csv",
    "compare {0}/faulty.csv --dim 2 --lower 0 --upper 2 --coordinates lattice --order paper",
    "table --dim 2 --max-log2 1",
    "check {0}/certificate",
    "boundary --dim 2 --scale 9",
    "audit --dim 4 --scale 2^24 --dtype float32 --self-check",
    "worst-case --dim 2 --scale 16",
    "sweep --dim 2 --dtype float32 --max-log2 1",
    "precision --dim 2 --scale 99",
    "prove --max-n 1 --only sigma",
    "count --field x^2-5 --max-nodes 9",
    "nodes --field x^2-5 --max-nodes 9",
    "rule --lower 0 --upper 1 --field x^2-5 --scale 9 -o {0}/rule.csv",
    "constants --dim 2 --dtype single --scale 9",
    "audit --dim 4 --scale 2^22 --dtype single --random --draws 4 --seed 1",
    "compare {0}/faulty.csv --dim 2 --lower 0 --upper 2 --coordinates lattice --identify",
    "precision --dim 2 --max-log2 2",
    "count --dim 4 --scale 999 --engine arb --bits 8",
    "nodes --field x^2-5 --trace 3 --elements",
    "count --dim 2 --scale 9 --seed 1",
    "scales --dim 2 --max-scale 9",
    "sweep --every --dim 16 --dtype float32 --max-scale 102",
    "sweep --at-risk --dim 16 --dtype float32 --max-scale 102",
]


def parameters(name, function):
    yield f"{name}()"
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {position}"
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({parameter.name}{default}) by {place}"
        old, new, old_default = getattr(function, "old_name", (None,) * 3)
        if parameter.name == new:
            yield f"{name}({old}{default and f'={old_default!r}'}) by {place}"


def members(name, thing, attributes):
    for attribute in attributes:
        member = getattr(thing, attribute)
        if inspect.ismethod(member):
            yield from parameters(f"{name}.{attribute}", member)
        else:
            yield f"{name}.{attribute}"


def public(thing):
    return [name for name in dir(thing) if not name.startswith("_")]


def documented_members(kind):
    """The public members of a class, without those that their docstring marks as internal."""

    def is_internal(name):
        owners = [vars(base)[name] for base in kind.__mro__ if name in vars(base)]
        is_constant = not any(hasattr(type(owner), "__get__") for owner in owners)
        return is_constant or any(":meta private:" in (owner.__doc__ or "") for owner in owners)

    return [name for name in public(kind) if not is_internal(name)]


def library():
    for name in vf.__all__:
        thing = getattr(vf, name)
        if inspect.isfunction(thing) or name in ("Box", "FrolovRule"):
            yield from parameters(name, thing)
        elif issubclass(thing, Exception):
            yield from (f"{name} is a {base.__name__}" for base in thing.__mro__)
        elif name == "Rule":
            yield from parameters(name, thing)
            yield from members(name, thing(0, 1, scale=9), documented_members(thing))
        elif issubclass(thing, vf.Lattice | vf.Real):
            yield from (f"{name}.{member}" for member in documented_members(thing))
        else:
            fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else []
            attributes = {field.name for field in fields} | set(public(thing))
            yield from (f"{name}.{attribute}" for attribute in attributes - {"model"})
    yield from parameters("FloatModel", vf.FloatModel)
    for name in PLOTS:
        yield from parameters(f"plots.{name}", getattr(vf.plots, name))
    lattice = vf.chebyshev_lattice(2)
    rule, (outcome,) = vf.FrolovRule(lattice, 9), vf.prove(1, only=["sigma"])
    yield from members("chebyshev", lattice, f"{ORDER} level sigma diagonal diagonal_arb".split())
    yield from members("polynomial", vf.polynomial_lattice("default:3"), ORDER.split())
    yield from members("dual", lattice.dual(), LATTICE.split())
    yield from members("Box", rule.box, public(vf.Box))
    yield from members("number", rule.box.upper[0], ["ball"])
    yield from members("FrolovRule", rule, public(rule))
    yield from members("outcome", outcome, public(outcome))
    matrices = vf.sympy_matrices(lattice)
    yield f"matrices unpack as {matrices._fields}"
    yield from (f"matrices.{name}" for name in public(matrices) if name[0].isupper())
    yield from (f"statement {outcome.name}" for outcome in vf.prove(1))


def flags():
    for name, command in frolov.commands.items():
        for parameter in command.params:
            takes = "" if getattr(parameter, "is_flag", False) else " VALUE"
            for flag in parameter.opts:
                yield f"frolov {name} {flag}{takes}"
                for choice in getattr(parameter.type, "choices", []):
                    yield f"frolov {name} {flag} {choice}"


def keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from keys(f"{path}[]", item)


def json_keys():
    with tempfile.TemporaryDirectory() as folder:
        rows = ["0.0000,0.0000", "1.0000,1.0000", "1.0000,1.0000", "3.0000,3.0000", "0.5123,0.4123"]
        Path(folder, "faulty.csv").write_text("\n".join(rows))
        for line in COMMANDS:
            output = io.TextIOWrapper(io.BytesIO(), write_through=True)
            with contextlib.redirect_stdout(output):
                run([*(word.format(folder) for word in line.split()), "--json"])
            yield from keys(f"json {line.split()[0]}", json.loads(output.buffer.getvalue()))
        for name in ("certificate", "checkpoint"):
            yield from keys(f"file {name}", json.loads(Path(folder, name).read_text()))


def surface():
    return sorted({*library(), *flags(), *json_keys()})


if __name__ == "__main__":
    print("\n".join(surface()))
