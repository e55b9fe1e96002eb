"""The cost of uncertainty: the instances from which it is worked out, and the figures found."""

from dataclasses import asdict, dataclass
from typing import Any

from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution


@dataclass(frozen=True)
class Forecasts:
    """An instance with scenarios, as instances without uncertainty.

    The problem's checker lists each `scenario` with its `probability` and `cost` in `stats`.
    """

    alone: dict[str, Instance]  # Each scenario as if it were certain, by its ID.
    mean: Instance  # One scenario with the expected data.


@dataclass(frozen=True)
class Interval:
    """A figure as the solutions that were found give it, and the range that the bounds leave.

    None stands for what is unknown or infinite.
    """

    value: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class ScenarioCost:
    """What one scenario costs under the design, and under the design that suits it best."""

    scenario: str
    probability: float
    cost: Interval
    foreseen: Interval


@dataclass(frozen=True)
class Uncertainty:
    """What uncertainty costs. docs/problems/network-design.md explains each field."""

    expected_cost: Interval
    mean_design_cost: Interval
    foreseen_cost: Interval
    value_of_stochastic_solution: Interval
    value_of_perfect_information: Interval
    scenarios: list[ScenarioCost]
    design: Solution
    mean_design: Solution | None
    notes: list[str]

    def plain(self) -> dict[str, Any]:
        """What `uncertainty --json` prints."""
        return asdict(self)
