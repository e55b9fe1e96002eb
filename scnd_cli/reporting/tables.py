"""The making of results tables of every kind, from their specifications."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from scnd_cli.core.errors import InputError, Warn, bad_input, located, show, unknown
from scnd_cli.experiment.planning.table_spec import TableSpec, View
from scnd_cli.experiment.planning.what_if import is_what_if
from scnd_cli.experiment.storage.store import Experiment
from scnd_cli.reporting.aggregates import split_relation, split_value
from scnd_cli.reporting.fields import METHOD_FIELDS, is_delayed, is_time
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.paired import check_against, paired_grid
from scnd_cli.reporting.regression import regression_grid
from scnd_cli.reporting.relations import check_other, is_called
from scnd_cli.reporting.results import Results
from scnd_cli.reporting.selection import Selection, check_members, check_table
from scnd_cli.reporting.study_tables import STUDY_TABLES
from scnd_cli.reporting.summary import SummaryTable
from scnd_cli.reporting.what_if import check_base, what_if_grid

_View = TypeVar("_View", bound=View)


def with_shared_words(spec: _View, experiment: Experiment) -> _View:
    """A table or figure with the `names` and `headings` from the top of the config added."""
    keys = ("names", "headings")
    return spec.model_copy(
        update={key: experiment.config.get(key, {}) | getattr(spec, key) for key in keys}
    )


def is_study(experiment: Experiment) -> bool:
    return experiment.config.get("study") is not None


def table_specs(experiment: Experiment) -> list[TableSpec]:
    rows = ["instance", *experiment.instance_factors]
    if not experiment.tables and is_study(experiment):
        return [TableSpec.parse({"name": kind, "kind": kind}) for kind in STUDY_TABLES]
    if not experiment.tables and any(map(is_what_if, experiment.instance_factors)):
        return [TableSpec.parse({"name": "what-if", "kind": "what-if"})]
    return experiment.tables or [
        TableSpec(name="costs", rows=rows, values=["objective", "deviation", "status"]),
        TableSpec(name="gap-time", rows=rows, values=["gap", "seconds"]),
    ]


def requested_grid(spec: TableSpec, results: Results, experiment: Experiment) -> Grid:
    return make_grid(requested_selection(spec, results, experiment))


def requested_selection(spec: TableSpec, results: Results, experiment: Experiment) -> Selection:
    """The runs of a table that is asked for now: whatever they cannot answer is an error."""
    check_table(spec, results.factors)
    selection = Selection(with_shared_words(spec, experiment), results, experiment.instance_factors)
    if not selection.rows:
        raise bad_input(
            f"no run matches {show(spec.where)}", "See runs.csv for the values.", "where"
        )
    _check_answerable(selection, results)
    return selection


def configured_grids(experiment: Experiment, results: Results, warn: Warn) -> list[Grid]:
    """The config's tables. One that a profile or a failure leaves empty gets only a warning."""
    grids = []
    for spec in table_specs(experiment):
        worded = with_shared_words(spec, experiment)
        selection = Selection(worded, results, experiment.instance_factors)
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
    spec = selection.spec
    relations = [value for value in spec.values if split_relation(value)[1]]
    if not (relations or spec.only):
        return
    fields = [*spec.rows, *spec.columns]
    published = [one.title for row in selection.rows for one in row.references]
    names = {
        name: [
            *dict.fromkeys(selection.key(row, [name])[0] for row in selection.rows),
            *dict.fromkeys(published if name in METHOD_FIELDS else ()),
        ]
        for name in fields
    }
    for value in relations:
        check_other(value, fields, names)
    heads = [name for field in spec.columns for name in names[field]]
    for wanted in (one for own in spec.only.values() for one in own):
        if not any(is_called(name, wanted) for name in heads) and "(published" not in wanted:
            raise unknown("method", wanted, heads, "only")


def make_grid(selection: Selection) -> Grid:
    kinds = {"paired": paired_grid, "regression": regression_grid, "what-if": what_if_grid}
    kinds |= STUDY_TABLES
    kind = selection.spec.kind
    grid = SummaryTable(selection).grid() if kind == "summary" else kinds[kind](selection)
    notes = [*grid.notes, *_mixed_processors(selection), *_cautions(selection)]
    return replace(grid, notes=notes, spec=selection.spec, units=selection.units)


def _cautions(selection: Selection) -> Iterator[str]:
    if selection.spec.kind in STUDY_TABLES:
        return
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
