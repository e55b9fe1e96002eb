"""The part of a report that a decision rests on: findings, and networks side by side."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, replace

from scnd_cli.core.errors import InputError, Warn
from scnd_cli.experiment.planning.study_spec import TODAY
from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.reporting.accounting.sheets import customer_changes
from scnd_cli.reporting.cases import Case, difference
from scnd_cli.reporting.designs import design_of
from scnd_cli.reporting.figures.canvas import line_style, new_figure, render, styled
from scnd_cli.reporting.figures.charts import PLAIN
from scnd_cli.reporting.grid import Cell, Grid, Key
from scnd_cli.reporting.printing.vocabulary import Vocabulary
from scnd_cli.reporting.printing.words import plain
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.selection import Selection
from scnd_cli.reporting.study.findings import Findings, recommended
from scnd_cli.reporting.study.settings import settings_words
from scnd_cli.reporting.study.stored import NamedResult, StoredStudy, map_image
from scnd_cli.reporting.study_tables import cost_cell, money_cell, service_cells
from scnd_cli.reporting.tables import is_study
from scnd_cli.reporting.values import amount, comma_list

_MAP_INCHES, _MOST_CUSTOMERS = 4.8, 10


@dataclass(frozen=True)
class Section:
    """Two networks side by side, with their maps in base64."""

    title: str
    settings: str
    table: Grid
    maps: list[tuple[str, str]]  # The name and the image.
    worse: Grid | None = None


class Decision:
    """The opening of the report on a study, or on the cases of a what-if."""

    def __init__(self, study: StoredStudy, warn: Warn) -> None:
        self._study, self._warn, self._is_study = study, warn, is_study(study.experiment)
        self._spec = TableSpec(name="decision", kind="designs")
        self._units = Selection(self._spec, study.results, []).units
        self._words = Vocabulary(self._spec, [], self._units)
        self._images: dict[tuple[str, ...], str] = {}

    def findings(self) -> list[tuple[str, str]]:
        try:
            return Findings(self._study).sentences() if self._is_study else []
        except InputError as error:
            self._warn(f"the findings are left out: {error}")
            return []

    def sections(self, most_drawn: int) -> Iterator[Section]:
        usual = self._study.settings(self._study.base.best)
        for number, case in enumerate(self._study.cases.values()):
            shown = self._networks(case)
            own = self._study.settings(case.best).items()
            settings = settings_words({k: v for k, v in own if (k, v) not in usual.items()})
            section = Section(case.name, settings, self._side_by_side(shown), [])
            try:
                if number < most_drawn:
                    section = replace(section, maps=self._maps(shown), worse=self._worse(shown))
            except InputError as error:
                self._warn(f"{case.name} has no map: {error}")
            yield section

    def _networks(self, case: Case) -> list[NamedResult]:
        """The networks to show for a case. The first is the base of the others."""
        base = self._study.base
        if not self._is_study:
            return [(one.name, one.best) for one in ([base] if case is base else [base, case])]
        today = case.today if case is base else (TODAY, case.design(TODAY))
        own = recommended(case)
        is_best = design_of(own[1]) == design_of(case.best)
        found = [today, own, None if is_best else (f"best for {case.name}", case.best)]
        return [(pair[0], pair[1]) for pair in found if pair and pair[1]]

    def _side_by_side(self, shown: list[NamedResult]) -> Grid:
        figures = [dict(_figures(result)) for _, result in shown]
        rows = []
        for name in dict.fromkeys(
            name for own in sorted(figures, key=len, reverse=True) for name in own
        ):
            cells = [own.get(name, Cell()) for own in figures]
            if name == "objective" or any(cell.value for cell in cells):
                changes = [_change(cell, cells[0]) for cell in cells[1:]]
                heading = (
                    self._words.title(name) if cells[-1].percent else self._words.heading(name)
                )
                rows.append(((plain(heading),), [*cells, *changes]))
        columns = [("", name) for name, _ in shown]
        columns += [("", f"{name} minus {shown[0][0]}") for name, _ in shown[1:]]
        kept = [n for n in range(len(columns)) if any(cells[n].text for _, cells in rows)]
        body: list[tuple[Key, list[Cell]]] = [
            (key, [cells[n] for n in kept]) for key, cells in rows
        ]
        spec = self._spec.model_copy(
            update={"caption": "", "headings": {name: name for _, name in columns}}
        )
        return Grid("", [""], [columns[n] for n in kept], body, spec=spec)

    def _maps(self, shown: list[NamedResult]) -> list[tuple[str, str]]:
        """A map of each network, with its sites marked against today's, or else the first's."""
        study, solved = self._study, [one for one in shown if one[1].run.objective is not None]
        first = study.against(study.base, recommended(study.base), None) or next(iter(solved), None)
        maps = []
        for named in solved if first else ():
            if (key := (named[0], named[1].run.key)) not in self._images:
                image = map_image(
                    study.network(named), first and study.network(first), "", "png", _MAP_INCHES
                )
                self._images[key] = base64.b64encode(image).decode()
            maps.append((named[0], self._images[key]))
        return maps

    def _worse(self, shown: list[NamedResult]) -> Grid | None:
        if len(shown) < 2 or any(result.run.objective is None for _, result in shown[:2]):
            return None
        rows = customer_changes(self._study.network(shown[1]), self._study.network(shown[0]))
        worse = [row for row in rows if row.get("distance_change", 0) > 0]
        names = ("site_before", "site_after", "distance_before", "distance_after", "quantity")
        body: list[tuple[Key, list[Cell]]] = [
            ((r["name"],), [_cell(r[name]) for name in names]) for r in worse[:_MOST_CUSTOMERS]
        ]
        caption = f"Who is served from farther away: {shown[1][0]} against {shown[0][0]}."
        more = len(worse) - len(body)
        grid = Grid("", ["customer"], [("", name) for name in names], body, units=self._units)
        notes = [f"The workbook has {more:,} more."] * bool(more)
        return (
            replace(grid, notes=notes, spec=self._spec.model_copy(update={"caption": caption}))
            if body
            else None
        )

    def curve(self) -> str:
        """The cost and the mean distance over the number of sites, in base64; or nothing."""
        base = self._study.base
        asked = [one.run for one in base.results if one.run.label in base.designs]
        counts = {run.options.get("open_sites"): run for run in asked}
        counted = sorted(count for count in counts if count is not None)
        found = {count: base.design(counts[count].label) for count in counted}
        group = next((run.options["group"] for run in asked if run.options.get("group")), "")
        solved = {n: own.run for n, own in found.items() if own and own.run.objective is not None}
        if len(solved) < 2:
            return ""
        series = {"objective": [run.objective for run in solved.values()]}
        if all("mean_distance" in run.stats for run in solved.values()):
            series["stats.mean_distance"] = [run.stats["mean_distance"] for run in solved.values()]
        across = " ".join(filter(None, ["Number of", group, "sites"]))
        with styled():
            figure = new_figure(4.5 * len(series), 2.9)
            for axes, (name, values) in zip(
                figure.subplots(1, len(series), squeeze=False)[0], series.items(), strict=True
            ):
                axes.plot(list(solved), values, **line_style(0, marked=True))
                axes.set(xlabel=across, ylabel=plain(self._words.heading(name)))
                axes.xaxis.get_major_locator().set_params(integer=True)
                axes.yaxis.set_major_formatter(PLAIN)
            return base64.b64encode(render(figure, "png")).decode()


def _cell(value: float | str) -> Cell:
    return Cell(value, value if isinstance(value, str) else amount(value))


def _figures(result: Result) -> Iterator[tuple[str, Cell]]:
    run = result.run
    yield "objective", cost_cell(result)
    yield from ((f"costs.{part}", money_cell(cost)) for part, cost in (run.costs or {}).items())
    for name in ("one_off_cost", "running_cost"):
        if name in run.stats:
            yield f"stats.{name}", money_cell(run.stats[name])
    yield from service_cells(run.stats)
    if run.stats.get("unserved"):
        yield "unserved", money_cell(run.stats["unserved"])
    if (design := design_of(result)) is not None:
        yield "sites", _cell(comma_list(list(map(str, design.values()))))


def _change(own: Cell, base: Cell) -> Cell:
    if not (isinstance(own.value, int | float) and isinstance(base.value, int | float)):
        return Cell()
    change = difference(own.value, base.value)
    text = f"{100 * change:z.1f} points" if own.percent else amount(change)
    return Cell(change, "+" * (change > 0) + text)
