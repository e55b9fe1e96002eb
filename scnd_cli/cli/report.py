"""The command `scnd report`: write an HTML page of stored runs."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import ResultFolder, check_output
from scnd_cli.cli.plugins import Plugins


def report(
    folder: ResultFolder,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page. [default: DIR/report.html]")
    ] = None,
    most_instances: Annotated[
        int, typer.Option(min=0, metavar="N", help="Draw at most this many instances.")
    ] = 40,
    _: Plugins = None,
) -> None:
    """Write one HTML page of stored runs, and its figures as PDF and PNG."""
    from scnd_cli.cli.terminal import say, tell, warn
    from scnd_cli.reporting.loading import open_store

    store, experiment = open_store(folder)
    target = out or folder / "report.html"
    check_output(target, suffixes=(".html", ".htm"))

    from scnd_cli.reporting.report import Report

    page = Report(store, experiment, target, warn)
    page.write(most_instances)
    say(str(target))
    tell(f"Its figures are in {page.figure_folder}.")
