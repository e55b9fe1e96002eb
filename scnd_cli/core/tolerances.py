"""The tolerances of the checkers, the screens, the searches and the formulations. All are relative.

A bound must hold for every solution that the checker accepts, so methods give each capacity the
checker's allowance. The allowance is there for round-off, though, so where flows are continuous
they are eased back to the stated capacities, unless that costs too much.
"""

CHECK_TOLERANCE = 1e-6  # On capacities, breakpoints, balances and shares.
PROOF_TOLERANCE = 1e-4  # The default `gap_tolerance`.
SMALLEST_GAP = CHECK_TOLERANCE / 10  # Counts as closed, whatever the `gap_tolerance`.
ROUND_OFF = 1e-13  # Of the sum of the terms' sizes: what a bound allows for its own arithmetic.

# What a capacity of 1 holds. The checker's edge lies a hair beyond the methods', which lies a hair
# beyond the tolerance, so that no order of summation makes them disagree on a load exactly there.
CAPACITY_FACTOR = 1 + CHECK_TOLERANCE + 1e-10
CHECKED_CAPACITY_FACTOR = 1 + CHECK_TOLERANCE + 4e-10

# A shipment of this share of a breakpoint reaches it. Bounds ask a hair less, 1 / CAPACITY_FACTOR.
BREAKPOINT_FACTOR = 1 - CHECK_TOLERANCE

_NEGLIGIBLE = 0.99 * CHECK_TOLERANCE


def as_good(cost: float, bound: float) -> bool:
    """Whether a cost is so near its lower bound that it may be reported as the bound."""
    return cost <= bound * (1 + _NEGLIGIBLE)


def worth_easing(stated: float, stretched: float, gap_tolerance: float) -> bool:
    """Whether to prefer flows within the stated capacities to those that use the allowance."""
    return stated <= stretched * (1 + max(_NEGLIGIBLE, 0.9 * gap_tolerance))
