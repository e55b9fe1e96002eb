"""The command `scnd table`: print or write tables of stored runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scnd_cli.cli.arguments import (
    ResultFolder,
    ViewSettings,
    Where,
    assignments,
    check_output,
    field_list,
    split_lists,
    view_settings,
)
from scnd_cli.cli.plugins import Plugins
from scnd_cli.core.errors import bad_input, show, unknown

if TYPE_CHECKING:
    from scnd_cli.reporting.grid import Grid

_FORMATS = ("terminal", "markdown", "csv", "latex", "tabular", "html", "xlsx")


def table(
    folder: ResultFolder,
    table_format: Annotated[
        str | None, typer.Option("--format", metavar="F", help=f"One of: {', '.join(_FORMATS)}.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here; the suffix sets the format.")
    ] = None,
    names: Annotated[
        list[str] | None,
        typer.Option("--name", metavar="NAME", help="Only this table of the config. Repeatable."),
    ] = None,
    rows: Annotated[list[str] | None, field_list("The fields that make a row.")] = None,
    columns: Annotated[list[str] | None, field_list("The fields that make a column.")] = None,
    values: Annotated[
        list[str] | None, field_list("Such as gap, seconds:median, costs.fixed or solved.")
    ] = None,
    where: Where = None,
    average: Annotated[bool | None, typer.Option(help="Add an average row.")] = None,
    average_by: Annotated[list[str] | None, field_list("Average groups of rows.")] = None,
    footer: Annotated[list[str] | None, field_list("Last rows, such as matched,improved.")] = None,
    caption: Annotated[str | None, typer.Option(metavar="TEXT", help="The caption.")] = None,
    label: Annotated[str | None, typer.Option(metavar="L", help="For LaTeX's \\ref.")] = None,
    bold: Annotated[bool | None, typer.Option(help="Mark the best cell of a row.")] = None,
    kind: Annotated[
        str | None, typer.Option(metavar="K", help="Such as summary, paired or what-if.")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="LABEL", help="The method to pair with, or the base case.")
    ] = None,
    factors: Annotated[list[str] | None, field_list("What a regression is on.")] = None,
    target_gap: Annotated[
        float | None, typer.Option(metavar="G", help="Of time_to_gap and time_to_cost.")
    ] = None,
    shift: Annotated[
        float | None, typer.Option(metavar="S", help="Of the shifted geometric mean.")
    ] = None,
    references: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Published figures, as CSV.")
    ] = None,
    settings: ViewSettings = None,
    _: Plugins = None,
) -> None:
    """Print tables of stored runs: the config's, or one of your own layout."""
    from dataclasses import replace

    from scnd_cli.cli.terminal import warn
    from scnd_cli.experiment.planning.references import read_references
    from scnd_cli.reporting.choices import chosen_grids
    from scnd_cli.reporting.loading import load_checked_results, open_store

    chosen = _format(table_format, out)
    store, experiment = open_store(folder)
    out = out or (folder / "tables.xlsx" if chosen == "xlsx" else None)
    if out:
        check_output(out, folder, *filter(None, [references]))
    if references:
        published = read_references(references, experiment.instance_factors)
        experiment = replace(experiment, references=published)
    overrides = view_settings(settings) | split_lists(rows=rows, columns=columns, values=values)
    overrides |= split_lists(factors=factors, average_by=average_by, footer=footer)
    overrides |= {"where": assignments(where, "--where")} if where else {}
    plain = {"average": average, "bold": bold, "kind": kind, "against": against, "shift": shift}
    plain |= {"target_gap": target_gap, "caption": caption, "label": label}
    overrides |= {key: value for key, value in plain.items() if value is not None}
    results = load_checked_results(store, experiment, warn)
    grids = chosen_grids(experiment, results, names, overrides, warn)
    _deliver(grids, chosen, out, experiment.name)


def _format(given: str | None, out: Path | None) -> str:
    from scnd_cli.reporting.table_formats import SUFFIXES

    if given not in (None, *_FORMATS):
        raise unknown("format", given, _FORMATS, "--format")
    chosen = given or (SUFFIXES.get(out.suffix.lower()) if out else None) or "terminal"
    if out and chosen == "terminal":
        fix = f"End the name in {', '.join(SUFFIXES)}, or give a --format other than terminal."
        raise bad_input(f"cannot tell which format {show(str(out))} should have", fix, "--out")
    return chosen


def _deliver(grids: "list[Grid]", chosen: str, out: Path | None, title: str) -> None:
    from scnd_cli.cli.terminal import show_grid, tell
    from scnd_cli.formats.files import write_atomically
    from scnd_cli.reporting.table_formats import table_content

    if not grids:
        raise bad_input("no table of the config has any runs", "Give --rows and --values.")
    if chosen == "terminal":
        for grid in grids:
            show_grid(grid)
    elif out:
        write_atomically(out, table_content(grids, chosen, title))
        tell(f"Wrote {out}.")
    else:
        typer.echo(table_content(grids, chosen, title), nl=False)
