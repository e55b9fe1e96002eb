"""Extensions: our formulations with a plug-in's further variables, constraints and costs."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp

from scnd_cli.core.errors import bad_input, show, suggest
from scnd_cli.core.method import Method
from scnd_cli.core.plugins import OptionsSpec, method_options
from scnd_cli.core.problem import Solution
from scnd_cli.core.registry import base_of, find_method, origin_of, own_method_names
from scnd_cli.core.tables import Floats
from scnd_cli.solving.mip.bridge.formulation import configurable_formulation
from scnd_cli.solving.mip.bridge.model import Model, Terms


class ModelExtension:
    """One of our models, as a plug-in extends it.

    Its other attributes are the documented variables, such as `open` and `share`: numpy arrays of
    PuLP terms, indexed like the network's arrays.
    """

    def __init__(self, model: Model, decisions: dict[str, Terms]) -> None:
        self._model, self._decisions = model, decisions
        self._arrays: dict[str, Terms] = {}
        self._zero: Any = None
        self._costs: list[Any] = []
        self.has_own_variables = False

    def __getattr__(self, name: str) -> Terms:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._decisions:
            fix = suggest(name, self._decisions)
            raise AttributeError(f"this formulation has no variables {name!r}. {fix}")
        if name not in self._arrays:
            self._arrays[name] = np.frompyfunc(self._or_zero, 1, 1)(self._decisions[name])
        return self._arrays[name]

    def _or_zero(self, term: Any) -> Any:
        """A variable that is fixed at 0 stands for an absent one, since solvers drop empty rows."""
        if term is not None and (isinstance(term, pulp.LpVariable) or term.keys()):
            return term
        if self._zero is None:
            self._zero = self._model.variable("zero", 0, 0)
        return self._zero

    def add_variable(
        self, name: str, low: float | None = 0, high: float | None = None, *, integer: bool = False
    ) -> Any:
        """A new variable. None is no limit."""
        self.has_own_variables = True
        label = f"added_{len(self._model.columns) + 1}_{re.sub('[^A-Za-z0-9]', '_', name)[:50]}"
        ends = (None if end is None or np.isinf(end) else float(end) for end in (low, high))
        return self._model.variable(label, *ends, integer=integer)

    def add(self, constraint: Any) -> None:
        """A constraint, such as `model.open[0] + model.open[1] <= 1`."""
        if getattr(constraint, "sense", None) is None:  # PuLP 3 and 4 give it different types.
            raise TypeError(f"{show(constraint)} is not a constraint on the model's variables")
        self._model.add(constraint)

    def add_cost(self, term: Any) -> None:
        """A further term of the objective, in the checker's unit of money."""
        self._costs.append(term)

    def finish(self) -> None:
        if self._costs:
            model = self._model
            ours = model.lp.objective * model.cost_unit + model.constant
            model.minimise(ours + pulp.lpSum(self._costs))


@dataclass(frozen=True)
class _Translation:
    """The Formulation of an extended model, whose solutions keep the sites that its points open."""

    ours: Any
    has_own_variables: bool

    def decode(self, point: Floats) -> Solution | None:
        solution: Solution | None = self.ours.decode(point)
        if solution is not None and hasattr(self.ours, "sites_at"):
            solution["sites"] = self.ours.sites_at(point)
        return solution

    def encode(self, solution: Solution, point: Floats) -> None:
        if not self.has_own_variables:  # Else the point would be incomplete.
            self.ours.encode(solution, point)


def extended(
    problem: str,
    extends: str,
    function: Callable[[Any, Any, ModelExtension], object],
    summary: str,
    options: OptionsSpec,
    *,
    exact: bool,
) -> Method:
    """The formulation `extends` of a problem, or of its base, with what the function adds."""
    base = base_of(problem)
    owner = base.problem.name if base else problem
    ours = find_method(owner, extends) if extends in _shipped(owner) else None
    if ours is None or (build_ours := ours.build) is None:
        choices = [name for name in _shipped(owner) if find_method(owner, name).build]
        fix = suggest(extends, choices) if choices else "Write a whole formulation instead."
        raise bad_input(f"{owner} has no formulation {show(extends)} that can be extended", fix)

    def build(model: Model, network: Any, chosen: Any) -> _Translation:
        translation = build_ours(model, network.base if base else network, chosen)
        extension = ModelExtension(model, translation.decisions())
        function(network, chosen, extension)
        extension.finish()
        model.exact &= exact
        return _Translation(translation, extension.has_own_variables)

    try:
        schema = method_options(options, ours.options)
    except (NameError, TypeError, ValueError) as error:
        raise bad_input(str(error), "Correct its options.") from None
    made = configurable_formulation(summary, build, lambda _: None, schema)
    return replace(made, wraps=f"{owner}/{extends}")


def _shipped(problem: str) -> list[str]:
    return [name for name in own_method_names(problem) if not origin_of("method", problem, name)]
