"""Runs with what is known of their instances: the best cost and bound, and published values."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import repeat
from typing import Any

from scnd_cli.core.run import Run, Status, exceeds, relative_gap
from scnd_cli.core.tables import Floats
from scnd_cli.experiment.planning.references import Reference
from scnd_cli.experiment.titles import instance_title, title
from scnd_cli.reporting.anytime import trajectory_of
from scnd_cli.reporting.published import Published, as_printed, published_values
from scnd_cli.reporting.variants import variant_labels

_REFERENCE_ROUNDING = 1e-4  # Relative. Others round what they print, and seldom say how.


@dataclass(frozen=True)
class Result:
    """One run, with the best known values of its instance against which it is measured."""

    run: Run  # Without its solution and trajectory.
    trajectory: Floats
    best_known: "BestKnown"
    references: list[Reference]
    label: str  # The run's, with its variant if the label has several.
    absent: str = ""  # `missing` or `damaged`: then `run` holds only the names.
    attributes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def published(self) -> float | None:
        return self.best_known.published.value if self.best_known.published else None

    @property
    def published_gap(self) -> float | None:
        return self.best_known.published_gap(self.run.objective)

    @property
    def best_gap(self) -> float | None:
        """The gap to the best bound of any run on the instance."""
        return relative_gap(self.run.objective, self.best_known.best_bound)

    @property
    def deviation(self) -> float | None:
        return self.best_known.deviation(self.run.objective)

    @property
    def bound_gap(self) -> float | None:
        """The gap of the run's bound to the best known cost."""
        return relative_gap(self.best_known.best_cost, self.run.bound)

    @property
    def lp_gap(self) -> float | None:
        """The gap of the formulation's relaxation, if the grid has that on this instance."""
        return relative_gap(
            self.best_known.best_cost, self.best_known.relaxations.get(_formulation_key(self.run))
        )


@dataclass(frozen=True)
class Results:
    """All results of a store, and the contradictions among them."""

    rows: list[Result]
    contradictions: list[str]
    warnings: list[str] = field(default_factory=list)  # About the figures of `references`.

    @property
    def finished(self) -> list[Result]:
        return [row for row in self.rows if not row.absent]

    @property
    def failures(self) -> list[Run]:
        return [row.run for row in self.finished if row.run.status.failed]

    @cached_property
    def factors(self) -> list[str]:
        """All that is swept, and then the instances' attributes."""
        swept = (name for row in self.rows for name in row.run.factors)
        return list(dict.fromkeys([*swept, *(n for row in self.rows for n in row.attributes)]))


@dataclass(frozen=True)
class Absent:
    """A run of the grid that has no readable file."""

    run: Run
    reason: str


def assess(
    runs: Iterable[Run | Absent],
    references: Sequence[Reference] = (),
    attributes: Iterable[Mapping[str, Any]] | None = None,
    sizes: Callable[[str], Mapping[str, int]] = lambda _: {},
    of_file: Callable[[str], Published | None] = lambda _: None,
) -> Results:
    """Set each run against the others on its instance, and against published values.

    `attributes` has an entry for each run. `sizes` and `of_file` take an instance's hash, and give
    the sizes of its tables and the published cost of its file.
    """
    by_instance: dict[str, BestKnown] = {}
    matcher = _ReferenceMatcher(references)
    rows = []
    for one, own in zip(runs, attributes or repeat({}), strict=False):
        run, absent = (one.run, one.reason) if isinstance(one, Absent) else (one, "")
        if run.instance_hash not in by_instance:
            by_instance[run.instance_hash] = BestKnown(partial(sizes, run.instance_hash))
        best_known = by_instance[run.instance_hash]
        light = replace(run, trajectory=[], solution=None)
        found = matcher.find(run)
        rows.append(Result(light, trajectory_of(run), best_known, found, run.label, absent, own))
        if not absent:
            best_known.add(light, found)
    _set_side_by_side(rows)
    for key, best_known in by_instance.items():
        best_known.settle(published_values().get(key) or of_file(key))
    return Results(
        rows,
        [text for one in by_instance.values() for text in one.contradictions],
        [
            *matcher.warnings(),
            *(text for one in by_instance.values() for text in one.warnings.values()),
        ],
    )


def _set_side_by_side(rows: list[Result]) -> None:
    """Add to the finished runs what only shows beside the others of their label."""
    finished = [index for index, row in enumerate(rows) if not row.absent]
    runs = [rows[index].run for index in finished]
    labels = variant_labels(runs)
    for index, label in zip(finished, labels, strict=True):
        if label != rows[index].label:
            rows[index] = replace(rows[index], label=label)
        rows[index].best_known.results[label, rows[index].run.seed] = rows[index]


class _ReferenceMatcher:
    """An index of published figures by instance. Of a label's rows, the most specific one holds."""

    def __init__(self, references: Sequence[Reference]) -> None:
        self._references = references
        self._hashes: dict[int, set[str]] = {}  # Of the instances that a row matches, by its `id`.
        self._titles = list(dict.fromkeys(reference.title for reference in references))
        self._by_name: dict[str | None, list[Reference]] = {}
        for reference in references:
            self._by_name.setdefault(reference.where.get("instance"), []).append(reference)
        self._found: dict[str, list[Reference]] = {}

    def find(self, run: Run) -> list[Reference]:
        if not self._titles:
            return []
        case = run.instance, run.instance_hash, run.factors
        if repr(case) not in self._found:
            names = None, run.instance, instance_title(run.instance, run.factors), run.instance_hash
            rows = [one for name in names for one in self._by_name.get(name, ())]
            rows.sort(key=lambda one: len(one.where))
            rows = [one for one in rows if one.is_for(*case)]
            for one in rows:
                self._hashes.setdefault(id(one), set()).add(run.instance_hash)
            best = {one.title: one for one in rows}
            self._found[repr(case)] = [best[title] for title in self._titles if title in best]
        return self._found[repr(case)]

    def warnings(self) -> Iterator[str]:
        if unmatched := [one for one in self._references if id(one) not in self._hashes]:
            first = f"{unmatched[0].label} {title(unmatched[0].where)}".strip()
            yield f"{len(unmatched)} published row(s) match no instance, such as: {first}"
        for one in self._references:
            count = len(self._hashes.get(id(one), ()))
            if count > 1 and one.same == "instance" and "objective" in one.figures:
                row = f"{one.label} {title(one.where)}".strip()
                yield f"one published cost ({row}) is taken for {count} different instances"


