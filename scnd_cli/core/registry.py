"""Finds problems, methods and generators by their place in the package.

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
from scnd_cli.core.problem import Generator, Problem

PACKAGE = Path(__file__).resolve().parents[1]


def problem_folder(problem: str) -> Path:
    return PACKAGE / "problems" / problem.replace("-", "_")


@cache
def _names(folder: Path, *, packages: bool) -> tuple[str, ...]:
    modules = (info for info in pkgutil.iter_modules([str(folder)]) if info.ispkg == packages)
    return tuple(sorted(info.name.replace("_", "-") for info in modules if info.name[0] != "_"))


def _load(member: str, *path: str) -> Any:
    return getattr(import_module(".".join(("scnd_cli.problems", *path)).replace("-", "_")), member)


def problem_names() -> tuple[str, ...]:
    return tuple(name for name in _names(PACKAGE / "problems", packages=True) if name != "shared")


def method_names(problem: str) -> tuple[str, ...]:
    return _names(problem_folder(problem) / "methods", packages=False)


def generator_names(problem: str) -> tuple[str, ...]:
    return _names(problem_folder(problem) / "generators", packages=False)


def find_problem(name: str) -> Problem:
    if name not in problem_names():
        raise unknown("problem", name, problem_names())
    problem: Problem = _load("PROBLEM", name)
    return problem


def find_method(problem: str, name: str) -> Method:
    if name not in method_names(problem):
        raise unknown(f"{problem} method", name, method_names(problem))
    method: Method = _load("METHOD", problem, "methods", name)
    return method


def find_generator(name: str) -> tuple[Problem, Generator]:
    owners = {found: problem for problem in problem_names() for found in generator_names(problem)}
    if name not in owners:
        raise unknown("generator", name, owners)
    return find_problem(owners[name]), _load("GENERATOR", owners[name], "generators", name)
