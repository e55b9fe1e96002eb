"""Problems that can finish a solution which says what is built, but not all that flows."""

from collections.abc import Callable
from dataclasses import dataclass

from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Problem, Solution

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
