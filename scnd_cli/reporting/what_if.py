"""What-if tables: how the cost and the open sites of each case differ from those of a base."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from scnd_cli.core.errors import unknown
from scnd_cli.core.registry import problem_names
from scnd_cli.core.run import exceeds
from scnd_cli.experiment.planning.filters import is_number
from scnd_cli.experiment.titles import BASE, VARIANT, spell, title
from scnd_cli.reporting.designs import (
    design_cells,
    design_of,
    roles_of,
)
from scnd_cli.reporting.fields import is_delayed, measure
from scnd_cli.reporting.grid import Cell, Cells, Grid, Key
from scnd_cli.reporting.processor_share import SHORT_OF_CPU
from scnd_cli.reporting.results import Result, by_cost
from scnd_cli.reporting.selection import Selection
from scnd_cli.reporting.values import percent

_MOST_REASONS = 10
_UNPROVEN = "within the gaps"
_UNPROVEN_NOTE = (
    "Within the gaps: the bounds leave open which of the two cases is the cheaper. "
    "A longer time_limit or a smaller gap_tolerance may settle it."
)


@dataclass(frozen=True)
class _Case:
    """One row of the table: a variation of the network, and its best result."""

    key: Key
    names: tuple[str, ...]  # By which `against` can choose it.
    result: Result  # Its cheapest run.


def what_if_grid(selection: Selection) -> Grid:
    fields = selection.spec.rows or _distinguishing_fields(selection)
    networks = _networks(selection, fields)
    several = len(networks) > 1 and "instance" not in fields
    rows = []
    notes: list[str] = []
    for network, cases in networks.items():
        base = _base(cases, selection.spec.against)
        for case in [base, *(one for one in cases if one is not base)]:
            cells = _figures(selection, case.result, None if case is base else base.result)
            cells |= design_cells(case.result, None if case is base else base.result)
            rows.append(((*[network] * several, *case.key), cells))
        notes += _notes(cases, base, f"{network}, " * several)
    if any(cell.remark == _UNPROVEN for _, cells in rows for cell in cells.values()):
        notes.append(_UNPROVEN_NOTE)
    columns = [c for c in rows[0][1] if any(cells[c].text for _, cells in rows)] if rows else []
    body = [(key, [cells[column] for column in columns]) for key, cells in rows]
    return Grid(selection.spec.name, [*["instance"] * several, *fields], columns, body, notes=notes)


def check_base(selection: Selection) -> None:
    if (against := selection.spec.against) is not None:
        fields = selection.spec.rows or _distinguishing_fields(selection)
        for cases in _networks(selection, fields).values():
            if not any(against in case.names for case in cases):
                raise unknown("case", against, [case.names[0] for case in cases], "against")


def _swept(selection: Selection) -> list[str]:
    """The factors that make cases. Another seed makes another network, so it is left out."""
    return [name for name in (*selection.instance_factors, VARIANT) if name != "instance_seed"]


def _distinguishing_fields(selection: Selection) -> list[str]:
    """The swept values that tell the cases apart. A case's name stands for all that it sets."""
    fields: list[str] = []
    most = 1
    for name in _swept(selection):
        if (count := len({selection.key(one, [*fields, name]) for one in selection.rows})) > most:
            fields, most = [*fields, name], count
    return fields or ["instance"]


def _networks(selection: Selection, fields: list[str]) -> dict[str, list[_Case]]:
    """The cases of each network. With `instance` among the fields, there is only one network."""
    swept = _swept(selection)
    runs: dict[tuple[str, Key, str], list[Result]] = {}
    for result in selection.rows:
        network = f"{result.run.instance} "  # A generated instance's name holds its settings.
        for name in swept:
            network = network.replace(f" {title({name: result.run.factors.get(name)})} ", " ")
        network = "" if "instance" in fields else network.strip()
        case = network, selection.key(result, fields), result.run.instance_hash
        runs.setdefault(case, []).append(result)
    networks: dict[str, list[_Case]] = {}
    for (network, key, content), results in runs.items():
        own = networks.setdefault(network, [])
        if any(case.key == key for case in own):  # Other data that the fields do not tell apart.
            key = (*key[:-1], f"{key[-1]} ({content[:6]})")
        pairs = title({name: value for name, value in zip(fields, key, strict=True) if value})
        bare = " ".join(filter(None, key))
        names = (bare, pairs) if {"case", "instance", VARIANT} & {*fields} else (pairs, bare)
        own.append(_Case(key, names, min(results, key=by_cost)))
    return networks


