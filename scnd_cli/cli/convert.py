"""The command `scnd convert`, which writes an instance in another file format."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import (
    CONTAINERS,
    Format,
    InstanceFile,
    Matrices,
    Settings,
    check_instance_output,
    load_instance,
    save_instance,
)
from scnd_cli.cli.plugins import Plugins
from scnd_cli.cli.strict import Accepted, Strict, Warnings


def convert(
    instance_file: InstanceFile,
    out: Annotated[Path, typer.Argument(metavar="OUT", help=CONTAINERS)],
    file_format: Format = None,
    settings: Settings = None,
    matrices: Matrices = False,
    strict: Strict = False,
    accepted: Accepted = None,
    problem: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Carry it over to this problem: network-design."),
    ] = None,
    _: Plugins = None,
) -> None:
    """Check an instance, and write the same content in another container, or as another problem."""
    from scnd_cli.core.errors import located
    from scnd_cli.core.parsing import converted

    check_instance_output(out, instance_file, matrices=matrices)
    instance = load_instance(instance_file, file_format, settings, Warnings(strict, accepted))
    if problem:
        with located(instance_file):
            instance = converted(instance, problem)
            instance.network()
    save_instance(instance, out, matrices=matrices)
