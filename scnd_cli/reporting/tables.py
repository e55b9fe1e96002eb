"""Groups results into the rows and columns of a table. A cell is the mean of its runs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from scnd_cli.core.errors import bad_input, show, unknown
from scnd_cli.core.limits import Limits
from scnd_cli.core.run import Status
from scnd_cli.experiment.config import TableSpec
from scnd_cli.experiment.sweep import instance_title, spell
from scnd_cli.reporting.results import Result, Results
from scnd_cli.reporting.values import NUMBERS, status_text

_GROUPINGS = (
    *("instance", "instance_hash", "problem", "method", "label", "solver", "seed", "status"),
    *Limits.model_fields,
)
_VALUES = (*NUMBERS, "status")
_WITH_RESULT = (Status.OPTIMAL, Status.FEASIBLE, Status.BOUND)

_Key = tuple[str, ...]


@dataclass(frozen=True)
class Cell:
    value: float | str | None = None  # For programs.
    text: str = ""  # For people, with the remark.
    remark: str = ""  # What the value alone would hide.


@dataclass(frozen=True)
class Grid:
    name: str
    row_fields: list[str]
    columns: list[tuple[str, str]]  # A group of runs, and the value shown for it.
    rows: list[tuple[_Key, list[Cell]]]


def default_tables(instance_factors: Sequence[str]) -> list[TableSpec]:
    rows = ["instance", *instance_factors]
    return [
        TableSpec(name="costs", rows=rows, values=["objective", "deviation", "status"]),
        TableSpec(name="gap-time", rows=rows, values=["gap", "seconds"]),
    ]


def check_table(spec: TableSpec, factors: Iterable[str]) -> None:
    groupings = list(dict.fromkeys([*_GROUPINGS, *factors]))
    for part, known in (("rows", groupings), ("columns", groupings), ("values", list(_VALUES))):
        for name in getattr(spec, part):
            if name not in known:
                raise unknown("field", name, known, part)
    for name in set(spec.rows) & set(spec.columns):
        raise bad_input(f"{show(name)} is in both rows and columns", "Keep it in one of them.")


def make_grid(spec: TableSpec, results: Results, instance_factors: Sequence[str]) -> Grid:
    names = _instance_names(results.rows, instance_factors)

    def key(result: Result, fields: list[str]) -> _Key:
        special = {"instance": names[id(result)], "method": result.run.label}
        special["status"] = status_text(result.run)
        values = (special.get(name, result.field(name)) for name in fields)
        return tuple("" if value is None else spell(value) for value in values)

    groups: dict[_Key, dict[_Key, list[Result]]] = {}
    headings: dict[_Key, str] = {}
    for result in results.rows:
        column = key(result, spec.columns)
        headings[column] = _heading(spec.columns, column)
        groups.setdefault(key(result, spec.rows), {}).setdefault(column, []).append(result)
    rows = [
        (row, [_cell(group.get(column, []), value) for column in headings for value in spec.values])
        for row, group in groups.items()
    ]
    columns = [(heading, value) for heading in headings.values() for value in spec.values]
    return Grid(spec.name, spec.rows, columns, rows)


def _instance_names(rows: list[Result], factors: Sequence[str]) -> dict[int, str]:
    """Different instances that nothing else tells apart get part of their hash added."""
    keys = [
        (
            instance_title(row.run.instance, row.run.factors),
            repr([row.run.factors.get(f) for f in factors]),
        )
        for row in rows
    ]
    hashes: dict[tuple[str, str], set[str]] = {}
    for key, row in zip(keys, rows, strict=True):
        hashes.setdefault(key, set()).add(row.run.instance_hash)
    return {
        id(row): key[0] if len(hashes[key]) == 1 else f"{key[0]} ({row.run.instance_hash[:6]})"
        for key, row in zip(keys, rows, strict=True)
    }


def _heading(fields: list[str], values: _Key) -> str:
    return " ".join(
        value if name in ("method", "label", "instance", "solver") else f"{name}={value}"
        for name, value in zip(fields, values, strict=True)
    )


def _cell(results: list[Result], name: str) -> Cell:
    if not results:
        return Cell()
    if name == "status":
        text = _tally([status_text(result.run) for result in results], len(results))
        return Cell(text, text)
    values = [value for result in results if (value := result.field(name)) is not None]
    statuses = [result.run.status for result in results]
    shown = [s.value for s in statuses if s.failed or (s not in _WITH_RESULT and not values)]
    if not values:  # Unlike an LP relaxation, these were after a solution.
        shown += [
            "no solution" for r in results if r.run.status is Status.BOUND and r.run.stopped_by
        ]
    remarks = [_tally(shown, len(results))] if shown else []
    if not values:
        return Cell(None, "".join(remarks) or "-", "".join(remarks))
    if len(values) < len(results):
        remarks.insert(0, f"{len(values)} of {len(results)} runs")
    mean, remark = values[0] if len(values) == 1 else fmean(values), "; ".join(remarks)
    return Cell(mean, NUMBERS[name](mean) + (f" ({remark})" if remark else ""), remark)


def _tally(words: list[str], total: int) -> str:
    counts = Counter(words)
    return ", ".join(
        word if count == total else f"{count} {word}" for word, count in counts.items()
    )
