"""The closing output of commands on one solution: cost parts, tables and contradictions."""

from typing import Any

import typer

from scnd_cli.cli.terminal import show_table, tell
from scnd_cli.core.instance import Instance
from scnd_cli.core.run import Run
from scnd_cli.reporting.annotated import checker_tables, headings
from scnd_cli.reporting.results import assess
from scnd_cli.reporting.values import money, objective_unit, share


def cost_lines(
    objective: float | None, costs: dict[str, float] | None, instance: Instance
) -> list[tuple[str, str]]:
    if objective is None or costs is None:
        return []
    total = money(objective)
    parts = [(f"  {name}", money(cost).rjust(len(total))) for name, cost in costs.items()]
    return [("objective", f"{total} {objective_unit(instance)}"), *parts]


def service_lines(stats: dict[str, Any], units: dict[str, str]) -> list[tuple[str, str]]:
    if not isinstance(within := stats.get("share_within"), dict):
        return []
    unit = f" {units['distance_unit']}" if "distance_unit" in units else ""
    mean, longest = (money(stats[name]) + unit for name in ("mean_distance", "max_distance"))
    bands = ", ".join(f"{share(part, 0)} within {band}{unit}" for band, part in within.items())
    return [("distance", f"{mean} on average, and {longest} at most"), ("demand", bands)]


def show_checker_tables(stats: dict[str, Any], units: dict[str, str]) -> None:
    unit = f" ({units['quantity_unit']})" if "quantity_unit" in units else ""
    for rows in checker_tables(stats).values():
        names = headings(rows)
        titles = [name + unit * (name in ("load", "capacity")) for name in names]
        show_table(titles, ([_cell(row.get(name, ""), name) for name in names] for row in rows))


def exit_if_unsound(run: Run, *others: Run) -> None:
    """Exit with 1 if the run failed, found nothing, or cannot hold beside what else is known."""
    contradictions = assess([*others, run]).contradictions
    for contradiction in contradictions:
        tell(f"contradiction: {contradiction}")
    if run.status.failed or contradictions or (run.objective is None and run.bound is None):
        raise typer.Exit(1)


def _cell(value: object, name: str) -> str:
    if name == "utilisation" and isinstance(value, int | float):
        return f"{value:.1%}"
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, float):
        return money(value)
    return f"{value:,}" if isinstance(value, int) else str(value)
