"""The parts of the bound, each against brute force. No good plan is at hand to hide a false one."""

import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from differential import judge
from differential.flows import STATED
from helpers.routing import odd_instance, search_data
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.experiment.planning.sources import GeneratorSource
from scnd_cli.families.routing.arrays import Route
from scnd_cli.families.routing.search.covers import cheapest_cover
from scnd_cli.families.routing.search.features import Features
from scnd_cli.families.routing.search.master import Duals
from scnd_cli.families.routing.search.pricer import Pricer
from scnd_cli.families.routing.search.q_routes import QRouteBound, full_graph
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.shares import RadialShares, share_bound, shares
from scnd_cli.families.routing.search.tree import BranchCutAndPrice
from scnd_cli.families.routing.state import SearchState
from scnd_cli.problems.location_routing_inventory.translation import translate

BOTH = pytest.mark.parametrize("inventory", [False, True])
SEEDS = range(40)
DEFAULTS = RoutingSettings()


def instances(inventory, seeds=SEEDS):
    for seed in seeds:
        document = odd_instance(seed, inventory=inventory)
        try:
            data = search_data(document)
        except Infeasible:
            continue
        if data.size:
            yield seed, document, data


class WithoutPlans(SearchState):
    def __init__(self, data, **limits):
        super().__init__(data, Context(Limits(gap_tolerance=0, **limits), 0, None, lambda _: None))

    def offer(self, plan):
        return math.inf


def quick_bound(state, settings=DEFAULTS):
    return share_bound(state, settings, RadialShares(state))


def q_routes(state, settings, first):
    graph = full_graph(state.data, settings, RadialShares(state))
    return QRouteBound(state, settings, first, graph)


@BOTH
def test_the_tree_alone_rises_to_the_optimum_and_no_further(inventory):
    for seed, document, data in instances(inventory):
        state = WithoutPlans(data)
        first, optimum = quick_bound(state), judge.optimum(document, STATED)
        assert first.value <= optimum * (1 + 1e-9), seed
        tree = BranchCutAndPrice(state, DEFAULTS, first)
        if optimum == math.inf:
            with pytest.raises(Infeasible):
                tree.advance(math.inf)
        else:
            tree.advance(math.inf)
            assert state.context.bound == pytest.approx(optimum, rel=1e-6), seed


@BOTH
def test_the_shortcuts_for_large_instances_keep_the_bound_valid(inventory):
    settings = RoutingSettings(most_path_cells=0, vehicle_weight=4)
    for seed, document, data in instances(inventory, SEEDS[:20]):
        state = WithoutPlans(data, iterations=10**9)
        first, optimum = quick_bound(state, settings), judge.optimum(document, STATED)
        if optimum < math.inf:
            tree = BranchCutAndPrice(state, settings, first)
            tree._pricer.relax()
            tree._pricer.relax()
            tree.advance(50_000)
            assert max(first.value, state.context.bound) <= optimum * (1 + 1e-9), seed


@BOTH
@pytest.mark.parametrize("ng_size", [2, 8])
def test_labelling_misses_no_route_at_any_duals(inventory, ng_size):
    settings = RoutingSettings(ng_size=ng_size, most_customers_elementary=ng_size)
    for seed, _, data in instances(inventory):
        features, rng = Features(data), np.random.default_rng(seed)
        routes = [
            Route(depot, kind, stops)
            for depot, kind in np.ndindex(features.routes.shape)
            for size in range(1, data.size + 1)
            for stops in permutations(range(data.size), size)
            if data.demand[list(stops)].sum()
            <= min(data.fleet.capacity[kind], data.depots.capacity[depot])
        ]
        own, everywhere = data.measure(routes), np.ones(data.depot_count)
        search = Pricer(WithoutPlans(data), features, settings)
        for scale in (3, 10, 30, 100):
            duals = scale * rng.uniform(-0.3, 1, features.size)
            duals[features.lots], duals[features.opened] = -rng.random(data.depot_count), 0
            lots = data.standalone_lots(own, -duals[features.lots][own.depot])
            columns, costs = features.of_routes(routes, lots)
            priced = search.price(Duals(duals, 0.0), everywhere, everywhere)
            found, their_costs = features.of_routes(priced.routes, priced.lots)
            least = (costs - columns @ duals).min(initial=0)
            assert (their_costs - found @ duals).min(initial=0) <= least + 1e-7, seed
            assert priced.value <= data.constant + data.depots.fixed.sum() + least + 1e-7, seed


