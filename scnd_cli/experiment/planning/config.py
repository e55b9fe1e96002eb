"""The YAML config of an experiment, with a profile and --set applied."""

import copy
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from scnd_cli.core.errors import Warn, bad_input, located, show, unknown
from scnd_cli.core.input_limits import CONFIG_DEPTH, CONFIG_SIZE, MEGABYTE, RUNS
from scnd_cli.core.limits import Limits
from scnd_cli.core.options import LinedDict, Name, Options, Seed, line_of
from scnd_cli.core.tables import as_text
from scnd_cli.experiment.planning.attributes import Attribute
from scnd_cli.experiment.planning.figure_spec import FigureSpec
from scnd_cli.experiment.planning.search_spec import Search
from scnd_cli.experiment.planning.study_spec import StudySpec
from scnd_cli.experiment.planning.table_spec import (
    Names,
    TableSpec,
    Values,
    distinct,
    listed,
    or_empty,
)
from scnd_cli.experiment.planning.wording import Wordings
from scnd_cli.formats.documents import read_document
from scnd_cli.formats.files import accessing

DEFAULT_METHOD = "best"
SEED_RANGE = r"^\s*([0-9]{1,10})\s*\.\.\s*([0-9]{1,10})\s*$"
_LONGEST_KEY_SHOWN = 100
_RANGE = re.compile(SEED_RANGE)
_SWEEP = "a mapping of lists, for their product, or a list of mappings"
_DEPENDS = "more files whose change makes the runs stale"


def _expand_name(value: object) -> object:
    return {"name": value} if isinstance(value, str) else value


def _expand_file(value: object) -> object:
    return {"file": value} if isinstance(value, str) else value


def _study(value: object) -> object:
    return {} if value is True else value


def _argument(value: object) -> object:
    """YAML reads a placeholder without quotes as a mapping."""
    if isinstance(value, dict) and list(value.values()) == [None]:
        return f"{{{next(iter(value))}}}"
    if isinstance(value, bool | int | float):
        return str(value).lower() if isinstance(value, bool) else as_text(value)
    if isinstance(value, str) and "\0" in value:
        raise ValueError("Remove the NUL character")
    return value


def _arguments(value: object) -> object:
    if isinstance(value, str):
        raise ValueError("No shell is used, so give a list such as [./solve, '{instance}']")
    return value


def _expand_seeds(value: object) -> list[Any]:
    seeds: list[Any] = []
    for item in listed(value):
        if found := isinstance(item, str) and _RANGE.match(item):
            if not (span := range(int(found[1]), int(found[2]) + 1)):
                raise ValueError("Give the smaller seed first, as in 1..10")
            if len(seeds) + len(span) > RUNS.value:
                raise ValueError(f"Give at most {RUNS.value:,.0f} seeds, or raise {RUNS.variable}")
            seeds += span
        elif isinstance(item, str) and re.search(r"\d\s*(-|:|\.\.)", item):
            raise ValueError("Write a range as 1..10")
        else:
            seeds.append(item)
    return seeds


class _WithLimits(Limits):
    """A part of a config that may set limits, which replace those of the level above."""

    def limits(self) -> dict[str, Any]:
        return self.model_dump(include=self.model_fields_set & set(Limits.model_fields))


