"""From a config to its grid of jobs. Everything is validated here, before anything runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, located, show, unknown
from scnd_cli.core.limits import Limits
from scnd_cli.core.registry import method_names, problem_names
from scnd_cli.experiment.config import ConfigFile, InstanceEntry, MethodEntry
from scnd_cli.experiment.job import Call, Job
from scnd_cli.experiment.sources import FileSource, GeneratorSource, Source, find_files
from scnd_cli.experiment.sweep import MOST_RUNS, Case, expand


@dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    sources: dict[str, Source]  # By instance hash. Instances are not held in memory.
    instance_factors: list[str]


@dataclass(frozen=True)
class _Variant:
    """One case of a method entry."""

    entry: MethodEntry
    place: str
    label: str
    options: dict[str, Any]
    limits: dict[str, Any]
    factors: dict[str, Any]


@dataclass(frozen=True)
class _Case:
    """One case of an instance entry."""

    source: Source
    place: str
    limits: dict[str, Any]
    factors: dict[str, Any]


def make_plan(file: ConfigFile, warn: Warn) -> Plan:
    with located(file.path):
        variants = _variants(file)
        cases = list(_cases(file))
        if (size := len(cases) * len(variants) * len(file.config.seeds)) > MOST_RUNS:
            fix = f"Split it into configs of at most {MOST_RUNS:,} runs."
            raise bad_input(f"the grid has {size:,} runs", fix)
        calls: dict[str, list[tuple[_Variant, Call]]] = {}
        jobs: dict[tuple[str, ...], Job] = {}
        sources = {}
        for case in cases:
            with located(place=case.place):
                instance = case.source.load(warn)
            sources[instance.hash] = case.source
            problem = instance.problem.name
            if problem not in calls:
                calls[problem] = _calls(problem, variants, case.place)
            for variant, call in calls[problem]:
                for seed in file.config.seeds:
                    job = Job(
                        call=call,
                        instance_hash=instance.hash,
                        seed=seed,
                        limits=Limits(**case.limits | variant.limits).plain(),
                        instance=instance.name,
                        label=variant.label,
                        factors=case.factors | variant.factors,
                    )
                    jobs[job.key, job.instance, job.label, repr(job.factors)] = job
        _refuse_unused(variants, list(calls))
    factors = list(dict.fromkeys(name for case in cases for name in case.factors))
    return Plan(list(jobs.values()), sources, factors)


def _variants(file: ConfigFile) -> list[_Variant]:
    variants: dict[str, _Variant] = {}
    for index, entry in enumerate(file.config.methods):
        place = file.place("methods", index)
        with located(place=place):
            for case in expand(entry.sweep):
                variant = _variant(entry, place, case)
                if variant.label in variants:
                    problem = f"the label {show(variant.label)} is taken by "
                    problem += variants[variant.label].place
                    raise bad_input(problem, "Give one of them a `label` of its own.")
                variants[variant.label] = variant
    _refuse_unused(list(variants.values()), list(problem_names()))
    return list(variants.values())


def _variant(entry: MethodEntry, place: str, case: Case) -> _Variant:
    if "seed" in case.settings:
        raise bad_input("a method cannot sweep 'seed'", "List the seeds under `seeds`.", "sweep")
    swept = {key: value for key, value in case.settings.items() if key in Limits.model_fields}
    limits = Limits.parse(swept, "sweep").model_dump(include=set(swept))
    options = {key: value for key, value in case.settings.items() if key not in swept}
    label = f"{entry.label or entry.name} {case.title}".strip()
    # An instance entry may have a list of cases too, which tables call `case`.
    factors = {"method_case" if key == "case" else key: v for key, v in case.factors.items()}
    return _Variant(entry, place, label, entry.options | options, entry.limits() | limits, factors)


def _refuse_unused(variants: list[_Variant], problems: list[str]) -> None:
    known = sorted({name for problem in problems for name in method_names(problem)})
    for variant in variants:
        if variant.entry.name not in known:
            raise unknown("method", variant.entry.name, known, variant.place)


def _calls(problem: str, variants: list[_Variant], place: str) -> list[tuple[_Variant, Call]]:
    calls = []
    for variant in variants:
        if variant.entry.name in method_names(problem):
            warm_start = variant.entry.warm_start.plain() if variant.entry.warm_start else None
            with located(place=variant.place):
                if warm_start and variant.options.get("relax") is True:
                    raise bad_input("an LP relaxation takes no warm start", "Remove one of them.")
                calls.append(
                    (variant, Call.of(problem, variant.entry.name, variant.options, warm_start))
                )
    if not calls:
        fix = f"Add one of: {', '.join(method_names(problem))}."
        raise bad_input(f"none of the methods is for {problem}", fix, place)
    return calls


def _cases(file: ConfigFile) -> Iterator[_Case]:
    for index, entry in enumerate(file.config.instances):
        place = file.place("instances", index)
        limits = file.config.limits() | entry.limits()
        with located(place=place):
            sources = _sources(entry, file.path.parent)
        for source, case in sources:
            factors = {"instance_seed" if k == "seed" else k: v for k, v in case.factors.items()}
            yield _Case(source, place, limits, factors)


def _sources(entry: InstanceEntry, folder: Path) -> list[tuple[Source, Case]]:
    cases = expand(entry.sweep)
    fixed = entry.options | entry.parameters
    if entry.generator:
        return [(GeneratorSource(entry.generator, fixed | case.settings), case) for case in cases]
    return [
        (FileSource(path, entry.format, fixed | case.settings), case)
        for pattern in entry.files
        for path in find_files(pattern, folder)
        for case in cases
    ]
