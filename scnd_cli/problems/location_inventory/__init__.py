"""Choose sites with their pooled safety stock and joint replenishment (Balcik, 2003)."""

from scnd_cli.core.completion import CompletableProblem
from scnd_cli.families.network import flow_subproblems as remainders
from scnd_cli.problems.location_inventory import checker, feasibility, instance

PROBLEM = CompletableProblem(
    name="location-inventory",
    summary="Sites with pooled safety stock and joint replenishment of several items",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    remainders=remainders.remainders,
)
