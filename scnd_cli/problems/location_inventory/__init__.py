"""The location-inventory problem: pooled safety stock and joint replenishment (Balcik, 2003)."""

from scnd_cli.core.problem import Problem
from scnd_cli.families.network.flow_subproblems import flow_subproblems
from scnd_cli.problems.location_inventory import checker, feasibility, instance

PROBLEM = Problem(
    name="location-inventory",
    summary="Sites with pooled safety stock and joint replenishment of several items",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    flow_subproblems=flow_subproblems,
)