class BestKnown:
    """The best cost and bound known for one instance, and the claims that cannot all hold."""

    def __init__(self, sizes: Callable[[], Mapping[str, int]]) -> None:
        self.sizes = sizes  # Of its tables. An early store must read the instance for them.
        self.published: Published | None = None  # The least, of a benchmark set or a reference.
        self.best_cost: float | None = None  # Without published costs that a bound refutes.
        self._least_reported: float | None = None
        self.best_bound: float | None = None
        self.bounds: dict[str, float] = {}  # The best of each label.
        self.results: dict[tuple[str, int], Result] = {}  # By label and seed.
        self.horizon = 0.0  # The seconds of its longest run.
        self.relaxations: dict[str, float] = {}  # Their bounds, by formulation.
        self.contradictions: list[str] = []
        self.warnings: dict[str, str] = {}  # By the label of the published cost.
        self._runs: list[Run] = []
        self._published_costs: dict[str, float] = {}

    def add(self, run: Run, references: list[Reference]) -> None:
        self._runs.append(run)
        self.horizon = max(self.horizon, run.seconds)
        if run.options.get("relax") is True and run.bound is not None:
            self.relaxations[_formulation_key(run)] = run.bound
        for one in references:
            if one.same == "instance" and "objective" in one.figures:
                self._published_costs[one.label] = one.figures["objective"]

    def settle(self, published: Published | None) -> None:
        """Work out the best cost and bound, and the contradictions, once all runs are added."""
        solved = [
            (run.objective, _run_name(run)) for run in self._runs if run.objective is not None
        ]
        costs = [cost for cost, _ in solved]
        known_costs = [(cost, f"the checked cost {cost:.10g} of {name}") for cost, name in solved]
        if published:
            value, slack = published.value, published.precision
            costs.append(value)
            known_costs.append((value + slack, f"the published cost {value:.10g}"))
            for cost, name in solved:
                if published.optimal and exceeds(value - slack, cost):
                    self._contradict(
                        f"{name} costs {cost:.10g}, below the published optimum {value:.10g}"
                    )
        self.best_bound = self._best_bound(*min(known_costs, default=(float("inf"), "")))
        self._least_reported = min([*costs, *self._published_costs.values()], default=None)
        for label, cost in self._published_costs.items():
            if cost * (1 + _REFERENCE_ROUNDING) >= (self.best_bound or 0):
                costs.append(cost)
            else:
                self.warnings[label] = (
                    f"{self._runs[0].instance}: the cost {cost:.10g} published by {label} is below "
                    f"the proven bound {self.best_bound:.10g}, so it is wrong or for other data"
                )
        self.best_cost = min(costs, default=None)
        quoted = [*filter(None, [published]), *map(as_printed, self._published_costs.values())]
        self.published = min(quoted, key=lambda one: one.value, default=None)

    def _best_bound(self, least_cost: float, evidence: str) -> float | None:
        for run in self._runs:
            if run.status is Status.INFEASIBLE and evidence:
                self._contradict(f"{_run_name(run)} calls it infeasible, against {evidence}")
            elif run.bound is not None and exceeds(run.bound, least_cost):
                self._contradict(
                    f"the bound {run.bound:.10g} of {_run_name(run)} is above {evidence}"
                )
            elif run.bound is not None:
                self.bounds[run.label] = max(run.bound, self.bounds.get(run.label, 0.0))
        return max(self.bounds.values(), default=None)

    def _contradict(self, text: str) -> None:
        self.contradictions.append(f"{self._runs[-1].instance}: {text}")

    def published_gap(self, objective: float | None) -> float | None:
        """A cost's relative distance from the best published one. A new record is negative."""
        if objective is None or not (self.published and self.published.value):
            return None
        return (objective - self.published.value) / self.published.value

    @property
    def is_published_refuted(self) -> bool:
        cost = self.published.value if self.published else None
        return any(self._published_costs[label] == cost for label in self.warnings)

    def deviation(self, objective: float | None) -> float | None:
        """A cost's relative distance above the best known one."""
        best = self._least_reported
        if objective is None or best is None:
            return None
        if objective <= best:
            return 0.0
        return (objective - best) / best if best > 0 else None


def _run_name(run: Run) -> str:
    return f"{run.label} (seed {run.seed})"


def _formulation_key(run: Run) -> str:
    """A text that is equal for the runs of one formulation, however they were solved."""
    own = {k: v for k, v in run.options.items() if k not in ("relax", "solver", "stop_gap")}
    return repr((run.method, own))


def by_cost(result: Result) -> tuple[bool, float, bool, bool]:
    """A sort key that puts the cheapest first, and a proof of infeasibility before a failure."""
    run = result.run
    return (
        run.objective is None,
        run.objective or 0,
        run.status != "infeasible",
        bool(result.absent),
    )
