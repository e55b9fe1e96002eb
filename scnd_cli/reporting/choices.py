"""The tables and figures that a caller asks for: the config's, changed ones, or new ones."""

from collections.abc import Sequence
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, unknown
from scnd_cli.experiment.planning.figure_spec import FigureSpec
from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.experiment.storage.store import Experiment
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.results import Results
from scnd_cli.reporting.tables import configured_grids, requested_grid, table_specs


def with_changes(spec: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A table or figure with a caller's changes applied. Mappings add to those that it has."""
    merged = {k: spec[k] | v for k, v in changes.items() if type(v) is type(spec.get(k)) is dict}
    return spec | changes | merged


def chosen_grids(
    experiment: Experiment,
    results: Results,
    names: Sequence[str] | None,
    overrides: dict[str, Any],
    warn: Warn,
) -> list[Grid]:
    """The tables that a caller asks for, by name or by layout; or else all of the config's.

    A layout makes one new table, unless tables are named. Any other key changes all of them.
    """
    if not (names or overrides):
        return configured_grids(experiment, results, warn)
    specs = {spec.name: spec.plain() for spec in table_specs(experiment)}
    for name in set(names or ()) - specs.keys():
        raise unknown("table", name, specs, "--name")
    bases = [specs[name] for name in names or specs]
    if not names and overrides.keys() & {"rows", "columns", "values", "kind"}:
        bases = [{"name": experiment.name, **_default_layout(experiment, overrides)}]
    merged = (TableSpec.parse(with_changes(base, overrides)) for base in bases)
    return [requested_grid(spec, results, experiment) for spec in merged]


def _default_layout(experiment: Experiment, overrides: dict[str, Any]) -> dict[str, Any]:
    """Instances in rows and methods in columns, less what the user has put on the other side."""
    if overrides.get("kind", "summary") != "summary":
        return {}
    placed = [*overrides.get("rows", []), *overrides.get("columns", [])]
    sides = {"rows": ["instance", *experiment.instance_factors], "columns": ["method"]}
    if "label" in placed:
        placed.append("method")
    if set(overrides.get("columns", [])) & set(experiment.instance_factors):
        placed.append("instance")  # Its name holds the swept values.
    if "columns" in overrides:
        sides["rows"].append("method")
    return {side: [name for name in own if name not in placed] for side, own in sides.items()}


def chosen_figures(
    experiment: Experiment, name: str | None, changes: dict[str, Any], *, one: bool
) -> list[FigureSpec]:
    """The named figure, a new one of a `kind`, or else all of the config, which may be `one`."""
    bases, kind = {spec.name: spec.plain() for spec in experiment.figures}, changes.get("kind")
    if name is not None and name not in bases:
        raise unknown("figure", name, bases, "--name")
    chosen = [bases[name]] if name else [{"name": f"plot-{kind}"}] if kind else [*bases.values()]
    unclear = changes.keys() & {"x", "y"} or (one and len(chosen) > 1)
    if not chosen or (unclear and not (name or kind)):
        fix = "Give --kind, or the --name of a figure in the config."
        raise bad_input("it is not clear which figure to draw", fix)
    return [FigureSpec.parse(with_changes(base, changes)) for base in chosen]
