"""The location-routing-inventory problem: routes replenished in lots (Orman, 2005, model M2)."""

from scnd_cli.core.problem import Problem
from scnd_cli.families.network.flow_subproblems import flow_subproblems
from scnd_cli.problems.location_routing_inventory import checker, feasibility, instance

PROBLEM = Problem(
    name="location-routing-inventory",
    summary="Depots and routes that are replenished in lots, under uncertain demand",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    flow_subproblems=flow_subproblems,
    measures_lanes=True,
)
