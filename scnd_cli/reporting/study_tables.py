"""The tables of a study. A saving or a regret always compares two designs in the same case."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from scnd_cli.core.run import within
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.experiment.planning.study_spec import AS_IT_RUNS, RECOMMENDED, TODAY, optimum_label
from scnd_cli.reporting.cases import BEST, Case, cases_of, cost_of, difference, open_gap, payback
from scnd_cli.reporting.designs import design_cells
from scnd_cli.reporting.fields import WITHIN
from scnd_cli.reporting.grid import Cell, Cells, Grid, Key
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.selection import Selection
from scnd_cli.reporting.values import amount, at_most, figure, share

_MOST_REASONS = 12


def money_cell(cost: float, remark: str = "") -> Cell:
    return Cell.of(cost, amount(cost), remark)


def share_cell(fraction: float) -> Cell:
    return Cell(fraction, share(fraction), percent=True)


def cost_cell(result: Result | None) -> Cell:
    """A run's cost with how far it may be too high, or else the reason why there is none."""
    if result is None:
        return Cell()
    if result.run.objective is None:
        return Cell(None, why := why_no_cost(result), why)
    gap = open_gap(result)
    unproven = "not proven" if gap is None else f"may be {at_most(gap)} too high"
    return money_cell(result.run.objective, "" if within(gap, PROOF_TOLERANCE) else unproven)


def why_no_cost(result: Result) -> str:
    run = result.run
    if run.stats.get("unserved"):
        return "cannot serve the demand"
    if run.stats.get("restriction_infeasible") or run.status == "infeasible":
        return "not possible"
    return result.absent or run.status.value.replace("_", " ")


def _saving(result: Result | None, base: Result | None, group: str = "") -> Cells:
    cost, before = cost_of(result), cost_of(base)
    if cost is None or before is None:
        return dict.fromkeys([(group, "saving"), (group, "saving %")], Cell())
    saving = difference(before, cost)
    relative = share_cell(saving / before) if before else Cell()
    return {(group, "saving"): money_cell(saving), (group, "saving %"): relative}


def _grid(
    selection: Selection, field: str, rows: Sequence[tuple[Key, Cells]], notes: Iterable[str]
) -> Grid:
    """The table of these rows, without the columns that have no entry."""
    every = dict.fromkeys(
        c for _, cells in sorted(rows, key=lambda row: -len(row[1])) for c in cells
    )
    columns = [c for c in every if any(cells.get(c, Cell()).text for _, cells in rows)]
    body = [(key, [cells.get(column, Cell()) for column in columns]) for key, cells in rows]
    return Grid(selection.spec.name, [field], columns, body, notes=list(notes))


def _reasons(found: Iterable[tuple[str, Result | None]]) -> list[str]:
    unsolved = ((name, one.run) for name, one in found if one and one.run.objective is None)
    unexplained = ((name, run) for name, run in unsolved if not run.stats.get("unserved"))
    return [f"{name}: {run.message}." for name, run in unexplained if run.message][:_MOST_REASONS]


def _is_crossed(label: str) -> bool:
    return label in (TODAY, RECOMMENDED) or label.startswith(optimum_label(""))


def designs_grid(selection: Selection) -> Grid:
    base = next(iter(cases_of(selection.rows, selection.instance_factors).values()))
    first = (AS_IT_RUNS, TODAY, RECOMMENDED)
    labels = sorted(base.designs, key=lambda one: first.index(one) if one in first else len(first))
    found = [(label, own) for label in labels if (own := base.design(label))] or [(BEST, base.best)]
    today = base.today and base.today[1]
    rows = [((label,), _design_row(own, today, base.best)) for label, own in found]
    notes = (
        [f"Savings, and what opens and closes, are against {base.today[0]}."] if base.today else []
    )
    if AS_IT_RUNS in labels:
        notes.append(f"The design {TODAY} has today's sites, and the best flows for them.")
    return _grid(selection, "design", rows, [*notes, *_reasons(found)])


