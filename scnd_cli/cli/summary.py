"""The closing output of commands on one solution: cost parts, tables and contradictions."""

from typing import Any

import typer

from scnd_cli.cli.terminal import show_table, tell
from scnd_cli.core.run import Run
from scnd_cli.reporting.annotated import checker_tables, headings
from scnd_cli.reporting.results import assess
from scnd_cli.reporting.values import money


def cost_lines(objective: float | None, costs: dict[str, float] | None) -> list[tuple[str, str]]:
    if objective is None or costs is None:
        return []
    total = money(objective)
    parts = [(f"  {name}", money(cost).rjust(len(total))) for name, cost in costs.items()]
    return [("objective", total), *parts]


def show_checker_tables(stats: dict[str, Any]) -> None:
    for rows in checker_tables(stats).values():
        names = headings(rows)
        show_table(names, ([_cell(row.get(name, "")) for name in names] for row in rows))


def exit_if_unsound(run: Run, *others: Run) -> None:
    """Exit with 1 if the run failed, found nothing, or cannot hold beside what else is known."""
    contradictions = assess([*others, run]).contradictions
    for contradiction in contradictions:
        tell(f"contradiction: {contradiction}")
    if run.status.failed or contradictions or (run.objective is None and run.bound is None):
        raise typer.Exit(1)


def _cell(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, float):
        return money(value)
    return f"{value:,}" if isinstance(value, int) else str(value)
