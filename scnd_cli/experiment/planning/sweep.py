"""Sweeps: the lists of values in a config, and their expansion into cases."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from scnd_cli.core.errors import bad_input, located, show
from scnd_cli.core.input_limits import RUNS
from scnd_cli.experiment.titles import spell, title


@dataclass(frozen=True)
class SweepCase:
    """One combination of swept values."""

    settings: dict[str, Any]  # What the case sets.
    factors: dict[str, Any]  # The same, and the names of named cases.
    title: str


def expand(sweep: object) -> list[SweepCase]:
    """The cases of a sweep: the product of a mapping of lists, or a list of mappings as it is.

    Within a product, a list of mappings is one axis that sets several keys at once.
    """
    RUNS.check(size(sweep), "it makes", "sweep")
    return [_join(cases) for cases in itertools.product(*_axes(sweep))]


def size(sweep: object) -> int:
    return math.prod(map(len, _axes(sweep)))


def _axes(sweep: object) -> list[list[SweepCase]]:
    if sweep is None:
        sweep = {}
    if isinstance(sweep, list) and all(isinstance(case, dict) for case in sweep):
        sweep = {"case": sweep}
    if not isinstance(sweep, dict):
        fix = "Give a mapping of lists, such as {seed: [1, 2]}, or a list of mappings."
        raise bad_input(f"{show(sweep)} is not a sweep", fix, "sweep")
    axes = []
    for name, values in sweep.items():
        with located(place=f"sweep.{name}"):
            axes.append(_axis(name, values))
    return axes


def _axis(name: str, values: object) -> list[SweepCase]:
    if not isinstance(values, list) or not values:
        raise bad_input(f"{show(values)} is not a list of values", "Give one such as [1, 2].")
    cases = []
    for value in values:
        if isinstance(value, dict):
            settings = {key: item for key, item in value.items() if key != "name"}
            called = spell(value["name"]) if "name" in value else title(settings)
            cases.append(SweepCase(settings, {name: called, **settings}, called))
        else:
            cases.append(SweepCase({name: value}, {name: value}, title({name: value})))
    for repeated, count in Counter(case.title for case in cases).most_common(1):
        if count > 1:
            raise bad_input(f"the case {show(repeated)} is repeated", "Give each case once.")
    return cases


def _join(cases: tuple[SweepCase, ...]) -> SweepCase:
    settings: dict[str, Any] = {}
    factors: dict[str, Any] = {}
    for case in cases:
        for key in settings.keys() & case.settings.keys():
            raise bad_input(f"{show(key)} is swept twice", "Keep it on one axis.", "sweep")
        settings |= case.settings
        factors |= case.factors
    return SweepCase(settings, factors, " ".join(case.title for case in cases))
