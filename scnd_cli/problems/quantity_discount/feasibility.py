"""Proofs without a search that a quantity-discount network has no solution.

Sites never close, so each period stands alone.
"""

from collections.abc import Callable

from scnd_cli.core.errors import Infeasible
from scnd_cli.families.location import feasibility
from scnd_cli.families.location.data import Network
from scnd_cli.families.network.reasons import listing
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork


def refuse_infeasible(network: DiscountNetwork) -> None:
    _each_period(network, feasibility.refuse_infeasible)


def screen(network: DiscountNetwork) -> str:
    _each_period(network, feasibility.screen)
    return ""


def _each_period(network: DiscountNetwork, examine: Callable[[Network], object]) -> None:
    """The first period that fails is spelt out, and so is the busiest."""
    reasons = {}
    for period in range(network.periods):
        try:
            examine(network.during(period))
        except Infeasible as reason:
            reasons[period] = str(reason)
    if not reasons:
        return
    first, busiest = min(reasons), max(reasons, key=lambda period: network.demand[period].sum())
    told = [first] if reasons[first] == reasons[busiest] else [first, busiest]
    parts = [f"in period {period + 1}, {reasons[period]}" for period in told]
    if others := [str(period + 1) for period in reasons if period not in told]:
        parts.append(
            f"demand cannot be met in period{'s' * (len(others) > 1)} {listing(others)} either"
        )
    raise Infeasible("; ".join(parts))
