"""Capacity levels, freight discounts and a penalty for lateness (Azad and Ameli, 2008)."""

from scnd_cli.core.completion import CompletableProblem
from scnd_cli.families.network import flow_subproblems as remainders
from scnd_cli.problems.delivery_delay import checker, feasibility, instance

PROBLEM = CompletableProblem(
    name="delivery-delay",
    summary="Single sourcing with capacity levels, freight discounts and a penalty for lateness",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    remainders=remainders.remainders,
)
