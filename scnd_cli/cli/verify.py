"""The command `scnd verify`: check and price anyone's solution."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scnd_cli.cli.arguments import (
    AsJson,
    Format,
    InstanceFile,
    Settings,
    assignments,
    check_output,
    load_instance,
)
from scnd_cli.cli.plugins import Plugins
from scnd_cli.cli.strict import Accepted, Strict, Warnings
from scnd_cli.core.errors import located, prefixed

if TYPE_CHECKING:
    from scnd_cli.core.completion import PricedSolution
    from scnd_cli.core.instance import Instance

_MOST_VIOLATIONS_SHOWN = 50


def verify(
    instance_file: InstanceFile,
    solution_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="SOLUTION",
            help="Solution tables in a workbook, CSV, JSON or YAML; or a whole run. Without it, "
            "today's network is taken from a column of the customers, such as Current DC.",
        ),
    ] = None,
    settings: Settings = None,
    file_format: Format = None,
    best_flows: Annotated[
        bool, typer.Option("--best-flows", help="Keep only what is built, and find its best flows.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="For finding flows, in seconds.")
    ] = 60,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the priced network: .json, .xlsx or .geojson."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the network: .png, .pdf or .svg.")
    ] = None,
    strict: Strict = False,
    accepted: Accepted = None,
    _: Plugins = None,
) -> None:
    """Check anyone's solution, and say what it costs. Flows that a workbook lacks are found."""
    from scnd_cli.cli.terminal import tell, warn
    from scnd_cli.core.limits import Limits
    from scnd_cli.experiment.running.pricing import could_fill, price
    from scnd_cli.formats.files import IMAGE_SUFFIXES
    from scnd_cli.formats.plausibility import stand_ins
    from scnd_cli.formats.sheets.recorded import from_instance
    from scnd_cli.reporting.solution_files import SolutionFile, is_sheets, read_solution

    Limits.parse({"time_limit": time_limit})
    is_today = solution_file is None or (
        is_sheets(solution_file)
        and os.path.realpath(solution_file) == os.path.realpath(instance_file)
    )
    solution_file = solution_file or instance_file
    fill = is_today or is_sheets(solution_file)
    decimal = assignments(settings, "--set").get("decimal") if fill else None
    if decimal and not (is_today or is_sheets(instance_file)):
        settings = [one for one in settings or [] if one.partition("=")[0].strip() != "decimal"]
    warnings = Warnings(strict, accepted)
    instance = load_instance(instance_file, file_format, settings, warnings)
    if out:
        check_output(out, instance_file, solution_file)
    if plot:
        check_output(plot, instance_file, solution_file, suffixes=IMAGE_SUFFIXES)
    target = SolutionFile(out, instance, warn, assignments(settings, "--set")) if out else None
    warn_here = prefixed(warnings, solution_file)
    with located(solution_file):
        solution = (
            from_instance(instance, warn_here)
            if is_today
            else read_solution(solution_file, instance, warnings, decimal=decimal)
        )
        priced = price(
            instance,
            solution,
            fill=fill,
            best_flows=best_flows,
            time_limit=time_limit,
            warn=warn_here,
        )
    if instance.warnings is not None:
        used = stand_ins.used(instance, priced.solution)
        priced = replace(priced, warnings=[*instance.warnings, *used])
    if as_json:
        typer.echo(json.dumps(priced.plain()))
    else:
        _summarise(priced, instance)
    if not (fill or best_flows) and could_fill(instance.problem, priced):
        tell("It lists sites, but not all flows. --best-flows finds the best for these sites.")
    if target:
        target.write_priced(priced)
    if plot:
        _plot(instance, priced, solution_file.name, plot)
    warnings.of_runs(priced.warnings)
    warnings.refuse()
    if not priced.verdict.feasible:
        raise typer.Exit(1)


def _plot(instance: "Instance", priced: "PricedSolution", name: str, path: Path) -> None:
    from scnd_cli.cli.terminal import warn
    from scnd_cli.reporting.figures.network import cost_words, save_map

    cost = cost_words(instance, priced.verdict.objective)
    title = f"{instance.name}: {name}, {priced.status}, {cost}"
    save_map(path, instance, priced.solution, title, warn)


def _summarise(priced: "PricedSolution", instance: "Instance") -> None:
    from scnd_cli.cli.summary import cost_lines, service_lines, show_checker_tables
    from scnd_cli.cli.terminal import say_first, show_pairs
    from scnd_cli.reporting.values import filled_text

    verdict, roles = priced.verdict, instance.problem.roles
    costs = cost_lines(verdict.objective, verdict.costs, instance)
    costs += service_lines(verdict.stats, instance.units)
    costs = costs or [("objective", "cannot be priced")]
    filled = [("filled in", filled_text(priced, roles))] if priced.filled else []
    show_pairs([("solution", priced.status), *filled, *costs])
    show_checker_tables(verdict.stats, instance.units)
    lines = [text if priced.undecided else f"violation: {text}" for text in verdict.violations]
    say_first(lines, _MOST_VIOLATIONS_SHOWN, in_json=True)
