"""The options of a count or a list, as one record."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass

from ..choices import ENGINES, FLOAT_ENGINES
from ..engines.floating.model import FloatModel
from ..errors import InputError, excerpt, whole_number

FileName = str | os.PathLike[str]

MAX_BITS = 1 << 16


@dataclass(frozen=True, kw_only=True)
class Options:
    """`count` describes them. None stands for a default, which each process works out itself."""

    engine: str | FloatModel = "auto"
    bits: int | None = None
    threads: int | None = None
    progress: bool = False
    memory: int | None = None  # bytes
    certificate: FileName | None = None
    checkpoint: FileName | None = None
    executor: Executor | None = None
    shards: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.engine, FloatModel) and self.engine not in ENGINES:
            names = ", ".join(ENGINES)
            raise InputError(f"the engine must be one of {names}, not {excerpt(self.engine)}")
        if self.bits is not None:
            whole_number("bits", self.bits, 2, MAX_BITS)
            if self.float_model is not None:
                raise InputError(f"bits is for balls, which the {self.engine} engine does not use")

    @property
    def float_model(self) -> FloatModel | None:
        if isinstance(self.engine, FloatModel):
            return self.engine
        return FloatModel(self.engine) if self.engine in FLOAT_ENGINES else None

    @property
    def in_shards(self) -> bool:
        reasons = self.certificate, self.checkpoint, self.executor, self.shards
        return any(reason is not None for reason in reasons)

    def for_shards(self) -> "Options":
        """What the counter of a shard needs. An executor's worker is taken to be one core."""
        threads = 1 if self.threads is None and self.executor is not None else self.threads
        return Options(engine=self.engine, threads=threads, memory=self.memory)
