"""Location-routing where each route is replenished in lots (Orman, 2005, model M2)."""

from scnd_cli.core.completion import CompletableProblem
from scnd_cli.families.network import flow_subproblems as remainders
from scnd_cli.problems.location_routing_inventory import checker, feasibility, instance

PROBLEM = CompletableProblem(
    name="location-routing-inventory",
    summary="Depots and routes that are replenished in lots, under uncertain demand",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    remainders=remainders.remainders,
)