def _design_row(result: Result, today: Result | None, best: Result) -> Cells:
    run, against = result.run, None if today is result else today
    cells = {("", "objective"): cost_cell(result)}
    if run.objective is None:
        return cells
    cells |= _saving(result, against)
    cells["", "above_best"] = money_cell(difference(run.objective, best.run.objective or 0))
    if against and (found := payback(result, against)):
        cells["", "one_off_cost"], cells["", "running_saving"] = map(money_cell, found[:2])
        if found[0] > 0:
            cells["", "payback"] = (
                Cell(None, "never") if found[2] is None else Cell(found[2], f"{found[2]:.1f}")
            )
    cells |= design_cells(result, against or (None if today or result is best else best))
    return cells | {("", name): cell for name, cell in service_cells(run.stats)}


def service_cells(stats: dict[str, object]) -> Iterator[tuple[str, Cell]]:
    for name in ("mean_distance", "max_distance", "unmet_demand"):
        if isinstance(value := stats.get(name), int | float) and (value or name != "unmet_demand"):
            yield f"stats.{name}", Cell(value, amount(value))
    if isinstance(bands := stats.get("share_within"), dict):
        yield from ((WITHIN + band, share_cell(part)) for band, part in bands.items())


def savings_grid(selection: Selection) -> Grid:
    cases = cases_of(selection.rows, selection.instance_factors).values()
    chosen = next(iter(cases)).design(RECOMMENDED)
    rows = [((case.name,), _savings_row(case, chosen)) for case in cases]
    notes = ["Today's sites and the recommended ones get their best flows in each case."]
    return _grid(selection, "case", rows, [*notes, *_reasons((c.name, c.best) for c in cases)])


def _savings_row(case: Case, recommended: Result | None) -> Cells:
    today = case.design(TODAY)
    cells = {(TODAY, "objective"): cost_cell(today)}
    for name, own in ((RECOMMENDED, case.design(RECOMMENDED)), ("best for the case", case.best)):
        cells |= {(name, "objective"): cost_cell(own), **_saving(own, today, name)}
    changes = design_cells(case.best, recommended).items()
    group = "the best against the recommended"
    return cells | {(group, name): cell for (_, name), cell in changes if name != "open sites"}


def regret_grid(selection: Selection) -> Grid:
    cases = list(cases_of(selection.rows, selection.instance_factors).values())
    labels = dict.fromkeys(label for case in cases for label in case.designs if _is_crossed(label))
    rows = [((case.name,), _regret_row(case, labels)) for case in cases]
    worst: Cells = {}
    for label in labels:
        regrets = [cells[label, "regret"].value for _, cells in rows]
        known = [one for one in regrets if isinstance(one, int | float)]
        worst[label, "regret"] = (
            money_cell(max(known)) if len(known) == len(regrets) else Cell(None, "-")
        )
    found = ((f"{label}, in {c.name}", c.design(label)) for c in cases for label in labels)
    notes = ["Regret is the cost above that of the best design for the case.", *_reasons(found)]
    if any(cells[label, "unserved"].text for _, cells in rows for label in labels):
        notes.insert(1, "Unserved is the least demand that the design cannot meet.")
    grid = _grid(selection, "case", rows, notes)
    grid.footer.extend(
        [(("Worst",), [worst.get(c, Cell()) for c in grid.columns])] * (len(cases) > 1)
    )
    return grid


def _regret_row(case: Case, labels: Iterable[str]) -> Cells:
    cells: Cells = {}
    for label in labels:
        own = case.design(label)
        cost, unserved = cost_of(own), own.run.stats.get("unserved") if own else None
        least = case.best.run.objective or 0
        cells[label, "objective"] = cost_cell(own)
        cells[label, "regret"] = Cell() if cost is None else money_cell(difference(cost, least))
        cells[label, "unserved"] = (
            Cell(unserved, figure(round(unserved, 6))) if unserved else Cell()
        )
    return cells


STUDY_TABLES: dict[str, Callable[[Selection], Grid]] = {
    "designs": designs_grid,
    "savings": savings_grid,
    "regret": regret_grid,
}
