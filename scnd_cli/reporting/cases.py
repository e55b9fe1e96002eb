"""The cases of a study, and in each the runs of today, of each design and of the best."""

from collections.abc import Sequence
from dataclasses import dataclass

from scnd_cli.core.registry import RESTRICTED
from scnd_cli.core.run import exceeds, relative_gap
from scnd_cli.experiment.planning.study_spec import AS_IT_RUNS, TODAY
from scnd_cli.experiment.titles import BASE, case_title
from scnd_cli.reporting.designs import design_of
from scnd_cli.reporting.results import Result, by_cost

BEST = "best"


@dataclass(frozen=True)
class Case:
    """One variation of the network's data, with all runs on it."""

    name: str
    results: list[Result]

    @property
    def best(self) -> Result:
        """The cheapest run. An unrestricted one wins a tie, since only it has a bound."""
        free = min(
            (r for r in self.results if r.run.method != RESTRICTED), key=by_cost, default=None
        )
        cheapest = min(self.results, key=by_cost)
        cost, least = cost_of(free), cheapest.run.objective
        if free and (least is None or (cost is not None and not exceeds(cost, least))):
            return free
        return cheapest

    @property
    def designs(self) -> list[str]:
        return [one.run.label for one in self.results if one.run.method == RESTRICTED or one.absent]

    def design(self, label: str) -> Result | None:
        """A design's run; or the case's best, if that builds the same and has cheaper flows."""
        own = next((one for one in self.results if one.run.label == label), None)
        if own is None or own.run.objective is None or label == AS_IT_RUNS:
            return own
        cheaper = exceeds(own.run.objective, self.best.run.objective or 0)
        return self.best if cheaper and design_of(own) == design_of(self.best) else own

    @property
    def today(self) -> tuple[str, Result] | None:
        """Today's network with its label: as it is recorded, or else with its best flows."""
        found = [(label, own) for label in (AS_IT_RUNS, TODAY) if (own := self.design(label))]
        return min(found, key=lambda pair: pair[1].run.objective is None, default=None)


def cases_of(results: Sequence[Result], factors: Sequence[str]) -> dict[str, Case]:
    """The cases by name, with the base first.

    Where different networks share a case's name, each gets the name of its instance added.
    """
    named: dict[str, dict[str, list[Result]]] = {}
    for result in results:
        own = named.setdefault(case_title(result.run.factors, factors), {})
        own.setdefault(result.run.instance_hash, []).append(result)
    cases = [
        Case(
            name if len(own) == 1 else f"{rows[0].run.instance}: {name}".removesuffix(": base"),
            rows,
        )
        for name, own in named.items()
        for rows in own.values()
    ]
    return {case.name: case for case in sorted(cases, key=lambda case: case.name != BASE)}


def cost_of(result: Result | None) -> float | None:
    return result.run.objective if result else None


def open_gap(result: Result) -> float | None:
    """How far a run may be above the cheapest network that keeps to its restriction, if any."""
    run = result.run
    if run.method != RESTRICTED:
        return result.best_gap
    bounds = [run.stats.get("restricted_bound"), result.best_known.best_bound]
    return relative_gap(
        run.objective, max((one for one in bounds if one is not None), default=None)
    )


def payback(result: Result, base: Result) -> tuple[float, float, float | None] | None:
    """The added one-off cost, the saving in running cost a period, and the periods to repay it."""
    own, before = result.run.stats, base.run.stats
    if "one_off_cost" not in own or "one_off_cost" not in before:
        return None
    one_off = own["one_off_cost"] - before["one_off_cost"]
    saving = difference(before["running_cost"], own["running_cost"])
    return one_off, saving, max(0.0, one_off) / saving if saving > 0 else None


def difference(cost: float, other: float) -> float:
    """The difference of two costs, or 0 where the checker's tolerance explains it."""
    return cost - other if exceeds(cost, other) or exceeds(other, cost) else 0.0
