"""From a config to its grid of jobs. Everything is validated here, before anything runs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, located, show, unknown
from scnd_cli.core.input_limits import RUNS
from scnd_cli.core.limits import Limits
from scnd_cli.core.registry import method_names, problem_names
from scnd_cli.experiment.planning.config import ConfigFile, InstanceEntry, MethodEntry
from scnd_cli.experiment.planning.job import Call, Job
from scnd_cli.experiment.planning.sources import FileSource, GeneratorSource, Source, find_files
from scnd_cli.experiment.planning.sweep import Case, expand, size
from scnd_cli.experiment.planning.what_if import flatten_what_if
from scnd_cli.experiment.plugins.loading import PluginFile
from scnd_cli.experiment.titles import VARIANT, title


@dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    sources: dict[str, Source]  # By instance hash. Instances are not held in memory.
    instance_factors: list[str]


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
    """One case of an instance entry."""

    source: Source
    place: str
    limits: dict[str, Any]
    factors: dict[str, Any]


@dataclass(frozen=True)
class _Loaded:
    problem: str
    name: str
    hash: str


def make_plan(file: ConfigFile, warn: Warn) -> Plan:
    warn = cache(warn)  # The cases of a sweep would each repeat their file's warnings.
    with located(file.path):
        _refuse_too_many(file)
        methods = _method_cases(file)
        cases = list(_instance_cases(file))
        calls: dict[str, list[tuple[_MethodCase, Call]]] = {}
        jobs: dict[tuple[str, ...], Job] = {}
        sources = {}
        for case, instance in _told_apart([(case, _load(case, warn)) for case in cases]):
            sources[instance.hash] = case.source
            problem = instance.problem
            if problem not in calls:
                calls[problem] = _calls(problem, methods, case.place, file)
            for method, call in calls[problem]:
                limits = Limits(**case.limits | method.limits).plain()
                factors = case.factors | method.factors
                names = instance.name, method.label, repr(factors)
                for seed in file.config.seeds:
                    job = Job(
                        call=call,
                        instance_hash=instance.hash,
                        seed=seed,
                        limits=limits,
                        instance=instance.name,
                        label=method.label,
                        factors=factors,
                    )
                    jobs[job.key, *names] = job
        _refuse_unused(methods, list(calls))
    swept = list(dict.fromkeys(name for case in cases for name in case.factors))
    return Plan(list(jobs.values()), sources, swept)


def plugin_files(file: ConfigFile) -> list[PluginFile]:
    files = []
    for index, entry in enumerate(file.config.plugins):
        with located(file.path, file.place("plugins", index)):
            depends = _found(entry.depends, file)
            files += [PluginFile(path, depends) for path in _found([entry.file], file)]
    return files


def _found(patterns: list[str], file: ConfigFile) -> tuple[Path, ...]:
    return tuple(path for pattern in patterns for path in find_files(pattern, file.path.parent))


def _refuse_too_many(file: ConfigFile) -> None:
    """By counting, as it would take long to build so many cases."""
    instances = methods = 0
    for index, entry in enumerate(file.config.instances):
        with located(place=file.place("instances", index)):
            instances += (len(_found(entry.files, file)) or 1) * size(flatten_what_if(entry.sweep))
    for index, method in enumerate(file.config.methods):
        with located(place=file.place("methods", index)):
            methods += size(method.sweep)
    RUNS.check(instances * methods * len(file.config.seeds), "the grid has")


def _load(case: _InstanceCase, warn: Warn) -> _Loaded:
    with located(place=case.place):
        instance = case.source.load(warn)
    return _Loaded(instance.problem.name, instance.name, instance.hash)


def _told_apart(
    loaded: list[tuple[_InstanceCase, _Loaded]],
) -> Iterator[tuple[_InstanceCase, _Loaded]]:
    """Entries of one name that differ in settings or limits get that difference as a factor."""
    namesakes: dict[str, list[dict[str, Any]]] = {}
    names = [repr((instance.name, case.factors)) for case, instance in loaded]
    for name, (case, _) in zip(names, loaded, strict=True):
        namesakes.setdefault(name, []).append(case.source.settings | case.limits)
    for name, (case, instance) in zip(names, loaded, strict=True):
        own = case.source.settings | case.limits
        differing = {k: v for k, v in own.items() if any(o.get(k) != v for o in namesakes[name])}
        extra = {VARIANT: title(differing)} if differing else {}
        yield replace(case, factors=case.factors | extra), instance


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


def _method_case(entry: MethodEntry, place: str, case: Case) -> _MethodCase:
    if "seed" in case.settings:
        raise bad_input("a method cannot sweep 'seed'", "List the seeds under `seeds`.", "sweep")
    swept = {key: value for key, value in case.settings.items() if key in Limits.model_fields}
    limits = Limits.parse(swept, "sweep").model_dump(include=set(swept))
    options = {key: value for key, value in case.settings.items() if key not in swept}
    label = f"{entry.label or entry.name} {case.title}".strip()
    # An instance entry may have a list of cases too, which tables call `case`.
    factors = {"method_case" if key == "case" else key: v for key, v in case.factors.items()}
    return _MethodCase(
        entry, place, label, entry.options | options, entry.limits() | limits, factors
    )


def _is_for(entry: MethodEntry, problem: str) -> bool:
    wanted = not entry.problem or problem in entry.problem
    return wanted and (bool(entry.command) or entry.name in method_names(problem))


def _refuse_unused(methods: list[_MethodCase], problems: list[str]) -> None:
    known = sorted({name for problem in problems for name in method_names(problem)})
    for entry, place in {method.place: (method.entry, method.place) for method in methods}.values():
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
) -> list[tuple[_MethodCase, Call]]:
    calls = [(one, _call(problem, one, file)) for one in methods if _is_for(one.entry, problem)]
    if not calls:
        fix = f"Add one of: {', '.join(method_names(problem)) or 'a plug-in, a command'}."
        raise bad_input(f"none of the methods is for {problem}", fix, place)
    return calls


def _call(problem: str, method: _MethodCase, file: ConfigFile) -> Call:
    entry = method.entry
    warm_start = entry.warm_start.plain() if entry.warm_start else None
    command = {"arguments": entry.command, "folder": str(file.path.parent.resolve())}
    with located(place=method.place):
        if warm_start and method.options.get("relax") is True:
            raise bad_input("an LP relaxation takes no warm start", "Remove one of them.")
        return Call.of(
            problem,
            entry.name,
            method.options,
            warm_start,
            command=command if entry.command else None,
            depends=_found(entry.depends, file),
        )


def _instance_cases(file: ConfigFile) -> Iterator[_InstanceCase]:
    for index, entry in enumerate(file.config.instances):
        place = file.place("instances", index)
        limits = file.config.limits() | entry.limits()
        with located(place=place):
            sources = _sources(entry, file.path.parent)
        for source, case in sources:
            factors = {"instance_seed" if k == "seed" else k: v for k, v in case.factors.items()}
            yield _InstanceCase(source, place, limits, factors)


def _sources(entry: InstanceEntry, folder: Path) -> list[tuple[Source, Case]]:
    cases = expand(flatten_what_if(entry.sweep))
    fixed = flatten_what_if(entry.options) | flatten_what_if(entry.parameters)
    if entry.generator:
        return [(GeneratorSource(entry.generator, fixed | case.settings), case) for case in cases]
    return [
        (FileSource(path, entry.format, fixed | case.settings), case)
        for pattern in entry.files
        for path in find_files(pattern, folder)
        for case in cases
    ]
