"""Parsing an instance document: finding its problem, and checking its parameters and tables."""

from collections.abc import Mapping
from typing import Any

from scnd_cli.core.errors import (
    Fault,
    Warn,
    bad_input,
    gathering,
    ignore,
    located,
    raise_any,
    show,
    suggest,
)
from scnd_cli.core.ignored_costs import ignored_cost, names_a_cost
from scnd_cli.core.instance import HEADER, Instance
from scnd_cli.core.instance_size import check_tables
from scnd_cli.core.problem import Problem
from scnd_cli.core.registry import find_problem, problem_names
from scnd_cli.core.tables import as_text
from scnd_cli.core.validation import parse_tables


def problem_of(document: object) -> Problem:
    if not isinstance(document, Mapping) or "problem" not in document:
        fix = f"An instance is a mapping whose `problem` is one of: {', '.join(problem_names())}."
        raise bad_input("the key 'problem' is missing", fix)
    with located(place="problem"):
        return find_problem(document["problem"])


def chosen_problem(document: object, settings: Mapping[str, Any]) -> Problem:
    """The document's problem, or the variant of it that the setting `problem` names."""
    own = problem_of(document)
    if "problem" not in settings:
        return own
    chosen = problem_of(settings)
    if own.name not in (chosen.name, chosen.base and chosen.base.problem.name):
        problem = f"{chosen.name} is no variant of this instance's problem, {own.name}"
        raise bad_input(problem, "Name a variant of it, or use another instance.", "problem")
    return chosen


def converted(instance: Instance, name: str) -> Instance:
    """The same network as an instance of the problem of this name."""
    target = find_problem(name)
    if target is instance.problem:
        return instance
    if target.convert is None:
        targets = [one for one in problem_names() if find_problem(one).convert]
        problem = f"no {instance.problem.name} instance can be converted to {name}"
        raise bad_input(problem, suggest(name, targets))
    return parse_instance(target.convert(instance))


def parse_instance(
    document: Mapping[str, Any], overrides: Mapping[str, Any] | None = None, warn: Warn = ignore
) -> Instance:
    """Validate what a file or a generator gave.

    `overrides` replace its parameters, and their `problem` makes it an instance of a variant.
    """
    problem = chosen_problem(document, overrides or {})
    overrides = {key: value for key, value in (overrides or {}).items() if key != "problem"}
    name = document.get("name")
    if not isinstance(name, str | int | float | None):
        raise bad_input(f"{show(name)} is not text", "Give the instance a plain name.", "name")
    given = document.get("parameters")
    parameters = {} if given is None else given
    if overrides and isinstance(parameters, Mapping):
        parameters = {**parameters, **overrides}
    raw = {key: value for key, value in document.items() if key not in HEADER}
    faults: list[Fault] = []
    with gathering(faults):
        parsed = problem.parameters.parse(parameters, "parameters")
    with gathering(faults):
        tables = parse_tables(raw, problem.tables, warn)
    raise_any(faults)
    check_tables(problem, tables)
    if warn is not ignore:
        _warn_of_ignored_costs(problem, raw, warn)
    label = as_text(name) if isinstance(name, int | float) else name or ""
    return Instance(problem, label, parsed, tables)


def _warn_of_ignored_costs(problem: Problem, raw: Mapping[str, Any], warn: Warn) -> None:
    """Warn of extra columns that look like costs. The readers of sheets do that themselves."""
    for schema in problem.tables:
        if isinstance(rows := raw.get(schema.name), list):
            extra = set().union(*rows).difference(column.name for column in schema.columns)
            for heading in sorted(map(str, extra)):
                if names_a_cost(heading, schema.name):
                    warn(ignored_cost(problem, schema.name, heading))