def _base(cases: list[_Case], against: str | None) -> _Case:
    return next((case for case in cases if (against or BASE) in case.names), cases[0])


def _figures(selection: Selection, result: Result, base: Result | None) -> Cells:
    cells: Cells = {}
    for name in selection.spec.values:
        own, write = selection.value(result, name), measure(name).write
        if is_number(own):
            delayed = SHORT_OF_CPU * is_delayed(result, name)
            cells["", name] = Cell.of(own, write(own), delayed, percent=write is percent)
        else:
            cells["", name] = Cell() if own is None else Cell(spell(own), spell(own))
        change = Cell(None, BASE if base is None else ""), Cell()
        if base and is_number(own) and is_number(before := selection.value(base, name)):
            remark = _UNPROVEN if name == "objective" and _unproven(result, base) else ""
            change = _change(own, before, name, remark)
        group = "" if name == "objective" else name
        cells[group, "change"], cells[group, "change %"] = change
    status, gap = selection.value(result, "status"), result.best_gap
    return cells | {
        ("", "status"): Cell(status, status),
        ("", "best_gap"): Cell() if gap is None else Cell(gap, percent(gap), percent=True),
    }


def _change(value: float, before: float, name: str, remark: str) -> tuple[Cell, Cell]:
    """The difference, and its share of the value before."""
    write = measure(name).write
    difference = 0.0 if math.isclose(value, before, rel_tol=1e-12) else value - before
    sign = "+" * (difference > 0)
    text = sign + "-" * (difference < 0) + write(abs(difference))
    absolute = replace(Cell.of(difference, text, remark, percent=write is percent), unit_of=name)
    if before <= 0 or write is percent:
        return absolute, Cell()
    return absolute, Cell(difference / before, sign + percent(difference / before), percent=True)


def _unproven(one: Result, other: Result) -> bool:
    """Whether the optimum of the dearer case could lie below the cost of the cheaper."""
    cheaper, costlier = sorted((one, other), key=by_cost)
    if one.run.instance_hash == other.run.instance_hash:
        return False
    cost = cheaper.run.objective or 0.0
    return exceeds(cost, costlier.best_known.best_bound or 0.0)


def _differs_twice(one: Result, base: Result) -> bool:
    own, theirs = one.run.factors, base.run.factors
    keys = {key for key in (*own, *theirs) if own.get(key) != theirs.get(key)} - {"case", VARIANT}
    forced = {key for key in keys if key.startswith("force.")}
    return bool(forced & theirs.keys() and keys - forced) and one.run.label == base.run.label


def _notes(cases: list[_Case], base: _Case, prefix: str) -> Iterator[str]:
    called = f"{prefix}{base.names[0]}".strip(", ") or BASE
    problem = base.result.run.problem
    if (design := design_of(base.result)) is not None:
        yield f"Open in {called}: {', '.join(map(str, design.values())) or 'nothing'}."
    elif base.result.run.objective is None:
        yield f"There is nothing to compare with, as {called} has no solution."
    else:
        for sites in roles_of(base.result).facilities[:1]:
            yield f"The checker of {problem} lists no open sites under stats.{sites.design}."
        if problem not in problem_names():
            yield f"If {problem} calls that table otherwise, give `scnd table` its --plugin."
    if mixed := [case.names[0] for case in cases if _differs_twice(case.result, base.result)]:
        yield (
            f"{prefix}{mixed[0]} differs from {base.names[0]} both in its data and in the sites "
            "that are forced, so its change is no saving. A study compares designs in one case."
        )
    unsolved = [one for one in cases if one.result.run.objective is None and one.result.run.message]
    for case in unsolved[:_MOST_REASONS]:
        yield f"{prefix}{case.names[0]}: {case.result.run.message}."
    if len(unsolved) > _MOST_REASONS:
        yield f"runs.csv has the reasons for {len(unsolved) - _MOST_REASONS} more."
