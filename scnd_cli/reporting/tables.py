"""The making of results tables of every kind, from their specifications."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from scnd_cli.core.errors import InputError, Warn, bad_input, located, show
from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.experiment.planning.what_if import is_what_if
from scnd_cli.experiment.storage.store import Experiment
from scnd_cli.reporting.aggregates import split_value
from scnd_cli.reporting.fields import is_delayed, is_time
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.paired import check_against, paired_grid
from scnd_cli.reporting.regression import regression_grid
from scnd_cli.reporting.results import Results
from scnd_cli.reporting.selection import Selection, check_members, check_table
from scnd_cli.reporting.summary import SummaryTable
from scnd_cli.reporting.what_if import check_base, what_if_grid


def table_specs(experiment: Experiment) -> list[TableSpec]:
    rows = ["instance", *experiment.instance_factors]
    if not experiment.tables and any(map(is_what_if, experiment.instance_factors)):
        return [TableSpec.parse({"name": "what-if", "kind": "what-if"})]
    return experiment.tables or [
        TableSpec(name="costs", rows=rows, values=["objective", "deviation", "status"]),
        TableSpec(name="gap-time", rows=rows, values=["gap", "seconds"]),
    ]


def requested_grid(spec: TableSpec, results: Results, instance_factors: Sequence[str]) -> Grid:
    """For a table that is asked for now: whatever the runs cannot answer is an error."""
    check_table(spec, results.factors)
    selection = Selection(spec, results, instance_factors)
    if not selection.rows:
        raise bad_input(
            f"no run matches {show(spec.where)}", "See runs.csv for the values.", "where"
        )
    _check_answerable(selection, results)
    return make_grid(selection)


def configured_grids(experiment: Experiment, results: Results, warn: Warn) -> list[Grid]:
    """A profile may leave a table without runs, and failures may leave it without a field."""
    grids = []
    for spec in table_specs(experiment):
        selection = Selection(spec, results, experiment.instance_factors)
        if selection.rows:
            try:
                with located(place=f"table {spec.name}"):
                    _check_answerable(selection, results)
            except InputError as error:
                warn(str(error))
            grids.append(make_grid(selection))
        else:
            warn(f"table {spec.name} is left out, as no run matches its `where`")
    return grids


def _check_answerable(selection: Selection, results: Results) -> None:
    check_members(selection.spec, results)
    (check_base if selection.spec.kind == "what-if" else check_against)(selection)


def make_grid(selection: Selection) -> Grid:
    kinds = {"paired": paired_grid, "regression": regression_grid, "what-if": what_if_grid}
    kind = selection.spec.kind
    grid = SummaryTable(selection).grid() if kind == "summary" else kinds[kind](selection)
    return replace(grid, notes=[*grid.notes, *_mixed_processors(selection), *_cautions(selection)])


def _cautions(selection: Selection) -> Iterator[str]:
    if any(row.label != row.run.label for row in selection.rows):
        yield "Runs of one label that differ in what its brackets show are kept apart as variants."
    names = [split_value(value)[0] for value in selection.spec.values]
    if delayed := sum(any(is_delayed(row, name) for name in names) for row in selection.rows):
        yield (
            f"Short of CPU: {delayed:,} of {len(selection.rows):,} runs got clearly less of the "
            "processor than their threads asked for: they shared it, waited, or left threads idle."
        )


def _mixed_processors(selection: Selection) -> list[str]:
    names = {row.run.provenance.get("processor") for row in selection.rows} - {None}
    if len(names) < 2 or not any(is_time(split_value(one)[0]) for one in selection.spec.values):
        return []
    listed = "; ".join(sorted(map(str, names)))
    return [f"Warning: these times come from different processors ({listed})."]
