"""The two-stage problem: choose plants and sites with capacity levels (Ashtab, 2016, ch. 4, 5)."""

from scnd_cli.core.problem import Problem
from scnd_cli.families.network.flow_subproblems import flow_subproblems
from scnd_cli.problems.two_stage import checker, feasibility, instance

PROBLEM = Problem(
    name="two-stage",
    summary="Plants and sites with capacity levels, which may stack; flows may split",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    flow_subproblems=flow_subproblems,
)
