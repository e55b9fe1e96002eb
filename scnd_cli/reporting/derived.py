"""The files of a store that follow from its runs: runs.csv and tables/."""

from collections.abc import Iterable

from scnd_cli.core.errors import bad_input, located, show
from scnd_cli.experiment.config import ConfigFile, TableSpec
from scnd_cli.experiment.store import Experiment, Store
from scnd_cli.formats.files import accessing, file_name
from scnd_cli.reporting.results import Results
from scnd_cli.reporting.tables import Grid, check_table, default_tables, make_grid
from scnd_cli.reporting.text import markdown, runs_csv, table_csv


def check_tables(file: ConfigFile, factors: Iterable[str]) -> None:
    """Before any run, so that a slip in a table does not show only after the last one."""
    known, taken = list(factors), set()
    for index, spec in enumerate(file.config.tables):
        with located(file.path, file.place("tables", index)):
            check_table(spec, known)
            if (name := file_name(spec.name).lower()) in taken:
                raise bad_input(f"the name {show(spec.name)} is taken", "Rename one of the tables.")
            taken.add(name)


def _specs(experiment: Experiment) -> list[TableSpec]:
    return experiment.tables or default_tables(experiment.instance_factors)


def remove_derived(store: Store, previous: Experiment) -> None:
    """Remove what was derived from the store's last grid, which could pass for the next one's."""
    stems = [f"tables/{file_name(spec.name)}" for spec in _specs(previous)]
    for name in ["runs.csv", *(stem + suffix for stem in stems for suffix in (".md", ".csv"))]:
        with accessing(store.folder / name, "write"):
            (store.folder / name).unlink(missing_ok=True)


def write_derived(store: Store, experiment: Experiment, results: Results) -> list[Grid]:
    store.write("runs.csv", runs_csv(results))
    grids = [make_grid(spec, results, experiment.instance_factors) for spec in _specs(experiment)]
    for grid in grids:
        store.write(f"tables/{file_name(grid.name)}.md", markdown(grid))
        store.write(f"tables/{file_name(grid.name)}.csv", table_csv(grid))
    return grids
