"""The readers of stored runs: from a result folder, or from its runs.csv."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Fault, InputError, Warn, bad_input, located, show, unknown
from scnd_cli.core.instance import Instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.problem import Solution
from scnd_cli.core.registry import problem_names
from scnd_cli.core.run import FORMAT_VERSION, Run, Status
from scnd_cli.core.service import plain_rows, service_figures
from scnd_cli.core.units import Units, bands_of
from scnd_cli.experiment.planning.attributes import sizes_of
from scnd_cli.experiment.storage.inputs import load_inputs
from scnd_cli.experiment.storage.instances import load_stored_instance
from scnd_cli.experiment.storage.store import Entry, Experiment, Store, record_name
from scnd_cli.formats.sheets.delimited import csv_rows, unescape_cell
from scnd_cli.reporting.published import Published, published_for_file
from scnd_cli.reporting.results import Absent, Results, assess

_NEEDED = ("instance", "instance_hash", "label", "seed", "status", "objective", "bound", "seconds")


def open_store(folder: Path) -> tuple[Store, Experiment]:
    fix = "Give the folder that `scnd run` wrote, such as results/NAME."
    with located(folder):
        if not folder.is_dir():
            raise bad_input("it is not a folder" if folder.exists() else "it does not exist", fix)
        store = Store(folder)
        experiment = store.experiment()
        if experiment is None and (folder / "runs").is_dir():
            fix = "Run its config again with this --out, which keeps the runs."
            raise bad_input("its experiment.json is missing or damaged", fix)
        if experiment is None:
            raise bad_input("it holds no stored runs", fix)
    return store, experiment


def load_results(store: Store, experiment: Experiment, warn: Warn) -> Results:
    @cache
    def sizes(instance_hash: str) -> dict[str, int]:
        if instance_hash in experiment.sizes:
            return experiment.sizes[instance_hash]
        instance = stored_instance(store, instance_hash)
        return sizes_of(instance.tables) if instance else {}

    inputs = load_inputs(store)

    def of_file(instance_hash: str) -> Published | None:
        origin = inputs.instances.get(instance_hash) if inputs else None
        if not (inputs and origin and origin.path in inputs.files):
            return None
        return published_for_file(inputs.files[origin.path].sha256, origin.format, origin.settings)

    runs, attributes = stored_runs(store, experiment, warn), (e.attributes for e in experiment.runs)
    results = assess(runs, experiment.references, attributes, sizes, of_file)
    for doubt in results.warnings:
        warn(doubt)
    return results


def load_checked_results(store: Store, experiment: Experiment, warn: Warn) -> Results:
    """As `load_results`, with a warning for each contradiction among the runs."""
    results = load_results(store, experiment, warn)
    for contradiction in results.contradictions:
        warn(f"contradiction: {contradiction}")
    return results


def stored_runs(store: Store, experiment: Experiment, warn: Warn) -> Iterator[Run | Absent]:
    """The runs of the current grid, under its current names."""
    stored = store.keys()
    missing = sum(entry.key not in stored for entry in experiment.runs)
    if missing == len(experiment.runs):
        problem = "none of its runs has finished"
        fix = "Run its config first. If it is running, `scnd status` shows how far it is."
        raise InputError(Fault(problem, fix, file=str(store.folder)))
    if missing:
        warn(f"{store.folder}: {missing:,} of {len(experiment.runs):,} runs are missing")
    for entry in experiment.runs:
        if entry.key not in stored:
            yield Absent(_named(entry), "missing")
        elif run := store.load(entry.key):
            measured = run.stats.get("share_within")
            bands = list(measured) if isinstance(measured, dict) else bands_of(run.units)
            if bands != bands_of(entry.units):
                run = _with_bands(store, run, entry.units)
            yield replace(entry.renamed(run), units=entry.units)
        else:
            path = store.folder / record_name(entry.key)
            warn(f"{path} is damaged, and is left out. `scnd run` repeats it")
            yield Absent(_named(entry), "damaged")


def _with_bands(store: Store, run: Run, units: dict[str, str]) -> Run:
    """The run with its service measured for other bands, which is no reason to repeat it."""
    stats = {name: value for name, value in run.stats.items() if name != "share_within"}
    with suppress(InputError):
        instance, solution = stored_network(store, replace(run, units=units))
        stats |= service_figures(instance, plain_rows(instance, solution))
    return replace(run, stats=stats)


def stored_instance(store: Store, instance_hash: str) -> Instance | None:
    """A stored instance; or None if it is missing or damaged, or its problem is not loaded."""
    try:
        return load_stored_instance(store, None, instance_hash)
    except InputError:
        return None


def stored_network(store: Store, run: Run) -> tuple[Instance, Solution]:
    """A run's instance and its solution, which the checker accepts. Else it is an InputError."""
    if run.problem not in problem_names():
        fix = f"Name the file that adds {run.problem} with --plugin."
        raise bad_input("its problem is not known", fix)
    whole = store.load(run.key, with_solution=True)
    instance = stored_instance(store, run.instance_hash)
    with suppress(InputError):
        solution = whole.solution if whole else None
        if instance and solution is not None:
            verdict = instance.problem.verify(instance.network(), solution)
            if verdict.feasible:
                return _as_named(instance, run), solution
    raise bad_input("its stored instance or solution is missing or damaged", "Run it again.")


