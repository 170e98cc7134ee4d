"""Printing a table of results, row by row as they come, as text, CSV or LaTeX."""

import re
from collections.abc import Mapping, Sequence
from functools import wraps
from typing import Any, NamedTuple

import click

from ..errors import InputError
from ..files.escaping import csv_cell, latex_text, one_line
from .help import option
from .options import Command
from .output import say


class Column(NamedTuple):
    """A column for text and LaTeX, for CSV, or for all three."""

    key: str  # in each row; CSV has the column, under this name, if that is a single word
    title: str  # for text; empty for a column that only CSV has
    latex: str
    width: int  # in text; a negative one aligns to the left


class Math(NamedTuple):
    """A cell that is written in one way as plain text, and in another as a formula of LaTeX."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text


def scale_cell(typed: str) -> Math | str:
    """An integer or its power is set as mathematics, and any other scale as it was typed."""
    if power := re.fullmatch(r"([0-9]+)(?:\^([0-9]+))?", typed):
        return Math(typed, f"{power[1]}^{{{power[2]}}}" if power[2] else power[1])
    return typed


def _latex(value: object) -> str:
    if isinstance(value, Math):
        return f"${value.latex}$"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"${value}$"
    return latex_text(str(value))


def _csv(value: object) -> str:
    if isinstance(value, str):
        return csv_cell(value)
    return "" if value is None else str(value)


class TablePrinter:
    """Prints in the `style` text, csv or latex. In the style json it prints nothing."""

    def __init__(self, style: str, columns: Sequence[Column]) -> None:
        self._style, self._is_started = style, False
        if style == "csv":
            self._columns = [column for column in columns if column.key.isidentifier()]
        else:
            self._columns = [column for column in columns if column.title]

    def _line(self, cells: Sequence[object]) -> None:
        if self._style == "csv":
            click.echo(",".join(map(_csv, cells)))
        elif self._style == "latex":
            click.echo(" & ".join(map(str, cells)) + r" \\")
        elif self._style == "text":
            padded = (
                str(cell).rjust(column.width) if column.width > 0 else f" {cell!s:<{-column.width}}"
                for cell, column in zip(cells, self._columns, strict=True)
            )
            click.echo(" ".join(padded).rstrip())

    def _start(self) -> None:
        self._is_started, columns = True, self._columns
        if self._style == "latex":
            alignment = "".join("r" if column.width > 0 else "l" for column in columns)
            click.echo(rf"\begin{{tabular}}{{{alignment}}}" + "\n" + r"\hline")
            self._line([column.latex for column in columns])
            click.echo(r"\hline")
        else:
            self._line([column.key if self._style == "csv" else column.title for column in columns])

    def row(self, values: Mapping[str, object]) -> None:
        if not self._is_started:
            self._start()
        cells = [values[column.key] for column in self._columns]
        if self._style == "latex":
            cells = ["--" if cell is None else _latex(cell) for cell in cells]
        elif self._style == "text":
            cells = ["-" if cell is None else one_line(str(cell)) for cell in cells]
        self._line(cells)

    def finish(self, *remarks: str) -> None:
        """End the table. The remarks follow it in text, and else go to standard error."""
        if not self._is_started:
            self._start()
        if self._style == "latex":
            click.echo(r"\hline" + "\n" + r"\end{tabular}")
        for remark in remarks if self._style != "json" else ():
            (click.echo if self._style == "text" else say)(remark)


def table_options(command: Command) -> Command:
    """Add --csv and --latex, and pass the choice among them and --json as `style`."""

    @wraps(command)
    def collected(**options: Any) -> Any:
        styles = [style for style in ("csv", "latex", "json") if options.pop(f"as_{style}")]
        if len(styles) > 1:
            raise InputError(f"give one of --{styles[0]} and --{styles[1]}")
        return command(style=styles[0] if styles else "text", **options)

    option("--latex", "Print a LaTeX tabular.", name="as_latex")(collected)
    option("--csv", "Print CSV with a header.", name="as_csv")(collected)
    return collected
