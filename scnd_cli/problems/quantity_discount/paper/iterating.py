"""The steps that IA and TPCIA share (Emirhüseyinoğlu, 2017, sections 4.2.1 and 4.2.2.3)."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pydantic import Field

from scnd_cli.core.method import Context, Method
from scnd_cli.core.run import exceeds
from scnd_cli.core.tables import Bools
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.problems.quantity_discount.feasibility import refuse_infeasible
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.problems.quantity_discount.paper.subproblems import Effort, Sp2Solution, Subproblems
from scnd_cli.solving.kernels.toys import transport_toy
from scnd_cli.solving.mip.bridge.formulation import SolverOptions, solver_method

# Shares of the time that is left, as the number of subproblems to come is not known.
SUPPLY_SHARE, DISTRIBUTION_SHARE = 0.08, 0.25
_POLISH_SHARE = 0.15  # Of the whole time limit.


class IterativeOptions(SolverOptions):
    """The options that IA and TPCIA share."""

    s: int = Field(2, ge=1, description="end after so many complete solutions that are no better")
    polish: bool = Field(True, description="close with the exact model on the sites and suppliers")
    subproblem_seconds: float = Field(1000, gt=0, description="the most that one subproblem gets")
    subproblem_gap: float = Field(PROOF_TOLERANCE, ge=0, lt=1, description="at which one is solved")
    as_printed: bool = Field(False, description="without our starts and shares of the time limit")


def default_sizes(sites: int) -> tuple[int, int, int]:
    """N, n1 and n2: 25, 10 and 15 at 100 sites, and in proportion down to 7, 3 and 4."""
    nearest, kept = max(7, math.ceil(sites / 4)), max(3, math.ceil(sites / 10))
    return nearest, kept, nearest - kept


class IterativeRun:
    """One run of IA or TPCIA: its subproblems, its shared steps and its stopping criteria."""

    def __init__(
        self, subproblems: Subproblems, options: IterativeOptions, context: Context
    ) -> None:
        self.subproblems, self.context, self._options = subproblems, context, options
        self.best = math.inf  # Of the complete solutions.
        self._failures = 0

    @property
    def has_time(self) -> bool:
        """Whether more is left than the closing solve should get."""
        limits, options = self.context.limits, self._options
        keeps_back = options.polish and not options.as_printed
        reserve = min(_POLISH_SHARE * limits.time_limit, options.subproblem_seconds)
        if limits.iterations or self.context.remaining > reserve * keeps_back:
            return True
        self.context.stop("time_limit")
        return False

    @property
    def goes_on(self) -> bool:
        """The termination criterion tc."""
        return self._failures < self._options.s and self.has_time

    def sp2_iteration(self, sites: Bools, nearest: int) -> Sp2Solution:
        """4.2.1.2: drop the unused sites and solve again, until the criterion sc holds."""
        best = last = self.subproblems.distribution(sites, nearest, DISTRIBUTION_SHARE)
        failures = 0
        while failures < 2 and last.used.sum() >= nearest and self.has_time:
            last = self.subproblems.distribution(last.used, nearest, DISTRIBUTION_SHARE)
            failures = 0 if exceeds(best.value, last.value) else failures + 1
            best = min(best, last, key=lambda one: one.value)
        return best

    def complete(self, sp2: Sp2Solution) -> None:
        """4.2.1.3: SP1 for the loads of an SP2, which also updates u."""
        cost = self.subproblems.offer(sp2, self.subproblems.supply(sp2.loads, SUPPLY_SHARE))
        improved = exceeds(self.best, cost) or self.best == math.inf
        self._failures = 0 if improved else self._failures + 1
        self.best = min(self.best, cost)


def iterative_method(
    summary: str, steps: Callable[[IterativeRun, Any], None], own: type[IterativeOptions]
) -> Method:
    """`steps` are those between the first u and the closing solve."""

    def solve(network: DiscountNetwork, options: IterativeOptions, context: Context) -> None:
        refuse_infeasible(network)
        effort = Effort(options.subproblem_seconds, options.subproblem_gap, not options.as_printed)
        subproblems = Subproblems(network, context, options.solver, effort)
        subproblems.begin()
        try:
            subproblems.supply(subproblems.capacity, SUPPLY_SHARE)  # (36)
            steps(IterativeRun(subproblems, options, context), options)
            context.note(before_polish=context.objective)
            if options.polish:
                subproblems.polish()
        finally:
            context.note(**subproblems.counts)

    return replace(
        solver_method(summary, solve, own),
        toys=(transport_toy,),
        iteration="the nodes of each subproblem",
        kind="heuristic",
        uses_pulp=False,
    )
