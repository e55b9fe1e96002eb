"""The command `scnd import`, which drafts the mapping for a workbook or a folder."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import check_output
from scnd_cli.cli.plugins import Plugins
from scnd_cli.cli.strict import Warnings


def import_files(
    path: Annotated[
        Path,
        typer.Argument(metavar="PATH", help="A workbook, or a folder of CSV files or workbooks."),
    ],
    problem: Annotated[
        str | None, typer.Option(metavar="P", help="The problem. [default: the one that fits best]")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The mapping. [default: beside the data]")
    ] = None,
    _: Plugins = None,
) -> None:
    """Look at your own files, and write a mapping by which scnd reads them as they are."""
    from scnd_cli.cli.terminal import say, show_pairs
    from scnd_cli.experiment.planning.sources import FileSource
    from scnd_cli.formats.importing.drafting import draft_mapping

    if out:
        check_output(out, suffixes=(".yaml", ".yml"))
    drafted = draft_mapping(
        path,
        out,
        problem,
        lambda file, warn: FileSource(file, None, {}).load(warn),
        Warnings(False, None),
    )
    proposal = drafted.proposal
    lines = [("problem", proposal.problem.name)]
    for name, parts in proposal.tables.items():
        sources = dict.fromkeys(str(part.sheet.source) for part in parts)
        lines.append((name, " and ".join(sources)))
    lines += [("not used", str(sheet.source)) for sheet in proposal.unused]
    lines += [("guessed", text) for text in dict.fromkeys(proposal.guesses)]
    lines += [("to check", text) for text in drafted.warnings]
    show_pairs(lines + [("still needed", text) for text in drafted.needs])
    step = "Add what is still needed" if drafted.needs else "Check it"
    say(f"Wrote {drafted.file}. {step}, then run `scnd solve` on {drafted.instance}.")
