"""The plan of an experiment: its config expanded into jobs, and validated before anything runs."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, located, show, unknown
from scnd_cli.core.input_limits import RUNS
from scnd_cli.core.limits import Limits
from scnd_cli.core.registry import method_names, problem_names
from scnd_cli.experiment.planning.attributes import attributes_of, sizes_of
from scnd_cli.experiment.planning.config import InstanceEntry, MethodEntry
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.job import Job, MethodCall
from scnd_cli.experiment.planning.sources import (
    FileSource,
    GeneratorSource,
    Source,
    find_all_files,
    find_files,
)
from scnd_cli.experiment.planning.sweep import SweepCase, expand, size
from scnd_cli.experiment.planning.what_if import flatten_what_if, is_what_if
from scnd_cli.experiment.plugins.loading import PluginFile
from scnd_cli.experiment.titles import VARIANT, title
from scnd_cli.formats.unpacking import plain_name


@dataclass(frozen=True)
class ExperimentPlan:
    """The jobs of an experiment, the sources of their instances, and the swept factors."""

    jobs: list[Job]
    sources: dict[str, Source]  # By instance hash. Instances are not held in memory.
    instance_factors: list[str]
    sizes: dict[str, dict[str, int]] = field(default_factory=dict)  # By instance hash.


@dataclass(frozen=True)
class _MethodCase:
    """One case of a method entry."""

    entry: MethodEntry
    place: str
    label: str
    options: dict[str, Any]
    limits: dict[str, Any]
    factors: dict[str, Any]


@dataclass(frozen=True)
class _InstanceCase:
    """One case of an instance entry, with what the plan keeps of the loaded instance."""

    source: Source
    place: str
    limits: dict[str, Any]
    factors: dict[str, Any]
    problem: str
    name: str
    hash: str
    warnings: tuple[str, ...] | None
    sizes: dict[str, int]
    attributes: dict[str, Any]
    units: dict[str, str]


def make_plan(file: ConfigFile, warn: Warn) -> ExperimentPlan:
    warn = cache(warn)  # The cases of a sweep would each repeat their file's warnings.
    file.warn_of_lone_seed(warn)
    with located(file.path):
        _refuse_too_many(file)
        methods = _method_cases(file)
        cases = list(_instance_cases(file, warn))
        calls: dict[str, list[tuple[_MethodCase, MethodCall]]] = {}
        jobs: dict[tuple[str, ...], Job] = {}
        for case in _with_variant_factors(cases):
            if case.problem not in calls:
                calls[case.problem] = _calls(case.problem, methods, case.place, file)
            for method, general in calls[case.problem]:
                with located(place=method.place):
                    call = _on_instance(general, case, warn)
                for job in _jobs(case, method, call, file.config.seeds):
                    jobs[job.key, job.instance, job.label, repr(job.factors)] = job
        _refuse_unused(methods, list(calls))
    swept = list(dict.fromkeys(name for case in cases for name in case.factors))
    sources, sizes = {c.hash: c.source for c in cases}, {c.hash: c.sizes for c in cases}
    return ExperimentPlan(list(jobs.values()), sources, swept, sizes)


def _jobs(
    case: _InstanceCase, method: _MethodCase, call: MethodCall, seeds: list[int]
) -> Iterator[Job]:
    limits, factors = Limits(**case.limits | method.limits).plain(), case.factors | method.factors
    for seed in seeds:
        yield Job(
            call,
            case.hash,
            seed,
            limits,
            instance=case.name,
            label=method.label,
            factors=factors,
            warnings=case.warnings,
            attributes=case.attributes,
            units=case.units,
        )


def plugin_files(file: ConfigFile) -> list[PluginFile]:
    files = []
    for index, entry in enumerate(file.config.plugins):
        with located(file.path, file.place("plugins", index)):
            depends = find_all_files(entry.depends, file.folder)
            files += [PluginFile(path, depends) for path in find_files(entry.file, file.folder)]
    return files


def _refuse_too_many(file: ConfigFile) -> None:
    """Refuse a grid of too many runs by counting them, as building them would take long."""
    instances = methods = 0
    for index, entry in enumerate(file.config.instances):
        with located(place=file.place("instances", index)):
            files = len(find_all_files(entry.files, file.folder)) or 1
            instances += files * size(flatten_what_if(entry.sweep))
    for index, method in enumerate(file.config.methods):
        with located(place=file.place("methods", index)):
            methods += size(method.sweep)
    RUNS.check(instances * methods * len(file.config.seeds), "the grid has")


def _with_variant_factors(cases: list[_InstanceCase]) -> Iterator[_InstanceCase]:
    """The cases, with a factor that tells apart entries of one name by their settings."""
    settings: dict[str, list[dict[str, Any]]] = {}  # By name and factors.
    for case in cases:
        own = case.source.settings | case.limits
        settings.setdefault(repr((case.name, case.factors)), []).append(own)
    for case in cases:
        own, others = case.source.settings | case.limits, settings[repr((case.name, case.factors))]
        differing = {k: v for k, v in own.items() if any(other.get(k) != v for other in others)}
        extra = {VARIANT: title(differing)} if differing else {}
        yield replace(case, factors=case.factors | extra)


def _method_cases(file: ConfigFile) -> list[_MethodCase]:
    methods: dict[str, _MethodCase] = {}
    for index, entry in enumerate(file.config.methods):
        place = file.place("methods", index)
        with located(place=place):
            for case in expand(entry.sweep):
                method = _method_case(entry, place, case)
                if method.label in methods:
                    problem = f"the label {show(method.label)} is taken by "
                    problem += methods[method.label].place
                    raise bad_input(problem, "Give one of them a `label` of its own.")
                methods[method.label] = method
    _refuse_unused(list(methods.values()), list(problem_names()))
    return list(methods.values())


def _method_case(entry: MethodEntry, place: str, case: SweepCase) -> _MethodCase:
    if "seed" in case.settings:
        raise bad_input("a method cannot sweep 'seed'", "List the seeds under `seeds`.", "sweep")
    swept = {key: value for key, value in case.settings.items() if key in Limits.model_fields}
    limits = Limits.parse(swept, "sweep").model_dump(include=set(swept))
    options = {key: value for key, value in case.settings.items() if key not in swept}
    label = f"{entry.label or entry.name} {case.title}".strip()
    options, limits = entry.options | options, entry.limits() | limits
    return _MethodCase(entry, place, label, options, limits, _prefixed(case, "method", "case"))


def _is_for(entry: MethodEntry, problem: str) -> bool:
    wanted = not entry.problem or problem in entry.problem
    return wanted and (bool(entry.command) or entry.name in method_names(problem))


def _refuse_unused(methods: list[_MethodCase], problems: list[str]) -> None:
    known = sorted({name for problem in problems for name in method_names(problem)})
    for place, entry in {method.place: method.entry for method in methods}.items():
        for problem in set(entry.problem) - set(problem_names()):
            raise unknown("problem", problem, problem_names(), place)
        if entry.command and entry.name in known:
            fix = "Give the command another name."
            raise bad_input(f"there is a method {show(entry.name)} already", fix, place)
        if not entry.command and entry.name not in known:
            raise unknown("method", entry.name, known, place)
        if not any(_is_for(entry, problem) for problem in problems):
            raise bad_input("it would run on no instance", "Correct its `problem`.", place)


def _calls(
    problem: str, methods: list[_MethodCase], place: str, file: ConfigFile
) -> list[tuple[_MethodCase, MethodCall]]:
    calls = [(one, _call(problem, one, file)) for one in methods if _is_for(one.entry, problem)]
    if not calls:
        fix = f"Add one of: {', '.join(method_names(problem)) or 'a plug-in, a command'}."
        raise bad_input(f"none of the methods is for {problem}", fix, place)
    return calls


def _call(problem: str, method: _MethodCase, file: ConfigFile) -> MethodCall:
    entry = method.entry
    warm_start = entry.warm_start.plain() if entry.warm_start else None
    command = {"arguments": entry.command, "folder": str(file.folder.resolve())}
    with located(place=method.place):
        if warm_start and method.options.get("relax") is True:
            raise bad_input("an LP relaxation takes no warm start", "Remove one of them.")
        return MethodCall.of(
            problem,
            entry.name,
            method.options,
            warm_start,
            command=command if entry.command else None,
            depends=find_all_files(entry.depends, file.folder),
        )


def _on_instance(call: MethodCall, case: _InstanceCase, warn: Warn) -> MethodCall:
    """The call, with the instance's file if it is that of a command which takes {source}."""
    if not call.takes("source"):
        return call
    source = case.source
    if not (isinstance(source, FileSource) and source.path.is_file()):
        problem = f"{show(case.name)} does not come from one file, so it has no {{source}}"
        raise bad_input(problem, "Use {instance}, or list files.", "command")
    if not call.takes("instance"):
        for key in filter(is_what_if, source.settings):
            problem = f"the program would read {source.path.name} without the change {key}"
            raise bad_input(problem, "Use {instance}, which has it.", "command")
        if source.settings:
            missing = title(source.settings)
            warn(
                f"{call.method} reads {{source}}, which lacks {missing}: tell the program yourself"
            )
    return call.with_source(source.path)


