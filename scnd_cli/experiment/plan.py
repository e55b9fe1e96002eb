"""From a config to its grid of jobs. Everything is validated here, before anything runs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, located, show, unknown
from scnd_cli.core.limits import Limits
from scnd_cli.core.registry import method_names, problem_names
from scnd_cli.experiment.changes import dotted
from scnd_cli.experiment.config import ConfigFile, InstanceEntry, MethodEntry
from scnd_cli.experiment.job import Call, Job
from scnd_cli.experiment.sources import FileSource, GeneratorSource, Source, find_files
from scnd_cli.experiment.sweep import MOST_RUNS, VARIANT, Case, expand, title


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
        methods = _method_cases(file)
        cases = list(_instance_cases(file))
        if (size := len(cases) * len(methods) * len(file.config.seeds)) > MOST_RUNS:
            fix = f"Split it into configs of at most {MOST_RUNS:,} runs."
            raise bad_input(f"the grid has {size:,} runs", fix)
        calls: dict[str, list[tuple[_MethodCase, Call]]] = {}
        jobs: dict[tuple[str, ...], Job] = {}
        sources = {}
        for case, instance in _told_apart([(case, _load(case, warn)) for case in cases]):
            sources[instance.hash] = case.source
            problem = instance.problem
            if problem not in calls:
                calls[problem] = _calls(problem, methods, case.place)
            for method, call in calls[problem]:
                for seed in file.config.seeds:
                    job = Job(
                        call=call,
                        instance_hash=instance.hash,
                        seed=seed,
                        limits=Limits(**case.limits | method.limits).plain(),
                        instance=instance.name,
                        label=method.label,
                        factors=case.factors | method.factors,
                    )
                    jobs[job.key, job.instance, job.label, repr(job.factors)] = job
        _refuse_unused(methods, list(calls))
    factors = list(dict.fromkeys(name for case in cases for name in case.factors))
    return Plan(list(jobs.values()), sources, factors)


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


def _refuse_unused(methods: list[_MethodCase], problems: list[str]) -> None:
    known = sorted({name for problem in problems for name in method_names(problem)})
    for method in methods:
        if method.entry.name not in known:
            raise unknown("method", method.entry.name, known, method.place)


def _calls(problem: str, methods: list[_MethodCase], place: str) -> list[tuple[_MethodCase, Call]]:
    calls = []
    for method in methods:
        if method.entry.name in method_names(problem):
            warm_start = method.entry.warm_start.plain() if method.entry.warm_start else None
            with located(place=method.place):
                if warm_start and method.options.get("relax") is True:
                    raise bad_input("an LP relaxation takes no warm start", "Remove one of them.")
                calls.append(
                    (method, Call.of(problem, method.entry.name, method.options, warm_start))
                )
    if not calls:
        fix = f"Add one of: {', '.join(method_names(problem))}."
        raise bad_input(f"none of the methods is for {problem}", fix, place)
    return calls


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
    cases = expand(dotted(entry.sweep))
    fixed = dotted(entry.options) | dotted(entry.parameters)
    if entry.generator:
        return [(GeneratorSource(entry.generator, fixed | case.settings), case) for case in cases]
    return [
        (FileSource(path, entry.format, fixed | case.settings), case)
        for pattern in entry.files
        for path in find_files(pattern, folder)
        for case in cases
    ]
