"""Open depots and build vehicle routes (Orman, 2005, model M1)."""

from scnd_cli.core.completion import CompletableProblem
from scnd_cli.families.network import flow_subproblems as remainders
from scnd_cli.problems.location_routing import checker, feasibility, instance

PROBLEM = CompletableProblem(
    name="location-routing",
    summary="Depots and vehicle routes, with a mixed fleet, plants and minimum stock",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    remainders=remainders.remainders,
)
