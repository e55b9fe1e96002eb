"""The files of a store that follow from its runs: runs.csv and tables/."""

from collections.abc import Iterable

from scnd_cli.core.errors import Warn, bad_input, located, show
from scnd_cli.experiment.planning.config import ConfigFile
from scnd_cli.experiment.storage.store import Experiment, Store
from scnd_cli.formats.files import accessing, file_name
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.results import Results
from scnd_cli.reporting.selection import check_table
from scnd_cli.reporting.tables import configured_grids, table_specs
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


def remove_derived(store: Store, previous: Experiment) -> None:
    """Remove what was derived from the store's last grid, which could pass for the next one's."""
    stems = [f"tables/{file_name(spec.name)}" for spec in table_specs(previous)]
    for name in ["runs.csv", *(stem + suffix for stem in stems for suffix in (".md", ".csv"))]:
        with accessing(store.folder / name, "write"):
            (store.folder / name).unlink(missing_ok=True)


def write_derived(store: Store, experiment: Experiment, results: Results, warn: Warn) -> list[Grid]:
    store.write("runs.csv", runs_csv(results))
    grids = configured_grids(experiment, results, warn)
    for grid in grids:
        store.write(f"tables/{file_name(grid.name)}.md", markdown(grid))
        store.write(f"tables/{file_name(grid.name)}.csv", table_csv(grid))
    return grids
