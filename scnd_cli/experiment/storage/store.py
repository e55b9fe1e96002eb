"""The store: a result folder, whose files under runs/ are the record of an experiment.

The standard `json` reads and writes it, because the faster libraries refuse text that is not
valid Unicode, which an ID or an error message may be.
"""

import json
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from scnd_cli.core.errors import Fault, InputError, Warn
from scnd_cli.core.instance import Instance
from scnd_cli.core.run import FORMAT_VERSION, Run
from scnd_cli.experiment.planning.figure_spec import FigureSpec
from scnd_cli.experiment.planning.references import Reference
from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.formats.files import accessing, read_bytes, write_atomically
from scnd_cli.formats.instances import write_instance

_MOST_ROWS_AS_JSON = 20_000


@dataclass(frozen=True)
class Entry:
    """A run's place in the grid. These names outrank those in its file, which may be older."""

    key: str
    label: str
    instance: str
    factors: dict[str, Any]
    # These place a run that is missing in its table. Early stores lack them.
    instance_hash: str = ""
    seed: int = 0
    attributes: dict[str, Any] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def renamed(self, run: Run) -> Run:
        """A stored run under the names that it has in this grid."""
        return replace(run, label=self.label, instance=self.instance, factors=self.factors)


@dataclass(frozen=True)
class Experiment:
    """The content of experiment.json: a store's current grid, and what to make of it."""

    name: str
    config: dict[str, Any]
    tables: list[TableSpec]
    instance_factors: list[str]
    runs: list[Entry]
    references: list[Reference] = field(default_factory=list)
    format_version: int = FORMAT_VERSION
    grid: list[Entry] = field(default_factory=list)  # In a shard: the runs of all shards.
    figures: list[FigureSpec] = field(default_factory=list)
    sizes: dict[str, dict[str, int]] = field(default_factory=dict)  # By instance hash.


_RUN = TypeAdapter(Run)
_EXPERIMENT = TypeAdapter(Experiment)


def record_name(key: str) -> str:
    """The path of a run's record within its store."""
    return f"runs/{key}.json"


def log_name(key: str) -> str:
    """The path of a run's log within its store."""
    return f"logs/{key}.log"


def run_json(run: Run) -> str:
    return json.dumps(run.plain(), allow_nan=False) + "\n"


def save_instance(instance: Instance, folder: Path, staging: Path | None = None) -> Path:
    """Write the canonical form under its hash: as JSON, or as packed columns if it is large."""
    small = sum(map(len, instance.tables.values())) <= _MOST_ROWS_AS_JSON
    path = folder / f"{instance.hash}.{'json' if small else 'npz'}"
    write_instance(instance.canonical, path, staging)
    return path


class Store:
    """A result folder, with the reading and writing of its runs, instances and current grid."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.staging = folder / ".partial"  # So that runs/ never holds half a file.
        with accessing(folder, "read"):
            if folder.exists() and not folder.is_dir():
                raise InputError(Fault("it is a file", "Give a folder to --out.", file=str(folder)))
            if self.experiment() is None and not (folder / "runs").is_dir():
                self._refuse_foreign_files()

    def _refuse_foreign_files(self) -> None:
        """Refuse a folder with files that have our names, but that we did not write."""
        for name, mark in (("experiment.json", b"format_version"), ("runs.csv", b"instance_hash")):
            path = self.folder / name
            if path.exists() and mark not in read_bytes(path):
                problem = "scnd did not write this file, and would replace it"
                raise InputError(Fault(problem, "Move it, or use another --out.", file=str(path)))

    def write(self, name: str, content: str | bytes) -> None:
        write_atomically(self.folder / name, content, self.staging)

    def _read(self, name: str) -> dict[str, Any]:
        """A JSON object of the store, which is empty if its file is damaged."""
        path = self.folder / name
        text = read_bytes(path)
        try:
            content = json.loads(text)
            version = int(content["format_version"])
        except (KeyError, OverflowError, RecursionError, TypeError, ValueError):
            return {}
        if version > FORMAT_VERSION:
            problem = f"it has format version {version}, and this scnd reads up to {FORMAT_VERSION}"
            raise InputError(Fault(problem, "Upgrade scnd, or use another --out.", file=str(path)))
        return dict(content)

    def keys(self) -> set[str]:
        folder = self.folder / "runs"
        with accessing(folder, "read"):
            names = os.listdir(folder) if folder.is_dir() else []  # noqa: PTH208  (It is faster.)
        return {name.removesuffix(".json") for name in names if name.endswith(".json")}

    def load(self, key: str, *, with_solution: bool = False) -> Run | None:
        """A stored run, or None if its file is damaged."""
        content = self._read(record_name(key))
        if not with_solution:  # It is most of a run's file, and would fill the memory.
            content.pop("solution", None)
        try:
            run = _RUN.validate_python(content)
        except ValidationError:
            return None
        return run if run.key == key else None

    def save(self, run: Run) -> None:
        self.write(record_name(run.key), run_json(run))

    def move_to_damaged(self, key: str, warn: Warn) -> None:
        source = self.folder / record_name(key)
        target = self.folder / "damaged" / source.name
        with accessing(target, "write"):
            target.parent.mkdir(exist_ok=True)
            source.replace(target)
        warn(f"{source} is damaged: it is now {target}, and its run is repeated")

    def save_instance(self, instance: Instance) -> Path:
        return save_instance(instance, self.folder / "instances", self.staging)

    def instance_file(self, instance_hash: str) -> Path | None:
        paths = (self.folder / "instances" / f"{instance_hash}.{kind}" for kind in ("json", "npz"))
        return next((path for path in paths if path.is_file()), None)

    def experiment(self) -> Experiment | None:
        """The current grid, if there is a readable one."""
        if not (self.folder / "experiment.json").exists():
            return None
        try:
            return _EXPERIMENT.validate_python(self._read("experiment.json"))
        except ValidationError:
            return None

    def save_experiment(self, experiment: Experiment) -> None:
        content = _EXPERIMENT.dump_python(experiment, mode="json")
        self.write("experiment.json", json.dumps(content, indent=1, ensure_ascii=False) + "\n")
