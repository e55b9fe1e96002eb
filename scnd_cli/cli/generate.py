"""scnd generate"""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import assignments, check_output


def generate(
    generator: Annotated[str, typer.Argument(metavar="GENERATOR", help="See `scnd list`.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .json, .yaml or .npz.")],
    settings: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="Its options, and the problem's parameters."),
    ] = None,
) -> None:
    """Write a generated instance to a file."""
    from scnd_cli.cli.terminal import tell, warn
    from scnd_cli.experiment.sources import GeneratorSource
    from scnd_cli.formats.instances import write_instance

    check_output(out)
    instance = GeneratorSource(generator, assignments(settings, generator)).load(warn)
    write_instance(instance, out)
    sizes = ", ".join(f"{len(table):,} {name}" for name, table in instance.tables.items())
    tell(f"Wrote {out}: {sizes}.")
