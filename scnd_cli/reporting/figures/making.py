"""The making of figures of every kind, from their specifications."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from matplotlib.figure import Figure

from scnd_cli.core.errors import InputError, Warn, bad_input, located
from scnd_cli.experiment.planning.figure_spec import FigureSpec
from scnd_cli.experiment.storage.store import Experiment, Store
from scnd_cli.formats.files import IMAGE_SUFFIXES, file_name
from scnd_cli.reporting.figure_layout import as_table
from scnd_cli.reporting.figures import distributions, statistics
from scnd_cli.reporting.figures.canvas import render, settle, styled
from scnd_cli.reporting.figures.network import network_map
from scnd_cli.reporting.figures.plot import MILLIMETRES, Plot
from scnd_cli.reporting.loading import stored_network
from scnd_cli.reporting.printing.vocabulary import Vocabulary
from scnd_cli.reporting.printing.words import Words
from scnd_cli.reporting.results import Results
from scnd_cli.reporting.selection import Selection
from scnd_cli.reporting.tables import requested_selection

_KINDS: dict[str, Callable[[Plot], None]] = {
    "line": statistics.line,
    "bar": statistics.bar,
    "scatter": statistics.scatter,
    "costs": statistics.costs,
    "box": distributions.box,
    "profile": distributions.profile,
    "convergence": distributions.convergence,
}
_OPENINGS = {
    "box": "the spread of ",
    "profile": "performance profiles of ",
    "convergence": "the progress of ",
    "costs": "the parts of the ",
    "map": "the network of least ",
}


@dataclass(frozen=True)
class DrawnFigure:
    """A finished figure."""

    name: str
    caption: Words
    figure: Figure

    def content(self, suffix: str) -> bytes:
        with styled(for_print=True):
            return render(self.figure, suffix.lower().removeprefix("."))


def requested_figure(
    spec: FigureSpec, store: Store, experiment: Experiment, results: Results
) -> DrawnFigure:
    """A figure that is asked for now, so that whatever the runs cannot answer is an error."""
    selection = requested_selection(as_table(spec, results.factors), results, experiment)
    instances = len({row.run.instance_hash for row in selection.rows})
    if spec.kind == "convergence" and not spec.y and instances > 1:
        selection.spec = selection.spec.model_copy(update={"values": ["deviation"]})
    if instances > 1 and (
        spec.kind == "map" or (spec.kind, spec.y) == ("convergence", ["objective"])
    ):
        fix = "Choose one with `where`, as in instance=NAME."
        raise bad_input(f"this figure is of one instance, and the runs are on {instances:,}", fix)
    with styled(for_print=True):
        if spec.kind == "map":
            figure = _map(spec, selection, store)
        else:
            plot = Plot(spec, selection, list(dict.fromkeys(row.label for row in results.rows)))
            _KINDS[spec.kind](plot)
            figure = plot.finished()
        return DrawnFigure(spec.name, _caption(spec, selection), settle(figure))


def configured_figures(
    store: Store, experiment: Experiment, results: Results, warn: Warn
) -> Iterator[DrawnFigure]:
    """The config's figures. One that a profile or a failure leaves empty gets only a warning."""
    for spec in experiment.figures:
        try:
            with located(place=f"figure {spec.name} is left out"):
                figure = requested_figure(spec, store, experiment, results)
        except InputError as error:
            warn(str(error))
        else:
            yield figure


def save_figures(store: Store, figures: Iterable[DrawnFigure]) -> None:
    for figure in figures:
        for suffix in IMAGE_SUFFIXES:
            store.write(f"figures/{file_name(figure.name)}{suffix}", figure.content(suffix))


def _caption(spec: FigureSpec, selection: Selection) -> Words:
    table = selection.spec
    fields = [] if spec.kind in ("map", "scatter") else [*table.rows, *table.columns]
    opening = _OPENINGS.get(spec.kind, "")
    return Vocabulary(table, table.values, selection.units).caption(table.values, fields, opening)


def _map(spec: FigureSpec, selection: Selection, store: Store) -> Figure:
    solved = [row.run for row in selection.rows if row.run.objective is not None]
    if not solved:
        raise bad_input("no run has a solution to draw", "Choose other runs with `where`.")
    cheapest = min(solved, key=lambda run: run.objective or 0)
    inches, height = spec.millimetres / MILLIMETRES, (spec.height or 0) / MILLIMETRES
    return network_map(*stored_network(store, cheapest), "", inches, height=height)
