"""The cells of a summary table. If a cell covers fewer runs than its neighbours, it says so."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from scnd_cli.core.run import Status, exceeds
from scnd_cli.experiment.planning.filters import is_number
from scnd_cli.experiment.planning.references import Reference
from scnd_cli.experiment.titles import spell
from scnd_cli.reporting.aggregates import (
    COUNTS,
    MEAN_BEST,
    RELATIONS,
    STATISTICS,
    TO_PUBLISHED,
    measure_of,
    split_relation,
    split_value,
)
from scnd_cli.reporting.fields import GAP_TO, Measure, is_delayed, measure, was_pursued
from scnd_cli.reporting.grid import Cell
from scnd_cli.reporting.processor_share import SHORT_OF_CPU
from scnd_cli.reporting.published import Published
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.selection import Selection
from scnd_cli.reporting.values import figure, percent

# A run, and what one label published for its instance.
PublishedFor = tuple[Result, Reference | None]

REFUTED = "below a proven bound"
_WITH_RESULT = (Status.OPTIMAL, Status.FEASIBLE, Status.BOUND)


class CellMaker:
    """Makes the cell for a group of runs, or for the published figures that match them."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self._least: dict[tuple[str, int], float] = {}  # Cost, by instance and seed.
        for result in selection.rows:
            if (cost := result.run.objective) is not None:
                instance_and_seed = result.run.instance_hash, result.run.seed
                self._least[instance_and_seed] = min(cost, self._least.get(instance_and_seed, cost))

    def of_runs(self, results: list[Result], value: str, most_runs: int) -> Cell:
        """The cell of some runs. `most_runs` is the most in any cell that it is compared with."""
        name, statistic = split_value(value)
        if not results:
            return Cell()
        if name in TO_PUBLISHED:
            return _against_published(results, name, by_instance=statistic == "best")
        if name in COUNTS:
            number = sum(self._counts(result, name) for result in results)
            if name == "runs":
                return Cell(number, f"{number:,}")
            fewer = "fewer runs" if len(results) < most_runs else ""
            return Cell(number, f"{number:,}/{len(results):,}", fewer)
        found = (self._selection.value(result, name) for result in results)
        values = [one for one in found if one is not None]
        if name == "status":
            return Cell(text := _tally(values, len(results)), text)
        remarks = _failure_remarks(results, name, valued=bool(values))
        if not values:
            return Cell(None, "".join(remarks) or "-", "".join(remarks))
        if len(values) < len(results):
            remarks.insert(0, f"{len(values)} of {len(results)} runs")
        elif len(results) < most_runs:
            remarks.insert(0, f"only {len(results)} run{'s' * (len(results) > 1)}")
        if statistic == MEAN_BEST and all(map(is_number, values)):
            values = self._best_by_instance(results, name)
        return self._summarise(values, value, "; ".join(remarks))

    def of_instances(self, results: list[Result], value: str) -> Cell:
        """The cell of a value that belongs to the instances, so that each counts once."""
        name = split_value(value)[0]
        each = {(one.run.instance_hash, one.run.instance): one for one in results}.values()
        values = [v for one in each if (v := self._selection.value(one, name)) is not None]
        if not values:
            return Cell(None, "-")
        remarks = [f"{len(values)} of {len(each)} instances"] * (len(values) < len(each))
        if name == "published" and any(one.best_known.is_published_refuted for one in each):
            remarks.append(REFUTED)
        return self._summarise(values, value, "; ".join(remarks))

    def _best_by_instance(self, results: list[Result], name: str) -> list[float | None]:
        values: dict[str, list[float]] = {}
        for result in results:
            if (found := self._selection.value(result, name)) is not None:
                values.setdefault(result.run.instance_hash, []).append(found)
        return [STATISTICS["best"](own, measure(name)) for own in values.values()]

    def of_references(self, published: list[PublishedFor], value: str) -> Cell:
        name, statistic = split_value(value)
        if statistic != "mean" and any(one and one.same == "recipe" for _, one in published):
            return Cell()  # Such a figure is a mean over draws that we do not have.
        values = [one for quote in published if (one := _published(*quote, name)) is not None]
        if not values:
            return Cell()
        remark = (
            f"{len(values)} of {len(published)} instances" if len(values) < len(published) else ""
        )
        if name in ("objective", "deviation") and any(map(_refuted, published)):
            remark = "; ".join(filter(None, [remark, REFUTED]))
        return self._summarise(values, value, remark)

    def _counts(self, result: Result, name: str) -> bool:
        run = result.run
        if name == "solved":
            return self._selection.value(result, "status") in (Status.OPTIMAL, Status.INFEASIBLE)
        if name == "won":
            least = self._least.get((run.instance_hash, run.seed), 0.0)
            return run.objective is not None and not exceeds(run.objective, least)
        return not result.absent and (name == "runs" or run.status.failed)

    def _summarise(self, values: list[Any], value: str, remark: str) -> Cell:
        name, statistic = split_value(value)
        if not all(map(is_number, values)):
            text = " | ".join(dict.fromkeys(map(spell, values)))
            return Cell.of(text, text, remark)
        own = measure(name)
        own = replace(own, shift=self._selection.spec.shift or own.shift)
        number = STATISTICS[statistic](values, own)
        return Cell(None, "-") if number is None else _numeric(number, own, remark)


