"""The delivery-delay problem: freight discounts and a lateness penalty (Azad and Ameli, 2008)."""

from scnd_cli.core.problem import Problem
from scnd_cli.families.network.flow_subproblems import flow_subproblems
from scnd_cli.problems.delivery_delay import checker, feasibility, instance

PROBLEM = Problem(
    name="delivery-delay",
    summary="Single sourcing with capacity levels, freight discounts and a penalty for lateness",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    flow_subproblems=flow_subproblems,
)
