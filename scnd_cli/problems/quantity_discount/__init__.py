"""The quantity-discount problem: open sites over time, buy at discounts (Emirhüseyinoğlu, 2017)."""

from scnd_cli.core.problem import Problem
from scnd_cli.problems.quantity_discount import checker, feasibility, instance
from scnd_cli.problems.quantity_discount.flow_subproblems import flow_subproblems

PROBLEM = Problem(
    name="quantity-discount",
    summary="Sites that open over several periods, and suppliers with incremental discounts",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    flow_subproblems=flow_subproblems,
)
