"""The choices that tune the search. Work is counted in about nanoseconds."""

from dataclasses import dataclass

from scnd_cli.solving.search.ascent import AscentLimits
from scnd_cli.solving.search.branch_and_bound import SearchSettings


@dataclass(frozen=True, kw_only=True)
class DesignSettings(SearchSettings):
    """The settings of network-design's `best`."""

    small: int = 2000  # With no more lanes than this over all blocks, HiGHS solves the instance.
    strong_branching: int = 2
    first_ascent: AscentLimits = AscentLimits(60, 4, 0.05)  # Enough for a first design.
    root_ascent: AscentLimits = AscentLimits(150, 10, 0.05)
    root_rounds: int = 5
    cut_rounds: range = range(2, 7)  # The rounds after which the root looks for cuts.
    cut_step_size: float = 0.005
    child_ascent: AscentLimits = AscentLimits(50, 4, 0.01)
    child_step_size: float = 0.008
    nodes_before_fallback: int = 20
    fallback_share: float = 0.5  # Of the time that is left.
    dive_share: float = 0.4  # With one period, like the next.
    tabu_share: float = 1.5
    stall_factor: float = 2.0
    stall_patience: float = 3e9
    stall_weight: float = 0.3
    candidates: int = 40  # The designs that one step of the tabu search tries.
    tabu_patience: int = 8  # The steps without a gain after which it starts anew.