def average(cells: Sequence[Cell], results: list[Result], value: str) -> Cell:
    """The mean of a column's cells. `results` are the runs behind them."""
    name = split_value(value)[0]
    numbers = [cell.value for cell in cells if isinstance(cell.value, int | float)]
    if not numbers:
        return Cell()
    remarks = [f"{len(numbers)} of {len(cells)} rows"] if len(numbers) < len(cells) else []
    if name in COUNTS and not split_relation(value)[1]:
        return Cell.of(fmean(numbers), figure(fmean(numbers)), "".join(remarks))
    failures = _failure_remarks(results, name, valued=True)
    if not failures and (partial := sum(bool(c.remark) for c in cells if c.value is not None)):
        remarks.append(f"{partial} incomplete")
    return _numeric(fmean(numbers), measure_of(value), "; ".join(remarks + failures))


def related(own: Cell, other: Cell, value: str) -> Cell:
    """One cell set against another, as a ratio or a saving. It keeps the remarks of both."""
    if not isinstance(own.value, int | float):
        return own
    theirs = f"the other: {other.remark}" if other.remark else ""
    if not isinstance(other.value, int | float):
        return Cell(None, theirs or "-", theirs)
    try:
        number = RELATIONS[split_relation(value)[1]](own.value, other.value)
    except ZeroDivisionError:
        return Cell(None, "-")
    return _numeric(number, measure_of(value), "; ".join(filter(None, [own.remark, theirs])))


def _against_published(results: list[Result], name: str, *, by_instance: bool) -> Cell:
    """The count of runs, or of instances, that match or improve on a published cost."""
    test = Published.is_matched_by if name == "matched" else Published.is_improved_by
    passed: dict[object, bool] = {}
    for result in results:
        if published := result.best_known.published:
            key = result.run.instance_hash if by_instance else id(result)
            cost = result.run.objective
            passed[key] = passed.get(key, False) or (cost is not None and test(published, cost))
    number = sum(passed.values())
    return Cell(number, f"{number:,}/{len(passed):,}") if passed else Cell(None, "-")


def _numeric(number: float, own: Measure, remark: str) -> Cell:
    return Cell.of(number, own.write(number), remark, percent=own.write is percent)


def _refuted(quote: PublishedFor) -> bool:
    result, reference = quote
    return bool(
        reference and reference.same == "instance" and reference.label in result.best_known.warnings
    )


def _published(result: Result, reference: Reference | None, name: str) -> float | None:
    if reference is None:
        return None
    if name in ("deviation", "published_gap") and reference.same == "instance":
        known = result.best_known
        relative = known.deviation if name == "deviation" else known.published_gap
        return relative(reference.figures.get("objective"))
    return reference.figures.get("gap" if name.startswith(GAP_TO) else name)


def _failure_remarks(results: list[Result], name: str, *, valued: bool) -> list[str]:
    """The runs that failed, are absent or were badly timed; and why, if none has a value."""
    words = []
    for result in results:
        run = result.run
        if result.absent or run.status.failed or not (valued or run.status in _WITH_RESULT):
            words.append(result.absent or run.status.value)
        elif not valued and run.status is Status.BOUND and run.stopped_by:
            words.append("no solution")  # Unlike an LP relaxation, it was after one.
        elif not valued and was_pursued(result, name):
            words.append("not reached")
        elif name.endswith("seconds") and run.stopped_by == "time_limit":
            words.append("at the limit")  # Else it would pass for a time to solve.
    words += [SHORT_OF_CPU for result in results if valued and is_delayed(result, name)]
    return [_tally(words, len(results))] if words else []


def _tally(words: list[str], total: int) -> str:
    counts = Counter(words)
    return ", ".join(
        word if count == total else f"{count} {word}" for word, count in counts.items()
    )
