"""The command `scnd uncertainty`: what scenarios cost, and what foresight is worth."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from scnd_cli.cli.arguments import AsJson, Format, InstanceFile, Settings, load_instance
from scnd_cli.cli.plugins import Plugins
from scnd_cli.core.errors import located

if TYPE_CHECKING:
    from scnd_cli.core.uncertainty import Interval, Uncertainty


def uncertainty(
    instance_file: InstanceFile,
    settings: Settings = None,
    file_format: Format = None,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="For each solve, in seconds.")
    ] = 60,
    gap_tolerance: Annotated[
        float, typer.Option(metavar="G", help="Stop each solve at this gap.")
    ] = 1e-4,
    threads: Annotated[int, typer.Option(metavar="N", help="For each solve.")] = 1,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the method's random choices.")] = 1,
    as_json: AsJson = False,
    _: Plugins = None,
) -> None:
    """Say what each scenario costs, and what planning for all of them and foresight are worth."""
    from scnd_cli.cli.terminal import tell
    from scnd_cli.core.limits import Limits
    from scnd_cli.experiment.running.uncertainty import NoDesign, study_uncertainty

    given = {"time_limit": time_limit, "gap_tolerance": gap_tolerance, "threads": threads}
    limits, instance = Limits.parse(given), load_instance(instance_file, file_format, settings)
    try:
        with located(instance_file):
            found = study_uncertainty(instance, limits, seed, tell)
    except NoDesign as reason:
        tell(str(reason))
        raise typer.Exit(1) from None
    if as_json:
        typer.echo(json.dumps(found.plain()))
    else:
        _summarise(found)


def _cells(figure: "Interval") -> list[str]:
    from scnd_cli.reporting.values import money

    return ["-" if one is None else money(one) for one in (figure.value, figure.low, figure.high)]


def _summarise(found: "Uncertainty") -> None:
    from scnd_cli.cli.terminal import say, show_table

    figures = {
        "Expected cost of the design": found.expected_cost,
        "Expected cost of the design for the mean scenario": found.mean_design_cost,
        "Expected cost with perfect information": found.foreseen_cost,
        "Value of the stochastic solution": found.value_of_stochastic_solution,
        "Value of perfect information": found.value_of_perfect_information,
    }
    rows = [[name, *_cells(figure)] for name, figure in figures.items()]
    show_table(["", "Found", "At least", "At most"], rows, left=1)
    say()
    rows = [
        [one.scenario, f"{one.probability:.4g}", *_cells(one.cost)[:2], *_cells(one.foreseen)[:2]]
        for one in found.scenarios
    ]
    headings = [
        "Scenario",
        "Probability",
        "Under the design",
        "At least",
        "If foreseen",
        "At least",
    ]
    show_table(headings, rows, left=1)
    for note in found.notes:
        say(note)
