"""Checkpoints: the finished shards of a count, kept in a file that is always whole."""

import json
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ... import __version__
from ...engines.splits import Split
from ...errors import InputError
from ...files.documents import Fields, digest, load, save
from ...lattices.base import Lattice
from ...runtime.atomic import check_writable, lock_path
from ..judge import TIERS, Subtotal, Vector
from ..query import NEWEST_VERSION, from_json, split_from_json, to_json, version_for
from .counter import Subtotals

FORMAT = "verified-frolov checkpoint"


def _vectors(fields: Fields, key: str, dim: int) -> tuple[Vector, ...]:
    rows = fields.many(key, list)
    if not all(len(k) == dim and all(type(entry) is int for entry in k) for k in rows):
        raise fields.error(f"needs {key!r} to hold vectors of {dim} integers")
    return tuple(map(tuple, rows))


class Checkpoint:
    """The file that records the split and the finished shards of one query."""

    def __init__(self, path: Path, query: dict[str, Any]) -> None:
        self._path, self._query, self._due = path, query, 0.0
        self._is_inherited = False  # whether it holds shards from release 0.1.0

    @property
    def is_due(self) -> bool:
        """Whether to write again. Writes are spaced to take at most a tenth of the time."""
        return time.monotonic() >= self._due

    def read(self, lattice: Lattice) -> tuple[Split, Subtotals] | None:
        """Return an earlier run's split and shards, or None if the file is absent or empty."""
        if not self._path.exists() or not self._path.stat().st_size:
            return None
        fields = Fields(load(self._path), str(self._path))
        fields.check_format(FORMAT, NEWEST_VERSION)
        content = {key: value for key, value in fields.data.items() if key != "sha256"}
        if fields.one("sha256", str) != digest(content):
            raise fields.error("is damaged: its checksum does not match")
        stored = fields.part("query")
        if self._query not in (stored.data, to_json(*from_json(stored))):
            raise fields.error("is the checkpoint of another query, and was left as it is")
        split, done = split_from_json(fields.part("split"), lattice), {}
        for entry in fields.parts("shards"):
            if not 0 <= (shard := entry.one("shard", int)) < split.size or shard in done:
                raise entry.error("is a shard that does not exist, or is there twice")
            tiers = tuple(entry.one(tier, int) for tier in TIERS)
            vectors = (_vectors(entry, key, lattice.dim) for key in ("escalated", "ambiguous"))
            done[shard] = Subtotal(tiers, entry.one("rejected", int), *vectors)
        self._is_inherited = not fields.has("release")
        return split, self._without_suspects(done) if self._is_inherited else done

    def _without_suspects(self, done: Subtotals) -> Subtotals:
        """Drop the shards that two faults of release 0.1.0 could have affected.

        That release found no points under an old python-flint, and false ties with root(P; i).
        """
        has_root = "root(" in json.dumps(self._query)
        logging.getLogger(__name__).warning(
            f"{self._path} is from release 0.1.0, which did not check its workers; "
            "if they had python-flint 0.8, start a new checkpoint"
        )
        return {
            shard: found
            for shard, found in done.items()
            if found.admitted and not (has_root and found.escalated)
        }

    def write(self, split: Split, done: Subtotals) -> None:
        started = time.monotonic()
        entries = [
            {
                "shard": shard,
                **dict(zip(TIERS, found.tiers, strict=True)),
                "rejected": found.rejected,
                "escalated": found.escalated,
                "ambiguous": found.ambiguous,
            }
            for shard, found in sorted(done.items())
        ]
        content = {"format": FORMAT, "version": version_for(self._query), "query": self._query}
        content |= {"split": split.to_json(), "shards": entries}
        if not self._is_inherited:
            content["release"] = __version__
        save(self._path, json.dumps(content | {"sha256": digest(content)}) + "\n")
        self._due = time.monotonic() + 10 * (time.monotonic() - started)


@contextmanager
def locked(path: Path, query: dict[str, Any]) -> Iterator[Checkpoint]:
    """Open the checkpoint for this run alone. The system drops the lock if the process dies."""
    from filelock import FileLock, Timeout  # slow to import, and most counts have no checkpoint

    lock = FileLock(lock_path(check_writable(path)), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"the checkpoint {path} is in use by another run") from None
    try:
        yield Checkpoint(path, query)
    finally:
        lock.release()
