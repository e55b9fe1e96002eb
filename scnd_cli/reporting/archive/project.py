"""The part of an archive that repeats the runs: the config, its code and its instance files."""

import copy
import posixpath
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from scnd_cli.experiment.storage.inputs import Inputs, mirrored_home, original_file
from scnd_cli.experiment.storage.store import Store
from scnd_cli.formats.documents import document_text
from scnd_cli.formats.downloads.folder import VARIABLE
from scnd_cli.reporting.archive.manifest import is_contained

PROJECT, BENCHMARKS = "project", "benchmarks"
_CONFIG = "as-run.yaml"


@dataclass
class Project:
    """The user's files under their names in an archive. They keep their relative places."""

    inputs: Inputs  # As the archive's own record.
    files: dict[str, Path | bytes] = field(default_factory=dict)
    executable: set[str] = field(default_factory=set)
    public: dict[str, str] = field(default_factory=dict)  # SHA-256, by path in the data folder.
    lost: list[str] = field(default_factory=list)  # Changed or gone since the config was run.
    apart: list[str] = field(default_factory=list)  # On another Windows drive than the config.

    def name_of(self, path: str) -> str:
        return posixpath.normpath(posixpath.join(self.inputs.folder, path))

    @property
    def config(self) -> str:
        return self.name_of(_CONFIG)

    @property
    def plugins(self) -> list[str]:
        listed = self.inputs.config.get("plugins", [])
        return [self.name_of(one if isinstance(one, str) else one["file"]) for one in listed]


def gather_project(store: Store, inputs: Inputs, *, include_benchmarks: bool) -> Project:
    own = [name for name, file in inputs.files.items() if not file.benchmark]
    folder = (PROJECT / mirrored_home(inputs.home(store), own)).as_posix()
    project = Project(replace(inputs, folder=folder, config=_portable_config(inputs)))
    for name, file in inputs.files.items():
        if file.benchmark:
            project.public[file.benchmark] = file.sha256
            if not include_benchmarks:
                continue
        elif PureWindowsPath(name).is_absolute():
            project.apart.append(name)
            continue
        packed = f"{BENCHMARKS}/{file.benchmark}" if file.benchmark else project.name_of(name)
        if (path := original_file(store, inputs, name)) and is_contained(packed):
            project.files[packed] = path
            project.executable |= {packed} if file.executable else set()
        else:
            project.lost.append(name)
    project.files[project.config] = document_text(project.inputs.config, "yaml").encode()
    return project


def _portable_config(inputs: Inputs) -> dict[str, Any]:
    """The config as it ran, with public files in the reader's data folder, and with no cluster."""
    public = {one.path: one.benchmark for one in inputs.instances.values()}
    public |= {name: file.benchmark for name, file in inputs.files.items()}
    config = {key: copy.deepcopy(value) for key, value in inputs.config.items() if key != "cluster"}
    for entry in config.get("instances", []):
        if files := entry.get("files"):
            entry["files"] = [f"${{{VARIABLE}}}/{public[f]}" if public.get(f) else f for f in files]
    return config
