"""Single sourcing from sites whose size is their load, at a concave cost (Ashtab, 2016, ch. 6)."""

from scnd_cli.core.completion import CompletableProblem
from scnd_cli.families.location import feasibility
from scnd_cli.families.network import flow_subproblems as remainders
from scnd_cli.problems.economies_of_scale import checker, instance

PROBLEM = CompletableProblem(
    name="economies-of-scale",
    summary="Single sourcing from sites whose cost is concave in their load",
    parameters=instance.Parameters,
    tables=instance.TABLES,
    solution_tables=checker.SOLUTION_TABLES,
    load=instance.load,
    check=checker.check,
    screen=feasibility.screen,
    remainders=remainders.remainders,
)
