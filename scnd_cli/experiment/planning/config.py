"""The keys of an experiment's config, as the models that validate them."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from scnd_cli.core.input_limits import RUNS
from scnd_cli.core.limits import Limits
from scnd_cli.core.options import Name, Names, Options, Seed, Values, distinct, listed, or_empty
from scnd_cli.core.tables import as_text
from scnd_cli.experiment.planning.attributes import Attribute
from scnd_cli.experiment.planning.figure_spec import FigureSpec
from scnd_cli.experiment.planning.search_spec import Search
from scnd_cli.experiment.planning.study_spec import StudySpec
from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.experiment.planning.wording import Wordings

DEFAULT_METHOD = "best"
SEED_RANGE = r"^\s*([0-9]{1,10})\s*\.\.\s*([0-9]{1,10})\s*$"
_SWEEP = "a mapping of lists, for their product, or a list of mappings"
_DEPENDS = "more files whose change makes the runs stale"


def expand_name(value: object) -> object:
    """An entry that is only a name, as the mapping that it stands for."""
    return {"name": value} if isinstance(value, str) else value


def _expand_file(value: object) -> object:
    return {"file": value} if isinstance(value, str) else value


def _study(value: object) -> object:
    return {} if value is True else value


def _argument(value: object) -> object:
    """One of a command's arguments as text. YAML reads an unquoted {placeholder} as a mapping."""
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
        if found := isinstance(item, str) and re.match(SEED_RANGE, item):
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
    warm_start: Annotated[WarmStart | None, BeforeValidator(expand_name)] = Field(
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


class Profiles(Options):
    """The `profiles` of a config, which are validated before one is applied."""

    profiles: Annotated[dict[str, Values], BeforeValidator(or_empty)] = {}


class Config(_WithLimits, Profiles):
    """An experiment: the methods to run, on which instances and seeds, and the tables to make."""

    name: Name
    plugins: Annotated[
        list[Annotated[PluginFileEntry, BeforeValidator(_expand_file)]], BeforeValidator(listed)
    ] = Field([], description="Python files that add methods, generators or problems")
    instances: list[InstanceEntry] = Field(min_length=1)
    methods: Annotated[
        list[Annotated[MethodEntry, BeforeValidator(expand_name)]], BeforeValidator(listed)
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
