"""Choose sites and one capacity level for each (Ashtab, 2016, chapter 3)."""

from scnd_cli.core.completion import CompletableProblem
from scnd_cli.problems.facility_location import checker, instance
from scnd_cli.problems.shared import feasibility, remainders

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
