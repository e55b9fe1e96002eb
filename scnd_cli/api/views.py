"""The API for tables, figures and comparisons of stored runs. Bad input raises InputError."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from scnd_cli.api.common import AnyPath, Paths, plain, plugins_loaded, warn
from scnd_cli.core.options import listed
from scnd_cli.experiment.planning.references import read_references
from scnd_cli.formats.files import IMAGE_SUFFIXES, checked_suffix, write_atomically
from scnd_cli.reporting import comparison, comparison_formats
from scnd_cli.reporting.choices import chosen_figures, chosen_grids
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.loading import load_checked_results, open_store, read_runs
from scnd_cli.reporting.pages import page
from scnd_cli.reporting.printing import words
from scnd_cli.reporting.table_formats import SUFFIXES, table_content
from scnd_cli.reporting.tables import table_specs

if TYPE_CHECKING:
    from scnd_cli.reporting.figures.making import DrawnFigure


class ResultTable:
    """A table of stored runs, as `scnd table` makes it."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self.name, self.notes = grid, grid.name, list(grid.notes)

    def frame(self) -> pd.DataFrame:
        """The table with unrounded numbers, gaps as fractions, and remarks under `notes`."""
        grid = self._grid
        rows = [[*key, *(c.value for c in own), grid.remarks(own)] for key, own in grid.all_rows]
        return pd.DataFrame(rows, columns=[*grid.headings, "notes"])

    def markdown(self) -> str:
        return table_content([self._grid], "markdown", self.name).decode()

    def latex(self, *, tabular: bool = False) -> str:
        """The table in LaTeX: a float, or with `tabular` only that environment."""
        return table_content([self._grid], "tabular" if tabular else "latex", self.name).decode()

    def save(self, path: AnyPath) -> None:
        """Write the table. The suffix chooses the format: .md, .csv, .tex, .html or .xlsx."""
        chosen = SUFFIXES[checked_suffix(Path(path), SUFFIXES)]
        write_atomically(Path(path), table_content([self._grid], chosen, self.name))

    def __repr__(self) -> str:
        return self.markdown()

    def _repr_html_(self) -> str:
        return page("notebook.html", grid=self._grid, headline="")


class ResultFigure:
    """A figure of stored runs, as `scnd plot` draws it. `figure` is matplotlib's, to change."""

    def __init__(self, drawn: "DrawnFigure") -> None:
        self._drawn, self.name, self.figure = drawn, drawn.name, drawn.figure
        self.caption = words.plain(drawn.caption)

    def save(self, path: AnyPath) -> None:
        """Write the figure. The suffix chooses the format: .pdf, .svg or .png."""
        write_atomically(
            Path(path), self._drawn.content(checked_suffix(Path(path), IMAGE_SUFFIXES))
        )

    def __repr__(self) -> str:
        return f"<ResultFigure {self.name!r}: {self.caption}>"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return self._drawn.content(".png"), {"width": round(150 * self.figure.get_figwidth())}


class Comparison:
    """The verdict of `scnd compare`. It has `failed` where that command exits with 1."""

    def __init__(self, found: comparison.Comparison) -> None:
        self._found, self.failed, self.time_ratio = found, found.failed, found.time_ratio
        self.headline = comparison_formats.headline(found)

    def frame(self) -> pd.DataFrame:
        """A row for each finding that the command lists, with the failures first."""
        grid = comparison_formats.differences(self._found)
        return pd.DataFrame([key for key, _ in grid.rows], columns=grid.row_fields)

    def markdown(self) -> str:
        return comparison_formats.summary_markdown(self._found)

    def __repr__(self) -> str:
        return f"<Comparison: {self.headline}>"

    def _repr_html_(self) -> str:
        grid = comparison_formats.differences(self._found)
        return page("notebook.html", grid=grid, headline=self.headline)


def table(
    folder: AnyPath,
    name: str | None = None,
    *,
    published: AnyPath | None = None,
    plugins: Paths = (),
    **keys: Any,
) -> ResultTable:
    """The config's table of this name, or else its first; or a new one, if `keys` give a layout.

    `keys` are those of a table in a config. `published` is a CSV file of references.
    """
    store, experiment = open_store(Path(folder))
    if published is not None:
        figures = read_references(Path(published), experiment.instance_factors)
        experiment = replace(experiment, references=figures)
    changes = plain(keys)
    changes |= {key: listed(changes[key]) for key in changes.keys() & {"rows", "columns"}}
    if name is None and not changes.keys() & {"rows", "columns", "values", "kind"}:
        name = table_specs(experiment)[0].name
    with plugins_loaded(plugins):
        names = [] if name is None else [name]
        (grid,) = chosen_grids(
            experiment, load_checked_results(store, experiment, warn), names, changes, warn
        )
    return ResultTable(grid)


def plot(
    folder: AnyPath, name: str | None = None, *, plugins: Paths = (), **keys: Any
) -> ResultFigure:
    """The config's figure of this name, or a new one of a `kind`. `keys` are as in a config."""
    from scnd_cli.reporting.figures.making import requested_figure  # It imports matplotlib.

    store, experiment = open_store(Path(folder))
    (spec,) = chosen_figures(experiment, name, plain(keys), one=True)
    with plugins_loaded(plugins):
        return ResultFigure(
            requested_figure(spec, store, experiment, load_checked_results(store, experiment, warn))
        )


def compare(
    baseline: AnyPath,
    current: AnyPath,
    *,
    tolerance: float | None = None,
    time_ratio: float | None = None,
    randomised: str | Sequence[str] | None = None,
    false_alarm: float | None = None,
) -> Comparison:
    """Set one result folder or runs.csv against another, as `scnd compare` does."""
    criteria = comparison.Criteria.of(
        tolerance=tolerance,
        time_ratio=time_ratio,
        randomised=plain(randomised),
        false_alarm=false_alarm,
    )
    before, after = (read_runs(Path(path), warn) for path in (baseline, current))
    return Comparison(comparison.compare(before, after, criteria))
