"""Small HTML tables, for how objects show in a notebook. Every value is escaped."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

MOST_ROWS = 20


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.10g}"
    return "" if value is None else escape(str(value))


def _row(cells: Iterable[object], tag: str = "td") -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>"


def _table(caption: str, rows: Iterable[str]) -> str:
    # The classes keep a notebook from reading dollar signs as mathematics.
    opening = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<caption>{_text(caption)}</caption>{''.join(rows)}</table>"


def facts_html(caption: str, facts: Iterable[tuple[str, object]]) -> str:
    """A row for each fact that is not blank."""
    known = ((name, value) for name, value in facts if value not in (None, ""))
    return _table(caption, (f"<tr><th>{_text(n)}</th><td>{_text(v)}</td></tr>" for n, v in known))


def rows_html(caption: str, columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    return _table(caption, [_row(columns, "th"), *(_row(map(row.get, columns)) for row in rows)])