class InstanceEntry(_WithLimits):
    """An entry under `instances`: a generator or files, with settings and a sweep."""

    generator: Name | None = Field(None, description="see `scnd list`")
    options: Values = Field({}, description="of the generator or the reader")
    files: Names = Field([], description="paths or globs, relative to the config")
    format: Name | None = Field(None, description="of the files; detected if omitted")
    problem: Name | None = Field(None, description="a variant of the instances' own problem")
    parameters: Values = Field({}, description="replace the instance's")
    sweep: Any = Field(None, description=_SWEEP)
    attributes: Annotated[dict[Name, Attribute], BeforeValidator(or_empty)] = Field(
        {}, description="for tables: fixed, or {pattern: REGEX} to cut from the file's name"
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if bool(self.generator) == bool(self.files):
            raise ValueError("Give either `generator` or `files`")
        if self.generator and self.format:
            raise ValueError("Remove `format`, which is for `files`")
        return self


class WarmStart(Options):
    """A method that runs first, and whose best solution starts the main method."""

    name: Name
    options: Values = {}
    time_limit: float | None = Field(None, gt=0)
    iterations: int | None = Field(None, ge=1, le=2**31 - 1)


class MethodEntry(_WithLimits):
    """An entry under `methods`: a method or a command, with options and a sweep."""

    name: Name = Field(description="see `scnd list`; or any name, for a command")
    label: Name | None = Field(None, description="what tables call it")
    options: Values = Field({}, description="of the method, or the command's own placeholders")
    sweep: Any = Field(None, description=_SWEEP)
    warm_start: Annotated[WarmStart | None, BeforeValidator(_expand_name)] = Field(
        None, description="a method that runs first, on the same clock"
    )
    command: Annotated[
        list[Annotated[str, BeforeValidator(_argument)]], BeforeValidator(_arguments)
    ] = Field([], description="a program and its arguments, with {instance} and {solution}")
    problem: Names = Field([], description="run it only on instances of these problems")
    depends: Names = Field([], description=_DEPENDS)


class PluginFileEntry(Options):
    """An entry under `plugins`: a Python file."""

    file: Name = Field(description="Python code, relative to the config")
    depends: Names = Field([], description=_DEPENDS)


class BatchCluster(Options):
    """The `cluster` block: Dask workers that are submitted as jobs of a batch system."""

    kind: Literal["slurm", "pbs", "sge"]
    workers: int = Field(1, ge=1, le=100_000, description="the jobs to keep submitted")
    cores: int = Field(ge=1, le=100_000, description="of each job")
    memory: str = Field(description="of each job, such as 16GB")
    walltime: str | None = Field(None, description="of each job, such as 12:00:00")
    queue: Name | None = None
    account: Name | None = None
    options: Values = Field({}, description="more arguments for dask-jobqueue")


_Instances = Annotated[list[InstanceEntry], Field(min_length=1)] | None


class Tuning(Search):
    """The `tune` block: the search for a method's options, and the instances for it."""

    train: _Instances = Field(None, description="to tune on; by default the config's instances")
    test: _Instances = Field(None, description="to test on; by default the config's instances")


class _Profiles(Options):
    """The `profiles` of a config, which are validated before one is applied."""

    profiles: Annotated[dict[str, Values], BeforeValidator(or_empty)] = {}


class Config(_WithLimits, _Profiles):
    """An experiment: the methods to run, on which instances and seeds, and the tables to make."""

    name: Name
    plugins: Annotated[
        list[Annotated[PluginFileEntry, BeforeValidator(_expand_file)]], BeforeValidator(listed)
    ] = Field([], description="Python files that add methods, generators or problems")
    instances: list[InstanceEntry] = Field(min_length=1)
    methods: Annotated[
        list[Annotated[MethodEntry, BeforeValidator(_expand_name)]], BeforeValidator(listed)
    ] = Field([MethodEntry(name=DEFAULT_METHOD)], min_length=1)
    seeds: Annotated[list[Seed], BeforeValidator(_expand_seeds), AfterValidator(distinct)] = Field(
        [1], min_length=1, description="seeds, and ranges such as 1..10"
    )
    references: Name | None = Field(None, description="a CSV file of published figures")
    tables: list[TableSpec] = []
    figures: list[FigureSpec] = []
    names: Wordings = Field({}, description="what all tables and figures call methods and values")
    headings: Wordings = Field({}, description="what all tables and figures call fields")
    study: Annotated[StudySpec | None, BeforeValidator(_study)] = Field(
        None, description="sets designs against today's network, and against each other case"
    )
    cluster: BatchCluster | None = None
    tune: Tuning | None = None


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
            profiles = _Profiles.parse({"profiles": base.get("profiles")}).profiles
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
        """`seeds: 10` is easily taken for ten seeds."""
        given, (seed, *_) = self._document.get("seeds", []), self.config.seeds
        if seed > 1 and not isinstance(given, list) and not _RANGE.match(str(given)):
            fix = f"Write 1..{seed} for {seed} seeds, or [{seed}] for that one"
            warn(f"{self.path}: {self.place('seeds')}: {seed} is one seed, not a count. {fix}")

    def place(self, *path: int | str) -> str:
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
        present = _expand_name(parent[key])
    elif isinstance(parent, dict):
        present = _expand_name(parent.get(key)) if key == "warm_start" else parent.get(key)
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
