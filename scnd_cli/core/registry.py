"""The registry of problems, methods and generators: those in the package, and those of plug-ins.

`problems/facility_location/methods/milp.py` is the method `milp` of `facility-location`.
Nothing is imported until it is asked for, so a run pays only for its own method.
"""

import pkgutil
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import located, unknown
from scnd_cli.core.inheritance import inherited
from scnd_cli.core.method import Method
from scnd_cli.core.plugins import Kind, PluginEntry, PluginSource
from scnd_cli.core.problem import Base, Generator, Problem

PACKAGE = Path(__file__).resolve().parents[1]

RESTRICTED = "restricted"  # The method with which a study solves any problem under a restriction.

# Ours since the first release. A plug-in may have had the name before, and so it keeps it.
LATER_NAMES = {("problem", "network-design"), ("generator", "towns")}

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
    """The plug-in that adds a problem, a method or a generator; or None for our own."""
    entry = _from_plugins(kind, problem).get(name)
    return entry.origin if entry else None


def own_problem_names() -> tuple[str, ...]:
    return _names(PACKAGE / "problems", packages=True)


def problem_names() -> tuple[str, ...]:
    return tuple(dict.fromkeys((*own_problem_names(), *_from_plugins("problem"))))


def base_of(problem: str) -> Base | None:
    """The base of a variant, or None for any other problem."""
    entry = _from_plugins("problem").get(problem)
    return entry.member.base if entry and isinstance(entry.member, Problem) else None


def _shipped(kind: Kind, problem: str) -> tuple[str, ...]:
    """The names of our own methods or generators, unless a plug-in has replaced the problem."""
    if problem in _from_plugins("problem"):
        return ()
    return _names(problem_folder(problem) / f"{kind}s", packages=False)


def own_method_names(problem: str) -> tuple[str, ...]:
    """The names of a problem's methods, without those that a variant inherits."""
    return (*_shipped("method", problem), *_from_plugins("method", problem))


def method_names(problem: str) -> tuple[str, ...]:
    from_base = own_method_names(base.problem.name) if (base := base_of(problem)) else ()
    return tuple(dict.fromkeys((*own_method_names(problem), *from_base)))


def generator_names(problem: str) -> tuple[str, ...]:
    own = (
        name for name in _shipped("generator", problem) if name not in _from_plugins("generator")
    )
    return (*own, *_from_plugins("generator", problem))


def find_problem(name: str) -> Problem:
    if name not in problem_names():
        raise unknown("problem", name, problem_names())
    problem: Problem = _load("problem", name, name)
    return problem


def find_method(problem: str, name: str) -> Method:
    if name == RESTRICTED and name not in method_names(problem):
        restricted: Method = import_module("scnd_cli.families.network.restricted").method(problem)
        return restricted
    if name not in method_names(problem):
        raise unknown(f"{problem} method", name, method_names(problem))
    if (base := base_of(problem)) and name not in own_method_names(problem):
        return inherited(base, name, find_method(base.problem.name, name))
    found = _load("method", problem, name)
    with located(origin_of("method", problem, name) or "", f"method {name}"):
        return found if isinstance(found, Method) else found(problem)


def methods_used(problem: str, name: str) -> dict[tuple[str, str], bool]:
    """A method and all that it builds on, by problem and name, with whether each is called.

    One that is not called is inherited or extended. A variant's method that calls a METHOD may do
    so on the base problem too.
    """
    found, waiting = {(problem, name): False}, [(problem, name)]
    while waiting:
        owner, caller = waiting.pop()
        method, base = find_method(owner, caller), base_of(owner)
        for text in filter(None, (method.wraps, *method.calls)):
            where, _, called = text.rpartition("/")
            with located(origin_of("method", owner, caller) or "", f"method {caller}, calls"):
                find_method(find_problem(where or owner).name, called)
            keys = [(where or owner, called)]
            if base and not where and called in method_names(base.problem.name):
                keys.append((base.problem.name, called))
            for key in keys:
                waiting += [] if key in found else [key]
                found[key] = found.get(key, False) or text in method.calls
    return found


def find_generator(name: str) -> tuple[Problem, Generator]:
    owners = {found: problem for problem in problem_names() for found in generator_names(problem)}
    if name not in owners:
        raise unknown("generator", name, owners)
    return find_problem(owners[name]), _load("generator", owners[name], name)