def _instance_cases(file: ConfigFile, warn: Warn) -> Iterator[_InstanceCase]:
    for index, entry in enumerate(file.config.instances):
        place = file.place("instances", index)
        limits = file.config.limits() | entry.limits()
        with located(place=place):
            for source, case in _sources(entry, file):
                instance = source.load(warn)
                from_file = isinstance(source, FileSource) and plain_name(source.path).stem
                yield _InstanceCase(
                    source,
                    place,
                    limits,
                    factors=_prefixed(case, "instance", "seed"),
                    problem=instance.problem.name,
                    name=instance.name,
                    hash=instance.hash,
                    warnings=instance.warnings,
                    sizes=sizes_of(instance.tables),
                    attributes=attributes_of(entry.attributes, from_file or instance.name),
                    units=instance.units,
                )


def _sources(entry: InstanceEntry, file: ConfigFile) -> list[tuple[Source, SweepCase]]:
    cases = expand(flatten_what_if(entry.sweep))
    fixed = flatten_what_if(entry.options) | flatten_what_if(entry.parameters)
    fixed |= {"problem": entry.problem} if entry.problem else {}
    if entry.generator:
        return [(GeneratorSource(entry.generator, fixed | case.settings), case) for case in cases]
    pairs = product(find_all_files(entry.files, file.folder), cases)
    return [(FileSource(path, entry.format, fixed | case.settings), case) for path, case in pairs]


def _prefixed(case: SweepCase, prefix: str, name: str) -> dict[str, Any]:
    """A case's factors, with a prefix on the name that instances and methods both use."""
    return {f"{prefix}_{key}" if key == name else key: value for key, value in case.factors.items()}
