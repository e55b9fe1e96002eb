"""scnd verify"""

import json
from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import AsJson, Format, InstanceFile, Settings, load_instance
from scnd_cli.core.errors import bad_input, located

_MOST_VIOLATIONS_SHOWN = 50


def verify(
    instance_file: InstanceFile,
    solution_file: Annotated[
        Path,
        typer.Argument(metavar="SOLUTION", help="Solution tables or a whole run: JSON or YAML."),
    ],
    settings: Settings = None,
    file_format: Format = None,
    as_json: AsJson = False,
) -> None:
    """Check anyone's solution, and say what it costs."""
    from scnd_cli.cli.summary import cost_lines, show_checker_tables
    from scnd_cli.cli.terminal import say, show_pairs, warn
    from scnd_cli.formats.documents import read_document

    instance = load_instance(instance_file, file_format, settings)
    solution = read_document(solution_file)
    with located(solution_file):
        if isinstance(solution, dict) and "solution" in solution:
            if solution.get("instance_hash", instance.hash) != instance.hash:
                warn(f"{solution_file}: this run was made on other data or parameters")
            if (solution := solution["solution"]) is None:
                raise bad_input("this run has no solution", "Give a run that found one.")
        verdict = instance.problem.verify(
            instance.network(), solution, lambda message: warn(f"{solution_file}: {message}")
        )
    if as_json:
        fields = ("feasible", "objective", "costs", "violations")
        typer.echo(json.dumps({name: getattr(verdict, name) for name in fields}))
    else:
        costs = cost_lines(verdict.objective, verdict.costs) or [("objective", "cannot be priced")]
        show_pairs([("solution", "feasible" if verdict.feasible else "infeasible"), *costs])
        show_checker_tables(verdict.stats)
        for violation in verdict.violations[:_MOST_VIOLATIONS_SHOWN]:
            say(f"violation: {violation}")
        if (more := len(verdict.violations) - _MOST_VIOLATIONS_SHOWN) > 0:
            say(f"... and {more} more, which --json lists.")
    if not verdict.feasible:
        raise typer.Exit(1)
