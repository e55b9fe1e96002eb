"""The option --plugin, which also brings in the installed plug-ins."""

from pathlib import Path
from typing import Annotated

import typer


def _use(context: typer.Context, paths: list[Path] | None) -> list[Path] | None:
    if not context.resilient_parsing:  # Completing a command line must run no one's code.
        from scnd_cli.cli.terminal import warn
        from scnd_cli.experiment.plugins.loading import PluginFile, use_plugins

        use_plugins(map(PluginFile, paths or []), warn)
    return paths


Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin", metavar="FILE", callback=_use, help="Run this Python plug-in. Repeatable."
    ),
]
