"""Finishing and pricing a solution that says what is built, but not all that flows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import PROOF_TOLERANCE
from scnd_cli.core.problem import Problem, Solution, Verdict
from scnd_cli.core.run import relative_gap, within

DESIGN_TABLES = ("sites", "suppliers")  # Of a solution. Its other tables are flows.


@dataclass(frozen=True)
class Remainder:
    """An instance that leaves open only what a solution lacks, or an independent part of that.

    `read` turns its solution into rows of the tables that are filled in. The costs of a solution's
    remainders must add up to that of the finished solution but for a constant, so that their
    bounds carry over.
    """

    instance: Instance
    read: Callable[[Solution], Solution]
    method: str = "best"


@dataclass(frozen=True, kw_only=True)
class CompletableProblem(Problem):
    """`remainders` gets the tables that have rows. It raises Infeasible if they cannot be built."""

    remainders: Callable[[Instance, Solution], list[Remainder]]


@dataclass(frozen=True)
class Pricing:
    verdict: Verdict  # The checker's, on the whole of `solution`.
    solution: Solution
    filled: list[str] = field(default_factory=list)  # The tables found, and `levels` if chosen.
    bound: float | None = None  # No way to fill these in costs less.
    undecided: bool = False  # The search ended with neither flows nor a proof that there are none.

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
        return fields | ({"filled": self.filled, "bound": self.bound} if self.filled else {})
