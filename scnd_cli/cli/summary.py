"""The terminal output that `solve` and `verify` share: cost parts and the checker's tables."""

from typing import Any

from scnd_cli.cli.terminal import show_table
from scnd_cli.reporting.annotated import checker_tables, headings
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


def _cell(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, float):
        return money(value)
    return f"{value:,}" if isinstance(value, int) else str(value)
