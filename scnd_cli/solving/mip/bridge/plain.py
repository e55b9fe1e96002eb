"""Formulations from plug-ins, which write into a plain PuLP problem."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import pulp

from scnd_cli.core.method import Method
from scnd_cli.core.plugins import (
    Function,
    OptionsSpec,
    method_options,
    package_versions,
    plugin_decorator,
)
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats
from scnd_cli.solving.mip.bridge.extension import extended
from scnd_cli.solving.mip.bridge.formulation import FormulationOptions, configurable_formulation
from scnd_cli.solving.mip.bridge.model import Model

_NOISE = 1e-7  # The solvers' own tolerance.

_Decode = Callable[[Callable[[Any], float]], Solution | None]


def _lower_bound(variable: Any) -> float:
    return -math.inf if variable.lowBound is None else float(variable.lowBound)


def _upper_bound(variable: Any) -> float:
    return math.inf if variable.upBound is None else float(variable.upBound)


@dataclass(frozen=True)
class _Translation:
    """The Formulation of a plug-in, which reads a point through the plug-in's own function."""

    read: _Decode
    positions: dict[str, int]
    integers: set[str]

    def decode(self, point: Floats) -> Solution | None:
        def value(term: Any) -> float:
            if isinstance(term, int | float):
                return term
            if not isinstance(term, pulp.LpVariable):
                return float(term.constant + sum(c * value(one) for one, c in term.items()))
            if term.name not in self.positions:  # PuLP drops a variable that nothing uses.
                return min(max(0.0, _lower_bound(term)), _upper_bound(term))
            found = float(point[self.positions[term.name]])
            if term.name in self.integers:
                return round(found)
            return found if abs(found) > _NOISE else 0.0

        return self.read(value)

    def encode(self, solution: Solution, point: Floats) -> None:
        """A warm start stays the run's incumbent, but the solver is not told."""


def _adopt(model: Model, read: _Decode) -> _Translation:
    """Take stock of what the user has put into the model's PuLP problem."""
    lp = model.lp
    if not callable(read):
        raise TypeError("a formulation must return a function from `value` to a solution")
    if lp.sense != pulp.LpMinimize or lp.objective is None:
        raise ValueError("a formulation must minimise the cost: add it with `lp += ...`")
    model.columns = list(lp.variables())
    for name, count in Counter(one.name for one in model.columns).most_common(1):
        if count > 1:
            raise ValueError(f"{count} variables have the name {name!r}")
    integers = [one for one in model.columns if one.cat != pulp.LpContinuous]
    for variable in integers if model.relax else ():
        variable.cat = pulp.LpContinuous
    model.binaries, model.constraints = len(integers), lp.numConstraints()
    model.minimise(lp.objective)
    ends = (
        (one, _lower_bound(one) if c > 0 else _upper_bound(one))
        for one, c in lp.objective.items()
        if c
    )
    model.unbounded_by = next((one.name for one, end in ends if math.isinf(end)), None)
    positions = {variable.name: position for position, variable in enumerate(model.columns)}
    return _Translation(read, positions, {variable.name for variable in integers})


def formulation(
    problem: str | Sequence[str],
    *,
    name: str | None = None,
    options: OptionsSpec = None,
    packages: Sequence[str] = (),
    exact: bool = True,
    extends: str | None = None,
) -> Callable[[Function], Function]:
    """Make a method of a function that writes a model: of the network, its options and `lp`.

    It returns a function that makes a solution, given `value(variable)`. The solver's bound is the
    run's, so say `exact=False` of a model that leaves out solutions or overstates their cost.

    If it `extends` one of our formulations, it gets that as a `ModelExtension` in place of `lp`,
    and returns nothing.
    """

    def with_packages(made: Method) -> Method:
        return replace(made, versions=lambda c: made.versions(c) | package_versions(packages))

    def make(function: Callable[..., _Decode], summary: str) -> Method | Callable[[str], Method]:
        if extends is not None:
            parts = extends, function, summary, options
            return cache(lambda own: with_packages(extended(own, *parts, exact=exact)))

        def build(model: Model, network: Any, chosen: Any) -> _Translation:
            model.exact = exact
            return _adopt(model, function(network, chosen, model.lp))

        own = method_options(options, FormulationOptions)
        return with_packages(configurable_formulation(summary, build, lambda _: None, own))

    return plugin_decorator("method", problem, name, make)
