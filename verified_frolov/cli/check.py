"""`frolov check`."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

import click

import verified_frolov as vf

from ..choices import CERTIFIED_ENGINES
from .help import command, option
from .options import shared
from .output import Status, counted, on_terminal, print_json

_SHOWN = 20


def _claim_lines(found: vf.Check) -> list[str]:
    def stated(claim: dict[str, Any]) -> str:
        return f"{counted(claim['count'], 'point')} for {json.dumps(claim['query'])}"

    if not found.checker:
        verb = "exactly" if found.complete and found.valid else "claimed:"
        lines = [f"  {verb} {stated(claim)}" for claim in found.claims[:_SHOWN]]
        if more := len(found.claims[_SHOWN:]):
            lines.append(f"  and {more} more, which --json lists")
        return lines
    lines = []
    for claim, answer in zip(found.claims, found.checker, strict=True):
        if answer["outcome"] == "confirmed":
            lines.append(f"  confirmed: {stated(claim)} ({answer['seconds']:.1f} s)")
        else:
            lines.append(f"  {answer['outcome']}: the claim of {stated(claim)}; {answer['detail']}")
    confirmed = sum(answer["outcome"] == "confirmed" for answer in found.checker)
    total, program = counted(len(lines), "count"), found.checker[0]["program"]
    return [*lines, f"  the checker confirmed {confirmed} of {total} (program: {program})"]


def _report(found: vf.Check, engine: str) -> list[str]:
    certificates = counted(len(found.claims), "certificate")
    meanings = {
        "NOT VALID": counted(len(found.problems), "problem"),
        "proved": f"every point of {certificates} was counted again",
        "NOT ALL PROVED": f"of {certificates}, some were only sampled",
        "NOT PROVED, only sampled": f"a sample of {certificates} shows no error",
    }
    if unconfirmed := sum(answer["outcome"] != "confirmed" for answer in found.checker):
        meanings["proved"] += f", but {unconfirmed} only by the package, and not by the checker"
    lines = [f"{found.verdict}: {meanings[found.verdict]}", *found.problems[:_SHOWN]]
    lines += _claim_lines(found)
    if not found.valid:
        return lines
    lines += [
        "  the query matches its checksum, and the subtotals add up to the count",
        f"  {counted(found.decided, 'point')} very near a face decided again",
    ]
    if found.recounted or not found.complete:
        engines = f"by the {'default' if engine == 'auto' else engine} engine"
        if found.sampled == found.recounted:
            engines = "by the arb engine"
        elif found.sampled:
            engines += f", with a sample of {found.sampled} by the arb engine"
        lines.append(
            f"  {found.recounted} of {counted(found.shards, 'shard')}, with "
            f"{counted(found.recounted_points, 'point')}, counted again {engines}"
        )
    if not found.complete:
        lines.append(
            "This does not prove the count: the other subtotals were trusted. --full proves it."
        )
    return lines


@command("Check a certificate of a count.", "check count.json --full")
@click.argument("file")
@option("--full", "Count all the points again, however long it takes.")
@option(
    "--engine",
    "The method for --full. Only join and arb take the certificate of a Chebyshev cube above "
    "dimension 2.",
    type=click.Choice(CERTIFIED_ENGINES),
    default="auto",
)
@option("--checker PROGRAM", "Count again with the checker proved in Coq.")
@option("--seed S", "A seed, which makes the sample reproducible.", type=int)
@shared("memory")
def check(file: str, seed: int | None, as_json: bool, **options: Any) -> Status:
    """Check a certificate that `frolov count --certificate` wrote.

    By default a sample of the count is repeated, which proves nothing, and then the whole count if
    that takes only seconds. --full or --checker always repeats the whole count.
    """
    found = vf.check_certificate(file, rng=seed, progress=on_terminal(), **options)
    if as_json:
        print_json({"verdict": found.verdict} | asdict(found))
    else:
        click.echo("\n".join(_report(found, options["engine"])))
    return Status.DONE if found.valid else Status.WRONG
