"""The economies-of-scale problem: sites at a cost concave in their load (Ashtab, 2016, ch. 6)."""

from scnd_cli.core.problem import Problem
from scnd_cli.families.location import feasibility
from scnd_cli.families.network.flow_subproblems import flow_subproblems
from scnd_cli.problems.economies_of_scale import checker, instance

PROBLEM = Problem(
    name="economies-of-scale",
    summary="Single sourcing from sites whose cost is concave in their load",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    flow_subproblems=flow_subproblems,
)
