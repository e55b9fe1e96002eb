"""The definitions of a problem and of a generator, and a checker's verdict."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from scnd_cli.core.accounts import Accounts
from scnd_cli.core.errors import Warn, bad_input, ignore, show
from scnd_cli.core.options import Options
from scnd_cli.core.roles import Roles
from scnd_cli.core.schema import TableSchema
from scnd_cli.core.tables import Rows, Table
from scnd_cli.core.validation import parse_tables

Solution = dict[str, Rows]


@dataclass(frozen=True)
class Verdict:
    """A checker's judgement of a solution: its cost parts, and the rules that it breaks.

    `costs` is None if it cannot be priced.
    """

    costs: dict[str, float] | None
    violations: list[str]
    stats: dict[str, Any] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def objective(self) -> float | None:
        return None if self.costs is None else math.fsum(self.costs.values())


@dataclass(frozen=True)
class Problem:
    """An optimisation problem: the tables of its instances and solutions, and its checker.

    `load` turns parameters and tables into the problem's network, which is what its methods and
    `check` receive. A folder under `problems/` exports one as PROBLEM.
    """

    name: str
    summary: str
    parameters: type[Options]
    tables: tuple[TableSchema, ...]
    solution_tables: tuple[TableSchema, ...]
    load: Callable[[Any, Mapping[str, Table], Warn], Any]
    check: Callable[[Any, Mapping[str, Table]], Verdict]
    # Runs before any method, and raises Infeasible with a proof in the instance's own terms. It
    # returns where to look for the cause, should a method's search prove infeasibility after all.
    screen: Callable[[Any], str] = lambda _: ""
    # Lets `verify` fill in flows. From an instance and the solution tables that have rows, it makes
    # a list of `FlowSubproblem`s, or raises Infeasible if that design cannot be built.
    flow_subproblems: Callable[[Any, Solution], list[Any]] | None = None
    roles: Roles = field(default_factory=Roles)
    # From an instance of another problem, the document of one of this with the same optimum.
    convert: Callable[[Any], dict[str, Any]] | None = None
    # For `scnd uncertainty`: from an instance, its `Forecasts`.
    forecasts: Callable[[Any], Any] | None = None
    base: "Base | None" = None  # Of a variant, which `scnd_cli.variant` makes.
    # From a network and a solution, its costs by flow and site. Without it they are found by
    # having the checker price each site alone, which takes sites that do not supply each other.
    accounts: Callable[[Any, Solution], Accounts] | None = None
    # From an instance, one whose cost is the demand that has to be met and is not.
    shortfall: Callable[[Any], Any] | None = None
    # Whether, given coordinates alone, it is loaded, checked and solved without a matrix of lanes.
    measures_lanes: bool = False

    def __post_init__(self) -> None:
        self.roles.check(self.tables, self.solution_tables)

    def verify(self, network: Any, solution: object, warn: Warn = ignore) -> Verdict:
        """Check a solution in plain rows. Malformed tables are an InputError."""
        if not isinstance(solution, Mapping):
            names = ", ".join(schema.name for schema in self.solution_tables)
            raise bad_input(f"{show(solution)} is not a solution", f"Give the tables {names}.")
        tables = parse_tables(solution, self.solution_tables, warn)
        empty = {schema.name: Table({}) for schema in self.solution_tables}
        verdict: object = self.check(network, empty | tables)
        if not isinstance(verdict, Verdict):
            fix = "Make it return scnd_cli.Verdict(costs, violations)."
            raise bad_input(f"the checker of {self.name} returned {show(verdict)}", fix)
        return verdict


@dataclass(frozen=True)
class Base:
    """The problem from which a variant derives. The variant's network has that one's as `base`."""

    problem: Problem
    restricts: bool  # The variant lowers no solution's cost, so this problem's bounds hold for it.
    # From the variant's network and a solution, the tables of it that the added checks read.
    tables_read: Callable[[Any, Solution], set[str]]


@dataclass(frozen=True)
class Generator:
    """A maker of instances from options. `generate` returns what an instance file would hold.

    A module under a problem's `generators/` exports one as GENERATOR.
    """

    summary: str
    options: type[Options]
    generate: Callable[[Any], dict[str, Any]]
