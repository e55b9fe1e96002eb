"""The command `scnd check`, which prices the solutions of a store or an archive again."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import AsJson

_MOST_SHOWN = 50


def check(
    path: Annotated[
        Path, typer.Argument(metavar="DIR_OR_ZIP", help="A result folder or an archive.")
    ],
    plugins: Annotated[
        list[Path] | None,
        typer.Option(
            "--plugin", metavar="FILE", help="Run this plug-in, here or in the archive. Repeatable."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Price every stored solution again. Exit with 1 if anything is wrong, damaged or missing."""
    import json

    from scnd_cli.cli.terminal import counted, say, say_first, warn
    from scnd_cli.reporting.archive import checking

    found = checking.check(path, plugins or [], warn)
    if as_json:
        typer.echo(json.dumps(found.plain()))
    else:
        say_first([str(flaw) for flaw in found.flaws], _MOST_SHOWN, in_json=True)
        for what in found.not_checked:
            say(f"not checked: {what}.")
        verdict = "Passed" if found.priced == found.solutions else "Passed in part"
        verdict = f"Failed, with {counted(len(found.flaws), 'flaw')}" if found.flaws else verdict
        read, matched = counted(found.runs, "run"), counted(found.checksums, "checksum")
        priced = f"{found.priced:,} of {counted(found.solutions, 'solution')}"
        say(f"{verdict}: read {read}, priced {priced}, matched {matched}.")
    if found.flaws:
        raise typer.Exit(1)
