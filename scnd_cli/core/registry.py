"""The registry of problems, methods and generators: those in the package, and those of plug-ins.

`problems/facility_location/methods/milp.py` is the method `milp` of `facility-location`.
Nothing is imported until it is asked for, so a run pays only for its own method.
"""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import unknown
from scnd_cli.core.method import Method
from scnd_cli.core.plugins import Kind, PluginEntry, PluginSource
from scnd_cli.core.problem import Generator, Problem

PACKAGE = Path(__file__).resolve().parents[1]

plugin_entries: list[PluginEntry] = []  # Of the plug-ins in use.


def problem_folder(problem: str) -> Path:
    return PACKAGE / "problems" / problem.replace("-", "_")


@cache
def _names(folder: Path, *, packages: bool) -> tuple[str, ...]:
    modules = (info for info in pkgutil.iter_modules([str(folder)]) if info.ispkg == packages)
    return tuple(sorted(info.name.replace("_", "-") for info in modules if info.name[0] != "_"))


def _from_plugins(kind: Kind, problem: str | None = None) -> dict[str, PluginEntry]:
    return {
        one.name: one
        for one in plugin_entries
        if one.kind == kind and problem in (None, one.problem)
    }


def _load(kind: Kind, problem: str, name: str) -> Any:
    if entry := _from_plugins(kind, problem).get(name):
        return entry.member
    path = (problem,) if kind == "problem" else (problem, f"{kind}s", name)
    module = import_module(".".join(("scnd_cli.problems", *path)).replace("-", "_"))
    return getattr(module, kind.upper())


def origin_of(kind: Kind, problem: str, name: str) -> PluginSource | None:
    """None for one of our own."""
    entry = _from_plugins(kind, problem).get(name)
    return entry.origin if entry else None


def problem_names() -> tuple[str, ...]:
    return (*_names(PACKAGE / "problems", packages=True), *_from_plugins("problem"))


def method_names(problem: str) -> tuple[str, ...]:
    own = _names(problem_folder(problem) / "methods", packages=False)
    return (*own, *_from_plugins("method", problem))


def generator_names(problem: str) -> tuple[str, ...]:
    own = _names(problem_folder(problem) / "generators", packages=False)
    return (*own, *_from_plugins("generator", problem))


def find_problem(name: str) -> Problem:
    if name not in problem_names():
        raise unknown("problem", name, problem_names())
    problem: Problem = _load("problem", name, name)
    return problem


def find_method(problem: str, name: str) -> Method:
    if name not in method_names(problem):
        raise unknown(f"{problem} method", name, method_names(problem))
    method: Method = _load("method", problem, name)
    return method


def find_generator(name: str) -> tuple[Problem, Generator]:
    owners = {found: problem for problem in problem_names() for found in generator_names(problem)}
    if name not in owners:
        raise unknown("generator", name, owners)
    return find_problem(owners[name]), _load("generator", owners[name], name)
