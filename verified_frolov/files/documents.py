"""Reading JSON documents that anyone may have written. docs/formats.md describes them."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from ..errors import InputError, LimitError, excerpt
from ..runtime.atomic import write_whole

T = TypeVar("T")

MAX_BYTES = 64 * 2**20
_KINDS = {int: "an integer", str: "text", bool: "true or false", list: "a list", dict: "an object"}


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("an object has the same key twice")
    return found


def _no_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a JSON value")


def load(path: Path) -> object:
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise LimitError(f"{path} is too large: the limit is {MAX_BYTES >> 20} MiB")
    try:
        return json.loads(data, object_pairs_hook=_no_repeats, parse_constant=_no_constant)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except ValueError as error:
        cause = str(error).partition(";")[0]
        raise InputError(f"{path} is truncated, or is not JSON: {cause}") from None


def save(path: Path, text: str) -> None:
    if len(text) > MAX_BYTES:
        raise LimitError(f"{path} would be past the limit of {MAX_BYTES >> 20} MiB, and unreadable")
    write_whole(path, text.encode())


def digest(value: object) -> str:
    """The SHA-256 digest of a JSON value, which does not depend on the order of its keys."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


class Fields:
    """An object whose entries are checked as they are read. Errors say where in the file it is."""

    def __init__(self, data: object, where: str) -> None:
        self._where = where
        if not isinstance(data, dict):
            raise self.error("must be a JSON object")
        self.data: dict[str, Any] = data

    def error(self, problem: str) -> InputError:
        return InputError(f"{self._where} {problem}")

    def has(self, key: str) -> bool:
        return key in self.data

    def one(self, key: str, kind: type[T]) -> T:
        """The entry `key`, which must have exactly the type `kind`."""
        value = self.data.get(key)
        if type(value) is not kind:
            raise self.error(f"needs {key!r}, as {_KINDS[kind]}")
        return value

    def many(self, key: str, kind: type[T], length: int | None = None) -> list[T]:
        """The list at `key`, whose entries must all have exactly the type `kind`."""
        values: list[T] = self.one(key, list)
        if any(type(value) is not kind for value in values) or length not in (None, len(values)):
            each = f"{length} entries, each" if length is not None else "entries that are each"
            raise self.error(f"needs {key!r} to have {each} {_KINDS[kind]}")
        return values

    def part(self, key: str) -> Fields:
        """The fields of the nested object at `key`."""
        return Fields(self.one(key, dict), f"{self._where}: {key}")

    def parts(self, key: str) -> list[Fields]:
        """The fields of each object in the list at `key`."""
        return [
            Fields(data, f"{self._where}: {key}[{i}]")
            for i, data in enumerate(self.many(key, dict))
        ]

    def check_format(self, name: str, newest: int) -> None:
        if self.data.get("format") != name:
            raise self.error(f"is not a {name}")
        if not 1 <= (version := self.one("version", int)) <= newest:
            raise self.error(
                f"has format version {excerpt(version)}; this release reads up to {newest}"
            )
