"""The work of `scnd uncertainty`: the runs behind the values of a design and of foresight.

The figures are the usual ones of two-stage stochastic programming, known as VSS and EVPI.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from scnd_cli.core.completion import PricedSolution
from scnd_cli.core.errors import bad_input, ignore, show
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.problem import Solution
from scnd_cli.core.run import Run
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.core.uncertainty import Forecasts, Interval, ScenarioCost, Uncertainty
from scnd_cli.experiment.planning.job import MethodCall
from scnd_cli.experiment.running.pricing import price
from scnd_cli.experiment.running.single import run_once

_UNKNOWN = Interval(None, None, None)


class NoDesign(RuntimeError):
    """The error of a study whose instance gave no solution."""


def study_uncertainty(
    instance: Instance, limits: Limits, seed: int = 1, progress: Callable[[str], None] = ignore
) -> Uncertainty:
    """Solve an instance with scenarios in all the ways needed. The limits hold for each solve."""
    if instance.problem.forecasts is None:
        fix = "Use an instance of network-design, with a table scenarios."
        raise bad_input(f"{instance.problem.name} has no scenarios", fix)
    return _Study(instance, limits, seed, progress).result(instance.problem.forecasts(instance))


def _difference(more: Interval, less: Interval) -> Interval:
    """The difference of two figures, of which the first is known to be no smaller."""

    def minus(first: float | None, second: float | None) -> float | None:
        return None if first is None or second is None else max(0.0, first - second)

    low, high = minus(more.low, less.high), minus(more.high, less.low)
    return Interval(minus(more.value, less.value), low, high)


def _cost(found: float, *bounds: float | None) -> Interval:
    """A cost that was found, with the best of its lower bounds."""
    return Interval(found, min(found, max(bound or 0.0 for bound in bounds)), found)


class _Study:
    """The solves of one study."""

    def __init__(
        self, instance: Instance, limits: Limits, seed: int, progress: Callable[[str], None]
    ) -> None:
        self._instance, self._limits, self._seed, self._progress = instance, limits, seed, progress
        self._notes: list[str] = []

    def _solve(self, instance: Instance, subject: str) -> Run:
        self._progress(f"Solving {subject}.")
        call = MethodCall.of(instance.problem.name, "best", {})
        run = run_once(instance, call, self._limits, self._seed)
        if run.solution is None:
            reason = run.message or "a longer time limit may find one"
            self._notes.append(f"There is no design for {subject} ({run.status}): {reason}.")
        return run

    def _design(self, solution: Solution) -> Solution:
        facilities = self._instance.problem.roles.facilities
        return {one.design: solution.get(one.design, []) for one in facilities}

    def _priced(self, run: Run, subject: str) -> PricedSolution | None:
        """A run's design with its best flows in all scenarios."""
        if run.solution is None:
            return None
        self._progress(f"Finding the flows of {subject}.")
        design, seconds = self._design(run.solution), self._limits.time_limit
        if not any(design.values()):  # Nothing is open, so there are no flows to find.
            empty = price(self._instance, design)
            return replace(empty, bound=empty.verdict.objective)
        return price(self._instance, design, best_flows=True, time_limit=seconds)

    def result(self, forecasts: Forecasts) -> Uncertainty:
        whole = self._solve(self._instance, "all scenarios together")
        if whole.solution is None:
            raise NoDesign(self._notes[0])
        own = self._priced(whole, "that design")
        mean_run = self._solve(forecasts.mean, "the mean scenario")
        mean = self._priced(mean_run, "that design in each scenario")
        found = replace(price(self._instance, whole.solution), bound=own.bound if own else None)
        feasible = [one for one in (own, found, mean) if one and one.verdict.feasible]
        best = min(feasible, key=lambda one: one.verdict.objective or 0.0)
        scenarios = self._scenarios(best, forecasts, whole.bound)
        foreseen = _cost(
            math.fsum(one.probability * (one.foreseen.value or 0.0) for one in scenarios),
            math.fsum(one.probability * (one.foreseen.low or 0.0) for one in scenarios),
        )
        expected = _cost(best.verdict.objective or 0.0, whole.bound, foreseen.low)
        mean_cost = self._mean_cost(mean_run, mean, expected)
        return Uncertainty(
            expected_cost=expected,
            mean_design_cost=mean_cost,
            foreseen_cost=foreseen,
            value_of_stochastic_solution=_difference(mean_cost, expected),
            value_of_perfect_information=_difference(expected, foreseen),
            scenarios=scenarios,
            design=self._design(best.solution),
            mean_design=mean_run.solution and self._design(mean_run.solution),
            notes=self._notes,
        )

    def _scenarios(
        self, best: PricedSolution, forecasts: Forecasts, bound: float | None
    ) -> list[ScenarioCost]:
        """Each scenario's cost under the design, and if it were foreseen.

        Better flows could save at most the design's gap, and all of that might fall in one
        scenario.
        """
        gap = (best.verdict.objective or 0.0) - max(best.bound or 0.0, bound or 0.0)
        rows = {row["scenario"]: row for row in best.verdict.stats["scenarios"]}
        scenarios = []
        for label, instance in forecasts.alone.items():
            run = self._solve(instance, f"scenario {show(label)} alone")
            probability, cost = rows[label]["probability"], rows[label]["cost"]
            least = cost - gap / probability if probability else None
            foreseen = _cost(cost if run.objective is None else min(cost, run.objective), run.bound)
            scenarios.append(
                ScenarioCost(label, probability, _cost(cost, least, run.bound), foreseen)
            )
        return scenarios

    def _mean_cost(self, run: Run, priced: PricedSolution | None, expected: Interval) -> Interval:
        if priced is None:
            return _UNKNOWN
        if run.gap is None or run.gap > max(self._limits.gap_tolerance, PROOF_TOLERANCE):
            self._notes.append(
                "The design for the mean scenario is not proven to be the best for it. "
                "Its figures hold for the design that was found."
            )
        if priced.verdict.feasible:
            return _cost(priced.verdict.objective or 0.0, priced.bound, expected.low)
        outcome = "was not priced" if priced.undecided else "fails, so that its cost is infinite"
        reason = priced.verdict.violations[0]
        self._notes.append(f"The design for the mean scenario {outcome}: {reason}.")
        return _UNKNOWN
