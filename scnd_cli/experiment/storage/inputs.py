"""A store's record of the user's files that its grid was made from, and its copies of the code.

A copy is named by its checksum alone, so that no glob in a config takes it for a plug-in.
"""

import json
import os
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from scnd_cli.core import registry
from scnd_cli.experiment.fingerprint import checksum
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.plan import ExperimentPlan
from scnd_cli.experiment.planning.sources import FileSource, find_all_files, find_files
from scnd_cli.experiment.storage.store import Store
from scnd_cli.formats.downloads.folder import benchmark_name, data_folder
from scnd_cli.formats.files import read_bytes, relative_path

INPUTS_FILE = "inputs.json"
_LARGEST_COPY = 16 * 2**20


@dataclass(frozen=True)
class InputFile:
    """One of the user's files, as it was when the config was last run."""

    sha256: str
    code: bool = False  # A method depends on it.
    executable: bool = False
    benchmark: str = ""  # If it is public, its path within the folder of benchmark sets.


@dataclass(frozen=True)
class InstanceOrigin:
    """The file that an instance was read from, and how."""

    path: str
    format: str | None
    settings: dict[str, Any]
    benchmark: str = ""


@dataclass(frozen=True)
class Inputs:
    """The content of inputs.json. Its paths start at the config's folder."""

    folder: str  # The config's, from the store.
    config: dict[str, Any]  # As it ran, with each glob and variable replaced by its files.
    files: dict[str, InputFile] = field(default_factory=dict)
    instances: dict[str, InstanceOrigin] = field(default_factory=dict)  # By hash.
    fingerprints: list[str] = field(default_factory=list)  # Of the runs that these files make.

    def home(self, store: Store) -> Path:
        return (store.folder.resolve() / self.folder).resolve()


_INPUTS = TypeAdapter(Inputs)


def load_inputs(store: Store) -> Inputs | None:
    """A store's record of its files; or None if it is damaged, or an early release kept none."""
    path = store.folder / INPUTS_FILE
    try:
        return _INPUTS.validate_python(json.loads(read_bytes(path))) if path.is_file() else None
    except (json.JSONDecodeError, RecursionError, UnicodeError, ValidationError):
        return None


def inputs_text(inputs: Inputs) -> str:
    return json.dumps(asdict(inputs), indent=1, default=str) + "\n"


def record_inputs(
    store: Store, file: ConfigFile, plan: ExperimentPlan, instance_files: Collection[Path]
) -> None:
    """Record the files of a plan. `instance_files` are those that were read to make it."""
    home = file.folder.resolve()
    config = _pinned(file, home)
    calls = {id(job.call): job.call for job in plan.jobs}.values()
    plugins = (path for entry in registry.plugin_entries for path in entry.origin.files)
    code = {*map(Path, plugins), *(Path(path) for call in calls for path in call.files)}
    references = find_files(file.config.references, home) if file.config.references else []
    files = {relative_path(path, home): _copied(store, path, code=True) for path in sorted(code)}
    for path in filter(Path.is_file, (file.path, *references)):
        files.setdefault(_data_name(path, home), _copied(store, path, code=False))
    files = _instance_files(instance_files, config, home) | files
    origins = {}
    for key, source in plan.sources.items():
        if isinstance(source, FileSource):
            name = _data_name(source.path, home)
            own = files[name].benchmark if name in files else benchmark_name(source.path, "", home)
            origins[key] = InstanceOrigin(name, source.format, source.settings, own)
    fingerprints = sorted({call.fingerprint for call in calls})
    folder = relative_path(home, store.folder.resolve())
    store.write(INPUTS_FILE, inputs_text(Inputs(folder, config, files, origins, fingerprints)))


def _instance_files(
    paths: Collection[Path], config: dict[str, Any], home: Path
) -> dict[str, InputFile]:
    """The files in or beside what the config names. Any others are a generator's own."""
    named = [Path(name) for entry in config["instances"] for name in entry.get("files", ())]
    folders = {(home / one).resolve() for path in named for one in (path, path.parent)}
    files = {}
    for path in sorted(paths):
        if path.parent.resolve() in folders and path.is_file():
            own = checksum(path)
            public = benchmark_name(path, own, home)
            files[_data_name(path, home)] = InputFile(own, benchmark=public)
    return files


def _data_name(path: Path, home: Path) -> str:
    """A file's path from the config. A link keeps its own name, as that names its instance."""
    resolved = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
    return relative_path(resolved, home)


def _copy_of(store: Store, file: InputFile) -> Path:
    return store.folder / "inputs" / Path(file.sha256).name


def _copied(store: Store, path: Path, *, code: bool) -> InputFile:
    file = InputFile(checksum(path), code, executable=code and os.access(path, os.X_OK))
    if path.stat().st_size <= _LARGEST_COPY and not _copy_of(store, file).exists():
        store.write(f"inputs/{file.sha256}", read_bytes(path))
    return file


def _pinned(file: ConfigFile, home: Path) -> dict[str, Any]:
    """The config, with the files that its patterns match in their place."""

    def code(patterns: Iterable[str]) -> list[str]:
        return [relative_path(p.resolve(), home) for p in find_all_files(patterns, home)]

    def data(patterns: Iterable[str]) -> list[str]:
        return [_data_name(path, home) for path in find_all_files(patterns, home)]

    config = file.config.model_dump(mode="json", exclude_unset=True, exclude={"profiles"})
    if file.config.plugins:
        config["plugins"] = [
            {"file": path, "depends": code(entry.depends)} if entry.depends else path
            for entry in file.config.plugins
            for path in code([entry.file])
        ]
    for part, key, pin in (("methods", "depends", code), ("instances", "files", data)):
        for entry in config.get(part, []):
            if entry.get(key):
                entry[key] = pin(entry[key])
    if file.config.references and len(found := data([file.config.references])) == 1:
        config["references"] = found[0]
    return config


def damaged_copies(store: Store, inputs: Inputs) -> list[Path]:
    copies = (_copy_of(store, file) for file in inputs.files.values())
    return [path for path in copies if path.is_file() and checksum(path) != path.name]


def original_file(store: Store, inputs: Inputs, name: str) -> Path | None:
    """Where a file can be had as it was recorded: in the store's copy, or still in its place."""
    file = inputs.files[name]
    places = [_copy_of(store, file), inputs.home(store) / name]
    places += [data_folder() / file.benchmark] if file.benchmark else []
    return next((path for path in places if path.is_file() and checksum(path) == file.sha256), None)


def mirrored_home(home: Path, names: Iterable[str]) -> Path:
    """Where the config goes in a new folder, so that files above it still lie within that."""
    levels = max((Path(name).parts.count("..") for name in names), default=0)
    parts = ["folder"] * levels + list(home.parts[1:])
    return Path(*parts[len(parts) - levels :])


def merge_inputs(target: Store, sources: list[Store]) -> None:
    """Give the target the first store's config and files, and the instances of all stores."""
    records = [(store, inputs) for store in sources if (inputs := load_inputs(store))]
    if not records or records[0][0] is not sources[0]:
        (target.folder / INPUTS_FILE).unlink(missing_ok=True)
        return
    store, first = records[0]
    for file in first.files.values():
        if (copy := _copy_of(store, file)).is_file():
            target.write(f"inputs/{copy.name}", read_bytes(copy))
    origins = {key: one for _, inputs in records[::-1] for key, one in inputs.instances.items()}
    folder = relative_path(first.home(store), target.folder.resolve())
    target.write(INPUTS_FILE, inputs_text(replace(first, folder=folder, instances=origins)))
