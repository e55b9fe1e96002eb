"""Choose sites and one capacity level for each (Ashtab, 2016, chapter 3)."""

from scnd_cli.core.completion import CompletableProblem
from scnd_cli.families.location import feasibility
from scnd_cli.families.network import flow_subproblems as remainders
from scnd_cli.problems.facility_location import checker, instance

PROBLEM = CompletableProblem(
    name="facility-location",
    summary="Sites with capacity levels; also single-source location and the p-median",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    remainders=remainders.remainders,
)