@pytest.mark.parametrize("lot", [100, 600])
def test_counting_further_customers_prunes_labels_but_no_gainful_route(lot):
    settings = {"customers": 12, "sites": 2, "cost_structure": "high-1", "vehicle_capacity": lot}
    data = translate(GeneratorSource("orman", settings).load().network()).data
    features, rng, everywhere = Features(data), np.random.default_rng(lot), np.ones(2)
    counting = Pricer(WithoutPlans(data), features, DEFAULTS)
    plain = Pricer(WithoutPlans(data), features, RoutingSettings(load_classes=0))
    gainful = spared = 0
    for scale in np.linspace(0.9, 1.6, 30):
        duals = np.zeros(features.size)
        duals[features.edges] = rng.uniform(-5, 10)
        worth = shares(data, data.round_trips)
        duals[features.visits[:, 0]] = scale * worth * rng.uniform(0.8, 1.2, worth.shape)
        one, other = (s.price(Duals(duals, 0.0), everywhere, everywhere) for s in (counting, plain))
        assert one.value == pytest.approx(other.value)
        gainful += bool(other.routes)
        spared += plain._graph.terms["labels"][0] - counting._graph.terms["labels"][0]
    assert gainful > 10
    assert spared > 0


def test_no_route_costs_less_than_its_shares_by_q_routes_at_any_worths():
    for seed, _, data in instances(False):
        state, rng = WithoutPlans(data, iterations=10**9), np.random.default_rng(seed)
        settings = RoutingSettings(vehicle_weight=int(rng.choice([4, 160])))
        bound = q_routes(state, settings, quick_bound(state))
        routes = [
            Route(depot, kind, stops)
            for depot, kind in np.ndindex(data.depot_count, len(data.fleet.rate))
            for size in range(1, data.size + 1)
            for stops in permutations(range(data.size), size)
            if data.demand[list(stops)].sum() <= data.fleet.capacity[kind]
        ]
        own = data.measure(routes)
        costs = own.trip + data.depots.unit[own.depot] * own.load
        for scale in (3, 30, 300):
            point = scale * rng.uniform(-0.3, 1, len(bound._volume.best))
            least = bound._evaluate(point, bound._all_legs)[0].shares
            borne = np.array([least[route.depot, list(route.stops)].sum() for route in routes])
            assert (borne <= costs + 1e-9).all(), seed


def test_the_bound_by_q_routes_is_valid_and_beats_the_quick_one():
    closed = []
    for seed, document, data in instances(False):
        state, optimum = WithoutPlans(data, iterations=10**9), judge.optimum(document, STATED)
        first = quick_bound(state)
        bound = q_routes(state, RoutingSettings(q_route_neighbours=1), first)
        bound.advance(130_000)
        assert bound.best.value <= optimum * (1 + 1e-9), seed
        if first.value < 0.99 * optimum < math.inf:
            closed.append((bound.best.value - first.value) / (optimum - first.value))
    assert max(closed) > 0.5  # It gains nothing where legs differ much by direction.


@pytest.mark.parametrize("whole", [True, False])
def test_the_cheapest_cover_is_no_dearer_than_any_cover(whole):
    rng, exact = np.random.default_rng(1), 0
    data = next(instances(False))[2]
    subsets = np.array(list(np.ndindex((2,) * 7)), dtype=bool)
    for _ in range(100):
        capacity, demand = rng.uniform(5, 60, 7), rng.uniform(5, 15, 6)
        depots = data.depots._replace(capacity=capacity)
        own = replace(data, depots=depots, demand=demand.round() if whole else demand)
        value = capacity * rng.uniform(-0.1, 1, 7)
        held = subsets @ (np.floor(capacity) if whole else capacity) >= own.total_demand
        least, found = (subsets @ value)[held].min(), value[cheapest_cover(own, value)].sum()
        assert found <= least + 1e-9
        exact += found >= least - 1e-9
    assert exact >= 90
