"""The settings that tune the location search. Work counts iterations of the dual ascent."""

from dataclasses import dataclass, replace

from scnd_cli.solving.search.ascent import AscentLimits
from scnd_cli.solving.search.branch_and_bound import SearchSettings


@dataclass(frozen=True, kw_only=True)
class RegionSettings:
    """The choices that tune the searches of regions. Pairs are by single sourcing: no, yes."""

    few_open: int = 18  # Up to so many open sites, the tree of the whole instance does better.
    tree_share: float = 6.0
    sites: int = 8  # That a region frees for a tree, at first.
    most_growth: float = 3.0  # Of that number.
    most_pairs: int = 200_000  # Of a region that may grow further.
    candidates: int = 4  # Closed sites, for each free one.
    two_centres: float = 0.3  # The share of regions that have two, where the count is fixed.
    ascent: AscentLimits = AscentLimits(150, patience=6, largest_step=1e-2)
    nodes: int = 30
    patience: tuple[float, float] = (2, 6)  # The fruitless runs that halve a search's share.

    restart_share: float = 10.0
    restart_head_start: int = 5000
    restarted_sites: tuple[int, int] = (10, 20)

    annealing_share: float = 8.0
    annealed_customers: int = 500
    fewest_annealed_sites: int = 10
    first_sweeps: int = 1200
    most_sweeps: int = 20_000


@dataclass(frozen=True, kw_only=True)
class LocationSettings(SearchSettings):
    """The choices that tune the location search."""

    stall_patience: float = 10_000
    stall_weight: float = 0.25
    closing_work: float = 30_000

    first_ascent: AscentLimits = AscentLimits(8, patience=2)
    root_ascent: AscentLimits = AscentLimits(500, patience=15)
    root_rounds: int = 3
    rounds_before_dive: int | None = 0
    node_ascent: AscentLimits = AscentLimits(60, patience=3, largest_step=1e-3)
    dive_ascent: AscentLimits = AscentLimits(40, patience=3, largest_step=1e-3)

    relaxation_nodes: int = 1000  # Of a search whose options only relax the instance.
    rounding: bool = True  # Whether each relaxation is rounded to a plan.
    heuristic_share: float = 0.25  # Of dives and region searches together.
    nodes_before_fallback: int = 50
    most_fallback_lanes: int = 30_000  # On larger models HiGHS can overrun its time limit.

    # Where no capacity binds.
    tabu_share: float = 0.5
    tabu_moves: int = 5000
    most_tabu_pairs: int = 1_000_000
    radius_head_start: int = 5000
    radius_gap: float = 0.003  # The radius model waits until the gap is this small.
    radius_seconds: float = 6.0  # It needs this much time left, as HiGHS can overrun its limit.
    most_radius_entries: int = 600_000

    # Under single sourcing. The tree's head start proves most small instances.
    head_start: int = 15_000
    most_head_start_lanes: int = 80_000_000  # Times iterations.
    split_tree_share: float = 3.0
    split_root_ascent: AscentLimits = AscentLimits(1000, patience=15)
    split_leaf_ascent: AscentLimits = AscentLimits(400, patience=10, largest_step=1e-3)
    sweeps: int = 200  # Of a first annealing. A sweep has a move for each customer.
    rounding_moves: int = 100  # Of annealing at the nodes, per iteration.
    elite_moves: float = 0.12  # Of annealing in the elite pool, per iteration and lane.

    # With many sites.
    many_sites: int = 120  # From here on, the relaxation keeps to each customer's near lanes.
    regions: RegionSettings = RegionSettings()
    greedy_start_pairs: int = 500_000  # From here on, a first solution precedes the relaxation.
    # Beyond this a configuration's flows are greedy: with split demand, and with single sourcing.
    most_transport_cells: tuple[int, int] = (6_000_000, 1_500_000)
    loose_fill: float = 0.95  # Up to this share of their capacity, sites are annealed too.
    dive_spare: float = 0.05  # The most spare capacity of a dive, in mean demands per open site.
    region_sweeps: int = 500  # In place of `sweeps`, as a new design competes with a polished one.
    partition_share: float = 12.0
    partition_customers: int = 3000  # The most for the set-partitioning bound.
    cluster_size: int = 14  # The same, for each open site.
    dive_sweeps: int = 5000
    many_customers: int = 15_000  # From here on there is time for little but regions.

    def with_many_sites(self, customers: int) -> "LocationSettings":
        """Dives are long there, so they wait for good prices or are left out."""
        if customers < self.many_customers:
            return replace(
                self,
                rounds_before_dive=self.root_rounds - 1,
                sweeps=self.region_sweeps,
                rounding_moves=3 * self.rounding_moves,
            )
        iterations = self.root_ascent.iterations * self.many_customers // (2 * customers)
        return replace(
            self,
            root_ascent=AscentLimits(max(60, iterations), patience=5),
            rounds_before_dive=None,
            heuristic_share=0.0,
            strong_branching=1,
        )
