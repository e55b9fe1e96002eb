"""The command `scnd schema`, which prints the JSON Schema of configs."""

import json
from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.plugins import Plugins


def schema(
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it here.")] = None,
    _: Plugins = None,
) -> None:
    """Print the JSON Schema of configs, with which an editor completes them."""
    from scnd_cli.experiment.planning.json_schema import config_schema
    from scnd_cli.formats.files import write_atomically

    text = json.dumps(config_schema(), indent=1) + "\n"
    if out:
        write_atomically(out, text)
    else:
        typer.echo(text, nl=False)
