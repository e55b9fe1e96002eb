"""The choices that tune the search of location-inventory."""

from dataclasses import dataclass

from scnd_cli.solving.search.branch_and_bound import SearchSettings


@dataclass(frozen=True, kw_only=True)
class InventorySettings(SearchSettings):
    """The settings of the dual ascent, the sites' subproblems, branching and local search."""

    root_rounds: int = 30  # Each is an ascent, followed by heuristics and by fixing sites.
    round_iterations: int = 50
    node_iterations: int = 80
    root_patience: int = 15  # Failures in a row before the steps shrink.
    node_patience: int = 5
    first_step_size: float = 0.1
    last_root_step_size: float = 1e-3  # Below this, branching does more for the bound.
    overshoot: float = 1 + 1e-4  # Steps aim beyond the incumbent, so that the bound reaches it.
    site_nodes: int = 1000  # In the search for one site and base item.
    rule_steps: int = 4  # Subgradient steps on the base-item rule, at each of those nodes.
    rule_step_size: float = 1.3
    site_slack: float = 0.2  # The part of the gap that inexact site values may add to it.
    widest_gap: float = 0.02  # A wider one gives no more slack.
    fractional: float = 0.05  # A value nearer to 0 or 1 counts as whole.
    most_branches: int = 8
    first_passes: int = 15  # Of local search over the sites, for plans other than the best.
    iterations_per_pass: int = 20  # The dual iterations that earn one more.
