"""The flows of one period from given sites, which use the checker's allowance only at need."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import CAPACITY_FACTOR, PROOF_TOLERANCE, worth_easing

if TYPE_CHECKING:
    from scnd_cli.solving.kernels.transport import Transport


def allowance_matters(total: float, dual: Floats, capacity: Floats) -> bool:
    """Whether it could save much of a cost within the stated capacities, going by their duals."""
    saving = (CAPACITY_FACTOR - 1) * float(dual @ capacity)
    return total == np.inf or not worth_easing(total, total - saving, PROOF_TOLERANCE)


def transport(
    cost: Floats,
    demand: Floats,
    capacity: Floats,
    check_clock: Callable[[], None],
    *,
    strict: bool = False,
) -> tuple[float, "Transport"]:
    """The least cost and its flows. If `strict`, these capacities get no allowance."""
    from scnd_cli.solving.kernels.transport import solve_transport  # Late, as it imports numba.

    total, state = solve_transport(cost, demand, capacity, np.inf, check_clock)
    if strict or not allowance_matters(total, state.capacity_dual, capacity):
        return total, state
    stretched = solve_transport(cost, demand, capacity * CAPACITY_FACTOR, np.inf, check_clock)
    return (total, state) if worth_easing(total, stretched[0], PROOF_TOLERANCE) else stretched


def distribute(
    cost: Floats,
    demand: Floats,
    capacity: Floats,
    check_clock: Callable[[], None] = lambda: None,
    *,
    strict: bool = False,
) -> Floats | None:
    """The cheapest quantities by site and customer, if any. A closed site has the capacity 0."""
    lanes = np.ix_(capacity > 0, demand > 0)
    own = np.ascontiguousarray(cost[lanes]), demand[demand > 0], capacity[capacity > 0]
    total, state = transport(*own, check_clock, strict=strict)
    flows = np.zeros(cost.shape)
    flows[lanes] = state.flow
    return flows if total < np.inf else None
