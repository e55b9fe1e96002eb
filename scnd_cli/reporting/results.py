"""Sets each run against the others on its instance, and against the published value."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from scnd_cli.core.run import Run, Status, exceeds, relative_gap
from scnd_cli.reporting.published import Published, published_values

MODEL_FIELDS = ("variables", "binaries", "constraints", "nodes")


@dataclass(frozen=True)
class Result:
    run: Run
    best_gap: float | None  # Against the best bound of any run on the instance.
    deviation: float | None  # From the best known cost.

    def field(self, name: str) -> Any:
        """A scalar of the record, a limit or a swept value; None where the run has none."""
        run = self.run
        if name in ("best_gap", "deviation"):
            return getattr(self, name)
        if name in MODEL_FIELDS:
            return (run.model or {}).get(name)
        if name in run.factors:
            return run.factors[name]
        return run.limits[name] if name in run.limits else getattr(run, name, None)


@dataclass(frozen=True)
class Results:
    rows: list[Result]
    contradictions: list[str]

    @property
    def failures(self) -> list[Run]:
        return [row.run for row in self.rows if row.run.status.failed]

    @property
    def factors(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows for name in row.run.factors))


def assess(runs: Iterable[Run]) -> Results:
    runs = list(runs)
    by_instance: dict[str, list[Run]] = {}
    for run in runs:
        by_instance.setdefault(run.instance_hash, []).append(run)
    standings = {
        key: _Standing(group, published_values().get(key)) for key, group in by_instance.items()
    }
    rows = [standings[run.instance_hash].result(run) for run in runs]
    return Results(rows, [text for one in standings.values() for text in one.contradictions])


class _Standing:
    """The best cost and bound known for one instance, and the claims that cannot all hold."""

    def __init__(self, runs: list[Run], published: Published | None) -> None:
        self.contradictions: list[str] = []
        self._name = runs[0].instance
        solved = [(run.objective, _who(run)) for run in runs if run.objective is not None]
        costs = [cost for cost, _ in solved]
        witnesses = [(cost, f"the checked cost {cost:.10g} of {who}") for cost, who in solved]
        if published:
            value, slack = published.value, published.precision
            witnesses.append((value + slack, f"the published cost {value:.10g}"))
            for cost, who in solved:
                if published.optimal and exceeds(value - slack, cost):
                    self._contradict(
                        f"{who} costs {cost:.10g}, below the published optimum {value:.10g}"
                    )
        self._best_cost = min([*costs, *([published.value] if published else [])], default=None)
        ceiling, witness = min(witnesses, default=(float("inf"), ""))
        bounds = []
        for run in runs:
            if run.status is Status.INFEASIBLE and witness:
                self._contradict(f"{_who(run)} calls it infeasible, against {witness}")
            elif run.bound is not None and exceeds(run.bound, ceiling):
                self._contradict(f"the bound {run.bound:.10g} of {_who(run)} is above {witness}")
            elif run.bound is not None:
                bounds.append(run.bound)
        self._best_bound = max(bounds, default=None)

    def _contradict(self, text: str) -> None:
        self.contradictions.append(f"{self._name}: {text}")

    def result(self, run: Run) -> Result:
        return Result(
            run, relative_gap(run.objective, self._best_bound), self._deviation(run.objective)
        )

    def _deviation(self, objective: float | None) -> float | None:
        best = self._best_cost
        if objective is None or best is None:
            return None
        if objective <= best:
            return 0.0
        return (objective - best) / best if best > 0 else None


def _who(run: Run) -> str:
    return f"{run.label} (seed {run.seed})"
