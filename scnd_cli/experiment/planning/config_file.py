"""The reader of a config's file, which applies a profile and the overrides of --set."""

import copy
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, located, show, unknown
from scnd_cli.core.input_limits import CONFIG_DEPTH, CONFIG_SIZE, MEGABYTE
from scnd_cli.core.options import LinedDict, line_of
from scnd_cli.experiment.planning.config import SEED_RANGE, Config, Profiles, expand_name
from scnd_cli.formats.documents import read_document
from scnd_cli.formats.files import accessing

_LONGEST_KEY_SHOWN = 100


class ConfigFile:
    """A validated config that still knows where in its file each entry stands."""

    def __init__(
        self,
        path: Path,
        profile: str | None = None,
        overrides: Mapping[str, Any] | None = None,
        document: dict[str, Any] | None = None,
    ) -> None:
        """A `document` stands in for the file's content."""
        self.path, self.folder = path, path.parent  # The config's paths start at its folder.
        with located(path):
            base = _checked(_read(path) if document is None else dict(document), path)
            profiles = Profiles.parse({"profiles": base.get("profiles")}).profiles
            if profile is not None and profile not in profiles:
                raise unknown("profile", profile, profiles)
            chosen = _with_overrides(base, profiles[profile] if profile else {}, merge=True)
            with located(place="--set"):
                self._document = _with_overrides(chosen, overrides or {}, merge=False)
            self.config = Config.parse(self._document)
            for name in profiles:  # So that a mistake in an unused profile shows now.
                with located(place=f"profile {name}"):
                    Config.parse(
                        {**self._document, **_with_overrides(base, profiles[name], merge=True)}
                    )

    def warn_of_lone_seed(self, warn: Warn) -> None:
        """Warn of `seeds: 10`, which is one seed but is easily taken for ten."""
        given, (seed, *_) = self._document.get("seeds", []), self.config.seeds
        if seed > 1 and not isinstance(given, list) and not re.match(SEED_RANGE, str(given)):
            fix = f"Write 1..{seed} for {seed} seeds, or [{seed}] for that one"
            warn(f"{self.path}: {self.place('seeds')}: {seed} is one seed, not a count. {fix}")

    def place(self, *path: int | str) -> str:
        """Where a key stands, for a message: its dotted path and its line."""
        return ".".join(map(str, path)) + line_of(self._document, *path)


def _depth(document: object) -> int:
    level, depth = [document], 0
    while level := [one for one in level if isinstance(one, dict | list)]:
        level = [item for one in level for item in (one.values() if isinstance(one, dict) else one)]
        depth += 1
    return depth


def _read(path: Path) -> object:
    with accessing(path, "read"):
        CONFIG_SIZE.check(path.stat().st_size / MEGABYTE, "it has")
    return read_document(path)


def _checked(document: object, path: Path) -> dict[str, Any]:
    CONFIG_DEPTH.check(_depth(document), "it is nested to")
    if not isinstance(document, dict):
        fix = "A config is a mapping with `instances` and `methods`; `scnd init` writes examples."
        raise bad_input(f"{show(document)} is not a config", fix)
    if "problem" in document:
        raise bad_input("this is an instance, not a config", "Solve it with `scnd solve`.")
    document.setdefault("name", path.stem)
    return document


def _with_overrides(
    base: dict[str, Any], changes: Mapping[str, Any], *, merge: bool
) -> dict[str, Any]:
    """A copy with each dotted key set. With `merge`, a mapping adds to the one that is there."""
    document = copy.deepcopy(base)
    for dotted, value in changes.items():
        path = str(dotted).split(".")
        with located(place=".".join(path)[:_LONGEST_KEY_SHOWN]):
            CONFIG_DEPTH.check(len(path) + _depth(value), "it is nested to")
            _assign(document, path, copy.deepcopy(value), merge=merge)
    return document


def _assign(parent: Any, path: list[str], value: Any, *, merge: bool) -> None:
    key: Any = path[0]
    if isinstance(parent, list):
        if key not in map(str, range(len(parent))):
            fix = f"Entries are numbered from 0, and this list has {len(parent)}."
            raise bad_input(f"there is no entry {show(key)}", fix)
        key = int(key)
        present = expand_name(parent[key])
    elif isinstance(parent, dict):
        present = expand_name(parent.get(key)) if key == "warm_start" else parent.get(key)
    else:
        raise bad_input(f"{show(parent)} has no key {show(key)}", "Set the value as a whole.")
    if path[1:]:
        parent[key] = {} if present is None else present
        _assign(parent[key], path[1:], value, merge=merge)
    elif merge and isinstance(value, dict) and isinstance(present, dict):
        parent[key] = present
        for inner, item in value.items():
            _assign(present, [inner], item, merge=True)
    else:
        parent[key] = value
        if isinstance(parent, LinedDict):
            parent.lines[key] = 0  # The value no longer comes from that line.
