"""The command `scnd plot`: draw figures of stored runs."""

from pathlib import Path
from typing import Annotated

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

_KINDS = "line, bar, box, scatter, convergence, profile, costs or map."


def plot(
    folder: ResultFolder,
    kind: Annotated[str | None, typer.Option(metavar="K", help=_KINDS)] = None,
    x: Annotated[list[str] | None, field_list("The fields along x, or a method.")] = None,
    y: Annotated[
        list[str] | None, field_list("Such as gap or seconds:median, or a method.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Ends in .pdf, .svg or .png. [default: in DIR/figures]"),
    ] = None,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="Start from this figure of the config."),
    ] = None,
    series: Annotated[list[str] | None, field_list("The fields that tell series apart.")] = None,
    value: Annotated[
        str | None, typer.Option(metavar="FIELD", help="What a scatter of two methods compares.")
    ] = None,
    where: Where = None,
    log: Annotated[list[str] | None, field_list("The logarithmic axes: x, y or both.")] = None,
    width: Annotated[
        str | None, typer.Option(metavar="W", help="column, text, page, or millimetres.")
    ] = None,
    settings: ViewSettings = None,
    _: Plugins = None,
) -> None:
    """Draw figures of stored runs: the config's, or one of your own."""
    from scnd_cli.cli.terminal import tell, warn
    from scnd_cli.formats.files import IMAGE_SUFFIXES, write_atomically
    from scnd_cli.reporting.choices import chosen_figures
    from scnd_cli.reporting.figures.making import requested_figure, save_figures
    from scnd_cli.reporting.loading import load_checked_results, open_store

    store, experiment = open_store(folder)
    if out:
        check_output(out, suffixes=IMAGE_SUFFIXES)
    changes = view_settings(settings) | split_lists(x=x, y=y, series=series, log=log)
    changes |= {k: v for k, v in {"kind": kind, "value": value, "width": width}.items() if v}
    changes |= {"where": assignments(where, "--where")} if where else {}
    specs = chosen_figures(experiment, name, changes, one=out is not None)
    results = load_checked_results(store, experiment, warn)
    figures = [requested_figure(spec, store, experiment, results) for spec in specs]
    if out:
        write_atomically(out, figures[0].content(out.suffix))
    else:
        save_figures(store, figures)
    names = ", ".join(figure.name for figure in figures)
    tell(f"Wrote {out}." if out else f"Wrote {names} to {folder / 'figures'}, as PDF, SVG and PNG.")
