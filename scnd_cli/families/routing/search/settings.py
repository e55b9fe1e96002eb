"""The tuning choices of the routing search."""

from dataclasses import dataclass, field
from typing import NamedTuple

Round = tuple[int, int, float]  # Steps, runs wanted, and how far a set may be behind the best.


class RuinSettings(NamedTuple):
    """The choices within a step of ruin and recreate, as a tuple that kernels can read."""

    mean_removed: int = 10
    longest_string: int = 10
    blink_rate: float = 0.01  # The chance of overlooking a position.
    new_route_rate: float = 0.05  # The chance that the first customer to return starts a route.
    whole_route_rate: float = 0.02  # The chance that the first string is its whole route.
    full_scan_rate: float = 0.03  # The chance of looking at all routes and depots, not just near.
    neighbours: int = 20  # The customers whose routes are near.
    infeasible_rise: float = 1.005  # Of the penalties in each step, until a plan is feasible.


@dataclass(frozen=True)
class BreedingSettings:
    """The choices of the memetic search. Steps are per customer."""

    most_customers: int = 250  # On more, long annealing runs do as well.
    fewest_steps: int = 4000  # With time for fewer, they do too.
    halving_rounds: int = 1  # That choose the depot sets of the founders.
    most_founders: int = 10
    founder_margin: float = 0.06  # How far a set may be behind the best.
    leader_margin: float = 0.02  # The same, after its first restart.
    founding_share: float = 0.25  # Of the time, for the first restarts. It sets the size.
    most_members: int = 30
    spacing: float = 0.3  # Between members at first, as a share of their legs.
    fleet_distance: float = 0.15  # What another number of routes adds to that.
    restart_rate: float = 0.02
    restart_steps: int = 150
    restart_temperatures: tuple[float, float] = (0.8, 5.0)  # The lowest and the highest.
    most_exchanged: int = 10  # Routes.
    steps_per_exchange: int = 100  # In all: what it counts under the limit `iterations`.
    child_steps: int = 20
    child_temperature: float = 0.3
    stages: int = 5
    routes: int = 500  # For the set partitioning that ends a stage.
    recombination_share: float = 0.02  # Of the time, at most, for each.


@dataclass(frozen=True)
class RoutingSettings:
    """The choices of the whole search. Temperatures count in the mean cost of a leg."""

    first_epoch_seconds: float = 120.0
    first_epoch_steps: int = 10_000_000
    most_customers_priced: int = 320
    most_priced_after_q_routes: int = 250  # On more, the tree does not catch up with them.
    most_visits_priced: int = 50_000  # Customers times depots times kinds of vehicle.
    small_instance: int = 40  # With no more customers than this, the tree gets more time.
    most_customers_recombined: int = 1000
    routes_recombined: int = 4000
    recombination_nodes: int = 200
    breeding: BreedingSettings = field(default_factory=BreedingSettings)
    # Annealing.
    ruin: RuinSettings = field(default_factory=RuinSettings)
    near_depots: int = 4  # That most steps try for a route.
    trial_temperature: float = 0.5
    start_temperature: float = 0.8
    polishing_temperature: float = 0.15
    final_temperature: float = 0.03
    fastest_rise: float = 0.0015  # Of a penalty after a step above capacity, as a part of itself.
    rise_per_run: float = 250.0  # A long run's rise is this over its steps.
    fall_per_rise: float = 0.47
    overloaded_share: float = 0.25  # Of the routes, tolerated at the start of a long run.
    strict_progress: float = 0.8  # From here on, none is.
    long_run_steps: int = 10_000  # A shorter run might not get rid of them again.
    # Depot selection. Steps are per customer.
    cheap_depot: float = 1.0  # In legs. A depot that costs no more is in every set.
    few_depots: int = 10  # Among so few, swaps reach every good set.
    trial_steps: int = 12
    trial_neighbours: int = 15  # Of each customer that a change of depots affects.
    packing_runs: int = 8  # Of doubling length, while no plan is feasible.
    estimate_weight: float = 0.7  # The part of an estimated rise in running costs that counts.
    rounds: tuple[Round, ...] = ((100, 12, 0.06), (400, 6, 0.025), (1500, 4, 0.012))
    round_share: float = 0.2  # Of the time, at most. The final runs get the rest.
    final_steps: int = 5000
    final_margin: float = 0.005
    fewest_forest_customers: int = 700  # On fewer, the other bounds soon pass that by forests.
    # The bound by q-routes.
    fewest_q_route_customers: int = 101
    most_q_route_cells: int = 12_000_000  # Customers times loads times depots.
    most_q_route_work: float = 1e10  # The same times the customers, for a pass over all legs.
    q_route_neighbours: int = 10
    steps_between_proofs: int = 60
    # Branch, cut and price.
    smoothing_step: float = 0.25  # From the stability centre towards the master's duals.
    most_failures: int = 12  # Rounds of pricing that run out of work, before the tree is given up.
    early_branching: float = 0.2  # Cut or branch once a node is solved to this part of its gap.
    cut_rounds: int = 2
    root_cut_rounds: int = 8
    links_per_round: int = 150
    capacity_cuts_per_round: int = 30
    least_cut_violation: float = 0.03  # A shallower capacity cut is not worth its row.
    columns_per_customer: int = 15  # Above this, the master drops half of its routes.
    ng_size: int = 8  # The neighbours that an ng-path remembers.
    most_customers_elementary: int = 16  # Up to this size, ng-paths forget nothing.
    vehicle_weight: int = 160  # Of a full vehicle, but for customers too light to weigh 1.
    load_classes: int = 12  # Of the completion bounds with stock.
    pricing_work: float = 60e6  # Per depot and vehicle.
    routes_per_round: int = 400
    short_routes_per_round: int = 3000  # With stock, routes are short.
    most_path_cells: int = 100_000_000  # Depots times pairs of customers, in the quick bound.
    # Large instances, in regions. Steps are per customer.
    large_bound_share: float = 0.4  # Of the time after the first pass, at most.
    region_size: int = 250
    whole_route: int = 40  # A longer route may lie partly outside a region.
    region_depots: int = 24  # At most, besides those of its routes.
    first_pass_steps: int = 10
    depot_pass_share: float = 0.3  # Of the time that is left for regions.
    depot_pass_steps: int = 100  # With time for fewer, there is no such pass.
    most_pass_steps: int = 1000
    passes: int = 5  # In an epoch, besides that one.
    region_temperature: float = 0.5
    listed_depots: int = 16  # For each customer, at least.
    most_listed_cells: int = 3_000_000  # Depots times customers, unless that lists too few.
    sampled_cells: int = 200_000  # The same, for the choice of depots.
    listed_legs: int = 160  # For each customer.
    most_listed_legs: int = 2_000_000  # For all.
    climbed_legs: int = 6  # For each customer, those on which an ascent starts.
    # Their bound by q-routes.
    layer_cells: int = 8_000_000  # Customers times loads times layers.
    layers: tuple[int, ...] = (8, 16)  # The most that fit are taken.
    layer_steps: int = 40  # Between proofs.
    most_layer_stops: int = 15  # Of a full route. Longer ones leave their depot's cell.
    radial_part: float = 0.8  # Of the share of a route that does.
