"""Tables as Markdown and CSV. Whatever a user called something, it stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from scnd_cli.core.limits import Limits
from scnd_cli.experiment.sweep import spell
from scnd_cli.reporting.results import MODEL_FIELDS, Results
from scnd_cli.reporting.tables import Grid

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# An underscore between two letters or digits is no emphasis.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")
_FORMULA = re.compile(r"\s*[=+\-@]")
_RUN_COLUMNS = (
    *("instance", "label", "seed", "status", "objective", "bound", "gap", "best_gap", "deviation"),
    *("seconds", "build_seconds", "cpu_seconds", "peak_memory_mb", *MODEL_FIELDS),
    *("stopped_by", "message", "problem", "method", "solver", *Limits.model_fields),
    *("instance_hash", "key", "log", "format_version"),
)


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot steer a terminal or break a row."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def _escaped(text: str) -> str:
    return _MARKDOWN.sub(lambda found: "\\" + found[0], printable(text))


def _headings(grid: Grid) -> list[str]:
    return [*grid.row_fields, *(f"{group} {value}".strip() for group, value in grid.columns)]


def markdown(grid: Grid) -> str:
    rows = [_headings(grid), *([*key, *(cell.text for cell in cells)] for key, cells in grid.rows)]
    lines = ["| " + " | ".join(map(_escaped, row)) + " |" for row in rows]
    lines.insert(1, "|" + ":--|" * len(grid.row_fields) + "--:|" * len(grid.columns))
    return "\n".join([f"# {_escaped(grid.name)}", "", *lines, ""])


def table_csv(grid: Grid) -> str:
    """Unrounded numbers, gaps as fractions, and the cells' remarks in a last column."""
    rows: list[Sequence[object]] = [[*_headings(grid), "notes"]]
    for key, cells in grid.rows:
        named = zip(_headings(grid)[len(key) :], cells, strict=True)
        notes = " | ".join(f"{heading}: {cell.remark}" for heading, cell in named if cell.remark)
        rows.append([*key, *(cell.value for cell in cells), notes])
    return _csv(rows)


def runs_csv(results: Results) -> str:
    fields = [*_RUN_COLUMNS, *(name for name in results.factors if name not in _RUN_COLUMNS)]
    return _csv([fields, *([row.field(name) for name in fields] for row in results.rows)])


def _csv(rows: Iterable[Sequence[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return buffer.getvalue()


def _csv_cell(value: object) -> str:
    """A leading apostrophe keeps a spreadsheet from reading text as a formula."""
    if not isinstance(value, str):
        return "" if value is None else spell(value)
    return ("'" if _FORMULA.match(value) else "") + printable(value)
