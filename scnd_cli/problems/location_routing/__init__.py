"""The location-routing problem: open depots and build vehicle routes (Orman, 2005, model M1)."""

from scnd_cli.core.problem import Problem
from scnd_cli.families.network.flow_subproblems import flow_subproblems
from scnd_cli.problems.location_routing import checker, feasibility, instance

PROBLEM = Problem(
    name="location-routing",
    summary="Depots and vehicle routes, with a mixed fleet, plants and minimum stock",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    flow_subproblems=flow_subproblems,
    measures_lanes=True,
)
