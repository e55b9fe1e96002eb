"""The choices that tune the search."""

from dataclasses import dataclass

from scnd_cli.solving.search.branch_and_bound import SearchSettings


@dataclass(frozen=True, kw_only=True)
class DiscountSettings(SearchSettings):
    """The settings of `best`. A round is one ascent, and each smooths less than the last."""

    strong_branching: int = 1
    most_bytes: int = 700 * 2**20
    share_siblings: bool = True
    stall_factor: float = 2.0
    stall_patience: float = 0.0
    stall_weight: float = 0.5

    root_rounds: int = 30
    root_steps: int = 40
    rough_rounds: int = 6  # The first, in which half the steps give the same bound.
    first_smoothing: float = 0.02  # Of the cost per unit of goods.
    smoothing_decay: float = 0.65
    last_smoothing: float = 0.07  # Of the gap per unit of goods.
    threshold: float = 0.03  # Of the working set, as a share of the cost per unit of goods.

    node_rounds: int = 8
    node_steps: int = 28
    node_smoothing: float = 1.8  # Of the gap per unit of goods, over the root of the open sites.
    most_smoothing: float = 0.5  # Of the threshold. With more, the ascent diverges.
    least_gap: float = 0.003  # Of the cost. Duals have far to go after a branch, at any gap.
    least_progress: float = 0.15  # Of what is left of the gap, for a round to earn the next.
    final_period_weight: float = 6  # In branching: whether a site opens matters more than when.
    branch_candidates: int = 6
    period_nodes: int = 300  # The most in the tree of a single period.

    annealing_share: float = 0.6
    threaded_annealing_share: float = 2.4  # Only one thread can anneal, so it hardly ever stops.
    moves_per_site: int = 50  # In the first cooling. The second and third are longer.
    hot: float = 0.4  # Temperatures, as shares of the gap over the root of the open sites.
    cold: float = 0.08
    reduced_cost_limit: float = 0.05  # Of the gap: what a move may add beyond its threshold.
    preference_scale: float = 0.09  # Of the gap: a reduced cost that makes a choice e times rarer.
