"""The settings that tune the search."""

from dataclasses import dataclass
from typing import NamedTuple

from scnd_cli.solving.search.ascent import AscentLimits
from scnd_cli.solving.search.branch_and_bound import SearchSettings


class MoveMix(NamedTuple):
    """The mix of the annealing's moves. The first three are shares of all moves."""

    inbound: float = 0.1
    shift: float = 0.25  # Of one customer. The rest swap two.
    far: float = 0.15  # To any site, and not only to the customer's cheapest few.
    near_sites: int = 5


@dataclass(frozen=True, kw_only=True)
class DelaySettings(SearchSettings):
    """The choices that tune the bound, the branching, the dives and the annealing."""

    # In turn, with customers that may be split. The last ascent of the root keeps them whole.
    root_ascents: tuple[AscentLimits, ...] = (AscentLimits(40, 3), AscentLimits(400, 10))
    last_root_ascent: AscentLimits = AscentLimits(600, 15)
    node_ascent: AscentLimits = AscentLimits(60, 5)
    long_ascent: AscentLimits = AscentLimits(300, 10)  # For a node with nothing fractional.
    step_size: float = 0.1
    grid_cells: tuple[int, int] = 24, 40  # The fewest and the most.
    core_size: int = 24  # The most customers in a site's search for whole ones.

    most_branches: int = 12
    least_fractionality: tuple[float, float] = 0.02, 0.002  # After a node's ascent, and a long one.
    customer_weight: float = 0.05  # The share of its dual that a customer's branch is worth.
    most_columns: int = 30_000  # On larger models HiGHS can overrun its time limit by seconds.

    heuristic_share: float = 0.5  # Of all work.
    reheat_share: float = 0.3  # Of the heuristic's runs, those from the incumbent. Others dive.
    dive_ascent: AscentLimits = AscentLimits(40, 5)  # After each round of fixing.
    dive_noise: float = 0.3
    dive_fixes_above: float = 0.9  # A round fixes all values above this,
    dive_fixes_one_in: int = 12  # and the largest in at least one of so many sites,
    dive_least_step: float = 0.15  # but no step with less than this.
    dive_whole_customers: int = 5  # Per site. With more, keeping them whole gains little.

    moves: int = 4000  # Of one annealing, per customer.
    root_moves: int = 500
    move_mix: MoveMix = MoveMix()  # noqa: RUF009
    stages: int = 60
    hot: float = 0.02  # Temperatures are in the mean cost of a customer.
    cold: float = 0.005
    least_reheat: float = 0.3  # Of `hot`.
    least_penalty: float = 0.3  # In the mean cost of a unit, as is the next.
    inbound_saving: float = 0.3  # The most freight that moving a unit is expected to save.
    penalty_rise: float = 1.1
    penalty_fall: float = 1 / 1.03
    repair_stages: int = 40  # At most, after cooling, while a constraint is violated.
    repair_rise: float = 1.5
