"""The facility-location problem: choose sites and a capacity level each (Ashtab, 2016, ch. 3)."""

from scnd_cli.core.problem import Problem
from scnd_cli.families.location import feasibility
from scnd_cli.families.network.flow_subproblems import flow_subproblems
from scnd_cli.problems.facility_location import checker, instance

PROBLEM = Problem(
    name="facility-location",
    summary="Sites with capacity levels; also single-source location and the p-median",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    flow_subproblems=flow_subproblems,
    measures_lanes=True,
)