def _as_named(instance: Instance, run: Run) -> Instance:
    """The instance with a run's name and units, as one stored copy serves all with its hash."""
    parameters = instance.parameters
    if isinstance(parameters, Units):
        given = parameters.model_dump(exclude_unset=True, exclude=set(Units.model_fields))
        parameters = parameters.parse(given | run.units)
    return replace(instance, name=run.instance, parameters=parameters)


def _named(entry: Entry) -> Run:
    names = {name: value for name, value in vars(entry).items() if name != "attributes"}
    return _bare_run(Status.NO_SOLUTION, **names)


def _bare_run(status: Status, **known: Any) -> Run:
    blank: dict[str, Any] = dict.fromkeys(("key", "problem", "method"), "")
    blank |= {"options": {}, "solver": None, "limits": {}, "factors": {}}
    return Run(status=status, **blank | known)


def read_runs(path: Path, warn: Warn) -> list[Run | Absent]:
    """The runs of a runs.csv, or of a result folder, which need hold no more than that file."""
    if path.is_dir() and not (path / "runs").is_dir() and (path / "runs.csv").is_file():
        path /= "runs.csv"
    if not path.is_file():
        runs = stored_runs(*open_store(path), warn)
        return [
            replace(run, trajectory=[], stats={}) if isinstance(run, Run) else run for run in runs
        ]
    with located(path):
        (_, header), *rows = csv_rows(path, _NEEDED)
        header = [name.strip().lower() for name in header]
        if lacking := [name for name in _NEEDED if name not in header]:
            fix = "Give a result folder, or the runs.csv that `scnd run` wrote there."
            raise bad_input(f"it has no column {', '.join(lacking)}", fix)
        if not rows:
            raise bad_input("it lists no runs", "Run its config first.")
        return [_csv_run(header, cells, f"line {line}") for line, cells in rows]


def _csv_run(header: list[str], cells: list[str], place: str) -> Run:
    if len(cells) != len(header):
        problem = f"it has {len(cells)} cells, and the header has {len(header)}"
        raise bad_input(problem, "Restore the file, or run its config again.", place)
    row = {name: unescape_cell(cell) for name, cell in zip(header, cells, strict=True)}

    row |= {name: row[name].strip().lower() for name in ("status", "instance_hash")}

    def number(name: str) -> float | None:
        try:
            if not row.get(name, "").strip():
                return None
            if math.isfinite(value := float(row[name])):
                return value
        except ValueError:
            pass
        fix = "Write it like 1250.5, as `scnd run` does."
        raise bad_input(f"{show(row[name])} is not a number", fix, f"{place}, column {name}")

    if (number("format_version") or 0) > FORMAT_VERSION:
        raise bad_input("it is from a newer scnd", "Upgrade scnd.", place)
    if row["status"] not in list(Status):
        raise unknown("status", row["status"], map(str, Status), f"{place}, column status")
    return _bare_run(
        Status(row["status"]),
        **{name: row[name] for name in ("instance", "instance_hash", "label")},
        **{name: number(name) for name in ("objective", "bound")},
        seed=int(number("seed") or 0),
        seconds=number("seconds") or 0.0,
        limits={name: number(name) for name in Limits.model_fields},
    )
