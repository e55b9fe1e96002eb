"""The schedules of simulated annealing: how it cools, and how it prices soft constraints.

Kernels may call these with numbers, and Python with numbers or arrays.
"""

from typing import Any

import numpy as np

from scnd_cli.solving.kernels.jit import python_or_kernel


@python_or_kernel
def temperature_at(progress: Any, hot: float, cold: float) -> Any:
    """Geometric cooling, from `hot` at a progress of 0 to `cold` at 1."""
    return hot * (cold / hot) ** progress


@python_or_kernel
def adapted_penalty(
    penalty: Any, violated: Any, rise: float, fall: float, least: float, most: float
) -> Any:
    """A penalty times `rise` if its constraint is violated, or else times `fall`, within limits."""
    factor = violated * rise + (1 - violated) * fall
    return np.minimum(np.maximum(penalty * factor, least), most)
