"""The command `scnd generate`, which writes a generated instance."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import (
    CONTAINERS,
    Matrices,
    assignments,
    check_instance_output,
    save_instance,
)
from scnd_cli.cli.plugins import Plugins


def generate(
    generator: Annotated[str, typer.Argument(metavar="GENERATOR", help="See `scnd list`.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help=CONTAINERS)],
    settings: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="Its options, and the problem's parameters."),
    ] = None,
    matrices: Matrices = False,
    _: Plugins = None,
) -> None:
    """Write a generated instance to a file."""
    from scnd_cli.cli.terminal import warn
    from scnd_cli.experiment.planning.sources import GeneratorSource

    check_instance_output(out, matrices=matrices)
    instance = GeneratorSource(generator, assignments(settings, generator)).load(warn)
    save_instance(instance, out, matrices=matrices)
