"""Tables for notebooks."""

from collections.abc import Iterable, Sequence
from html import escape


def html_table(caption: str, names: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def cells(tag: str, values: Sequence[object]) -> str:
        inner = (f'<{tag} style="text-align:left">{escape(str(value))}</{tag}>' for value in values)
        return f"<tr>{''.join(inner)}</tr>"

    body = "".join(cells("td", row) for row in rows)
    table = f"<table>{cells('th', names)}{body}</table>" if body else ""
    return f"<p>{escape(caption)}</p>{table}"
