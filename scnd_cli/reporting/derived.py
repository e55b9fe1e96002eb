"""The files of a store that follow from its runs: runs.csv, tables/ and the config's figures."""

from collections.abc import Callable, Sequence
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, located, show
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.job import Job
from scnd_cli.experiment.storage.store import Experiment, Store
from scnd_cli.formats.files import IMAGE_SUFFIXES, accessing, file_name
from scnd_cli.reporting.aggregates import COUNTS
from scnd_cli.reporting.csv_files import runs_csv, table_csv
from scnd_cli.reporting.fields import FIELDS, in_family
from scnd_cli.reporting.figure_layout import as_table
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.printing.latex import latex
from scnd_cli.reporting.printing.markdown import markdown
from scnd_cli.reporting.results import Results
from scnd_cli.reporting.selection import check_table
from scnd_cli.reporting.tables import configured_grids, is_study, table_specs

_TABLE_WRITERS: dict[str, Callable[[Grid], str]] = {
    ".md": markdown,
    ".csv": table_csv,
    ".tex": lambda grid: latex([grid]),
}


def check_views(file: ConfigFile, jobs: Sequence[Job]) -> None:
    """Check the config's tables and figures before any run, so that a slip shows at once."""
    swept = dict.fromkeys(name for job in jobs for name in job.factors)
    known = [*swept]
    for index, entry in enumerate(file.config.instances):
        for name in entry.attributes:
            if name in (*swept, *FIELDS, *COUNTS) or in_family(name) or ":" in name:
                with located(file.path, file.place("instances", index, "attributes", name)):
                    raise bad_input(f"{show(name)} cannot be told from a field", "Rename it.")
            known.append(name)
    checks: dict[str, Callable[[Any, list[str]], object]] = {
        "tables": check_table,
        "figures": as_table,
    }
    for key, check in checks.items():
        taken = set()
        for index, spec in enumerate(getattr(file.config, key)):
            with located(file.path, file.place(key, index)):
                check(spec, known)
                if (name := file_name(spec.name).lower()) in taken:
                    fix = f"Rename one of the {key}."
                    raise bad_input(f"the name {show(spec.name)} is taken", fix)
                taken.add(name)


def remove_derived(store: Store, previous: Experiment) -> None:
    """Remove what was derived from the store's last grid, which could pass for the next one's."""
    tables = [f"tables/{file_name(spec.name)}" for spec in table_specs(previous)]
    figures = [f"figures/{file_name(spec.name)}" for spec in previous.figures]
    names = [stem + suffix for stem in tables for suffix in _TABLE_WRITERS]
    names += [stem + suffix for stem in figures for suffix in IMAGE_SUFFIXES]
    names += ["report.html", "study.xlsx"] * is_study(previous)
    for name in ["runs.csv", *names]:
        with accessing(store.folder / name, "write"):
            (store.folder / name).unlink(missing_ok=True)


def write_table(store: Store, grid: Grid) -> None:
    for suffix, write in _TABLE_WRITERS.items():
        store.write(f"tables/{file_name(grid.name)}{suffix}", write(grid))


def write_derived(store: Store, experiment: Experiment, results: Results, warn: Warn) -> list[Grid]:
    store.write("runs.csv", runs_csv(results))
    grids = configured_grids(experiment, results, warn)
    for grid in grids:
        write_table(store, grid)
    if experiment.figures:
        from scnd_cli.reporting.figures import making  # Late, as it imports matplotlib.

        making.save_figures(store, making.configured_figures(store, experiment, results, warn))
    if is_study(experiment):
        from scnd_cli.reporting.deliverables import write_deliverables  # Likewise.
        from scnd_cli.reporting.study.stored import StoredStudy

        write_deliverables(StoredStudy(store, experiment, results), grids, warn)
    return grids
