"""Completing a design: the subproblems that find its flows, and the solution that results."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Problem, Solution, Verdict
from scnd_cli.core.run import relative_gap, within
from scnd_cli.core.tolerances import PROOF_TOLERANCE


@dataclass(frozen=True)
class FlowSubproblem:
    """An instance in which the design is fixed, so that solving it gives flows for that design.

    `read` turns its solution into rows of the tables that are filled in. A design may have several
    subproblems, such as one per period. Their costs must add up to that of the finished solution
    but for a constant, so that their bounds carry over.
    """

    instance: Instance
    read: Callable[[Solution], Solution]
    method: str = "best"


# Plug-ins that were written for the first release use these two names.
Remainder = FlowSubproblem


@dataclass(frozen=True, kw_only=True)
class CompletableProblem(Problem):
    """A problem that gives its `flow_subproblems` under the name `remainders`."""

    remainders: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "flow_subproblems", self.remainders)
        super().__post_init__()


@dataclass(frozen=True)
class PricedSolution:
    """The result of `verify`: a solution with any flows filled in, and the checker's verdict."""

    verdict: Verdict
    solution: Solution
    filled: list[str] = field(default_factory=list)  # The tables found, and `levels` if chosen.
    bound: float | None = None  # No way to fill these in costs less.
    undecided: bool = False  # The search ended with neither flows nor a proof that there are none.
    warnings: list[str] = field(default_factory=list)  # About the instance's data.

    @property
    def status(self) -> str:
        return (
            "undecided" if self.undecided else "feasible" if self.verdict.feasible else "infeasible"
        )

    @property
    def gap(self) -> float | None:
        return relative_gap(self.verdict.objective, self.bound)

    @property
    def proven(self) -> bool:
        return within(self.gap, PROOF_TOLERANCE)

    def plain(self) -> dict[str, Any]:
        """What `verify --json` prints."""
        names = ("feasible", "objective", "costs", "violations")
        fields = {name: getattr(self.verdict, name) for name in names}
        fields |= {"warnings": self.warnings} if self.warnings else {}
        return fields | ({"filled": self.filled, "bound": self.bound} if self.filled else {})
