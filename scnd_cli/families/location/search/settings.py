"""The settings that tune the location search. Work counts iterations of the dual ascent."""

from dataclasses import dataclass

from scnd_cli.solving.search.ascent import AscentLimits
from scnd_cli.solving.search.branch_and_bound import SearchSettings


@dataclass(frozen=True, kw_only=True)
class LocationSettings(SearchSettings):
    """The choices that tune the location search."""

    stall_patience: float = 10_000
    stall_weight: float = 0.25
    closing_work: float = 30_000

    first_ascent: AscentLimits = AscentLimits(8, patience=2)
    root_ascent: AscentLimits = AscentLimits(500, patience=15)
    root_rounds: int = 3
    node_ascent: AscentLimits = AscentLimits(60, patience=3, largest_step=1e-3)
    dive_ascent: AscentLimits = AscentLimits(40, patience=3, largest_step=1e-3)

    relaxation_nodes: int = 1000  # Of a search whose options only relax the instance.
    rounding: bool = True  # Whether each relaxation is rounded to a plan.
    heuristic_share: float = 0.25  # Of dives and region searches together.
    nodes_before_fallback: int = 50
    most_fallback_lanes: int = 30_000  # On larger models HiGHS can overrun its time limit.

    # Under single sourcing. The tree's head start proves most small instances.
    head_start: int = 15_000
    most_head_start_lanes: int = 80_000_000  # Times iterations.
    split_tree_share: float = 3.0
    split_root_ascent: AscentLimits = AscentLimits(1000, patience=15)
    split_leaf_ascent: AscentLimits = AscentLimits(400, patience=10, largest_step=1e-3)
    sweeps: int = 200  # Of a first annealing. A sweep has a move for each customer.
    rounding_moves: int = 100  # Of annealing at the nodes, per iteration.
    elite_moves: float = 0.12  # Of annealing in the elite pool, per iteration and lane.
