"""Measures of a run's progress over time: the time to a target, and the primal integral.

A trajectory has a row per point: seconds, objective and bound.
"""

import numpy as np

from scnd_cli.core.run import Run
from scnd_cli.core.tables import Floats

_ROUNDING = 1e-9


def trajectory_of(run: Run) -> Floats:
    """A run's trajectory as an array, with NaN for what a point lacks."""
    points = [(p.get("seconds"), p.get("objective"), p.get("bound")) for p in run.trajectory]
    return np.array(points, dtype=float).reshape(-1, 3)


def _first(trajectory: Floats, reached: Floats) -> float | None:
    times = trajectory[reached <= 0, 0]
    return float(times[0]) if len(times) else None


def time_to_gap(trajectory: Floats, target: float) -> float | None:
    """When the run's own bound first certified this gap."""
    return _first(trajectory, trajectory[:, 1] * (1 - target - _ROUNDING) - trajectory[:, 2])


def time_to_cost(trajectory: Floats, best_cost: float, target: float) -> float | None:
    """When the run first had a solution this close to the best known cost."""
    return _first(trajectory, trajectory[:, 1] - best_cost * (1 + target + _ROUNDING))


def time_to_best(trajectory: Floats) -> float | None:
    """When the run found its last solution."""
    costs = trajectory[~np.isnan(trajectory[:, 1]), 1]
    return time_to_cost(trajectory, costs.min(), 0.0) if len(costs) else None


def primal_integral(trajectory: Floats, best_cost: float, horizon: float) -> float:
    """The area under (objective - best) / objective, which is 1 until there is a solution.

    After Berthold (2013), Measuring the impact of primal heuristics.
    """
    seconds, cost = trajectory[~np.isnan(trajectory[:, 1]), :2].T
    gaps = np.divide(cost - best_cost, cost, out=np.zeros(len(cost)), where=cost > best_cost)
    edges = np.minimum(np.concatenate([[0], seconds, [horizon]]), horizon)
    return float(np.diff(edges) @ np.concatenate([[1], gaps]))
