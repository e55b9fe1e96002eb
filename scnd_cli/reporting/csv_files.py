"""Result tables as CSV, and runs.csv. A user's names stay text in both."""

from collections.abc import Iterable, Sequence

from scnd_cli.core.limits import Limits
from scnd_cli.experiment.titles import spell
from scnd_cli.formats.sheets.delimited import csv_text
from scnd_cli.reporting.fields import MODEL_FIELDS, value_of
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.results import Results
from scnd_cli.reporting.values import printable

_RUN_COLUMNS = (
    *("instance", "label", "seed", "status", "objective", "bound", "gap", "best_gap", "deviation"),
    *("seconds", "build_seconds", "cpu_seconds", "peak_memory_mb", *MODEL_FIELDS),
    *("stopped_by", "message", "problem", "method", "solver", *Limits.model_fields),
    *("instance_hash", "key", "log", "format_version"),
)


def table_csv(grid: Grid) -> str:
    """Unrounded numbers, gaps as fractions, and the cells' remarks in a last column."""
    rows = ([*key, *(cell.value for cell in own), grid.remarks(own)] for key, own in grid.all_rows)
    return _csv([[*grid.headings, "notes"], *rows])


def run_columns(results: Results) -> list[str]:
    return [*_RUN_COLUMNS, *(name for name in results.factors if name not in _RUN_COLUMNS)]


def runs_csv(results: Results) -> str:
    fields = run_columns(results)
    return _csv([fields, *([value_of(row, name) for name in fields] for row in results.finished)])


def _csv(rows: Iterable[Sequence[object]]) -> str:
    return csv_text(list(map(_csv_cell, row)) for row in rows)


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        return printable(value)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value if value is None or is_number else spell(value)
