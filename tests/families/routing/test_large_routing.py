"""The search without a matrix of legs, on instances that are small but made to count as large."""

import math
import random
import tracemalloc
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from helpers.routing import odd_instance, search, search_data, translated
from helpers.running import solve, verify
from scnd_cli.core.errors import Infeasible, InputError, NotApplicable
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.sources import GeneratorSource
from scnd_cli.families.routing import legs
from scnd_cli.families.routing.arrays import Route
from scnd_cli.families.routing.search import depot_lists
from scnd_cli.families.routing.search.forest import ForestBound
from scnd_cli.families.routing.search.large.bounds import LargeBounds
from scnd_cli.families.routing.search.large.construction import construct
from scnd_cli.families.routing.search.large.curve import curve_order
from scnd_cli.families.routing.search.large.regions import RegionalPlan
from scnd_cli.families.routing.search.leg_lists import listed_legs, lists_from_matrix
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.families.routing.search.weights import whole_weights
from scnd_cli.families.routing.state import SearchState

BOTH = pytest.mark.parametrize("inventory", [False, True])
SMALL_REGIONS = RoutingSettings(region_size=15, whole_route=4, depot_pass_steps=10)


@pytest.fixture
def computed(monkeypatch):
    monkeypatch.setattr(legs, "MOST_TABULATED", 0)


def placed(seed, *, inventory=False, customers=5, sites=4):
    """With any rounding, in the plane or on the globe, and with few limits on a large one."""
    draw, document = random.Random(seed), odd_instance(seed, inventory=inventory)
    document.pop("distances", None)
    document.pop("suppliers", None)
    axes = ("lat", "lon") if seed % 3 == 0 else ("x", "y")
    for table, count in (("customers", customers), ("sites", sites)):
        rows = [dict(draw.choice(document[table]), id=f"{table}{k}") for k in range(count)]
        for row in rows:
            del row["x"], row["y"]
            row |= {axis: draw.randint(-15, 15) for axis in axes}
            row |= {"demand": draw.choice([0.5, 2, 3, 5])} if table == "customers" else {}
            row |= {"capacity": row["capacity"] * customers / 5} if "capacity" in row else {}
        document[table] = rows
    document["parameters"]["distance_scale"] = draw.choice([0.1, 1]) / (1 if "x" in axes else 100)
    if inventory:
        document["parameters"].pop("max_routes", None)
    else:
        document["parameters"]["distance_rounding"] = draw.choice(["none", "up", "down", "nearest"])
        for row in (row for row in document["vehicles"] if "count" in row):
            row["count"] *= customers // 5
    return document


def instances(count, **sizes):
    for seed in range(count):
        try:
            yield seed, (document := placed(seed, **sizes)), search_data(document)
        except Infeasible:
            continue


def state_of(data):
    limits = Limits(time_limit=1e6, iterations=10**9, gap_tolerance=0)
    return SearchState(data, Context(limits, 0, None, lambda _: None))


def all_routes(data):
    return [
        Route(depot, kind, stops)
        for depot, kind in np.ndindex(data.depot_count, len(data.fleet.rate))
        for size in range(1, data.size + 1)
        for stops in permutations(range(data.size), size)
        if data.demand[list(stops)].sum() <= data.fleet.capacity[kind]
    ]


def optimum(document):
    """By the search on a matrix, which other tests hold against brute force."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(legs, "MOST_TABULATED", 100)
        try:
            return search(document, RoutingSettings(), iterations=20_000).objective or math.inf
        except Infeasible:
            return math.inf


@BOTH
def test_computed_legs_are_those_of_the_matrix(inventory, monkeypatch):
    documents = [placed(seed, inventory=inventory, sites=1 + seed % 3) for seed in range(12)]
    matrices = [parse_instance(document).network().distance for document in documents]
    monkeypatch.setattr(legs, "MOST_TABULATED", 0)
    networks = [parse_instance(document).network() for document in documents]
    assert sum(isinstance(network.legs, legs.ComputedLegs) for network in networks) > 9
    for network, matrix in zip(networks, matrices, strict=True):
        assert np.array_equal(network.distance, matrix)


def test_the_curve_visits_a_grid_by_single_steps():
    points = np.array(list(np.ndindex(16, 16)), dtype=float)
    assert (np.abs(np.diff(points[curve_order(points)], axis=0)).sum(axis=1) == 1).all()


@BOTH
@pytest.mark.usefixtures("computed")
def test_no_bound_is_above_the_optimum(inventory, monkeypatch):
    ratios = []
    for seed, document, data in instances(24, inventory=inventory):
        monkeypatch.setattr(depot_lists, "_MANY_DEPOTS", 1 if seed % 2 else 40)
        short = {"listed_depots": 2, "most_listed_cells": 0, "listed_legs": 2 + seed % 4}
        state, least = state_of(data), optimum(document)
        bounds = LargeBounds(state, data.legs, RoutingSettings(**short, layers=(1 + seed % 4,)), 1)
        bounds.prove_by_round_trips()
        bounds.prove_further(60_000)
        assert state.context.bound <= least * (1 + 1e-9), seed
        ratios += [state.context.bound / least] if 0 < least < math.inf else []
    assert np.median(ratios) > 0.6


@pytest.mark.usefixtures("computed")
def test_no_route_costs_less_than_its_shares_in_layers_at_any_worths():
    """At a depot that a customer does not list, its share is its highest dual."""
    for seed, _, data in instances(40):
        rng, routes = np.random.default_rng(seed), all_routes(data)
        settings = RoutingSettings(listed_legs=2 + seed % 4, radial_part=rng.choice([0.5, 1]))
        weights = whole_weights(data, int(rng.choice([4, 160])))
        bound = LargeBounds(state_of(data), data.legs, settings, 1).q_routes(1 + seed % 3, weights)
        own = data.measure(routes)
        costs = own.trip + data.depots.unit[own.depot] * own.load
        for scale in (3, 30, 300):
            point = scale * rng.uniform(-0.3, 1, len(bound._volume.best))
            least = np.minimum(bound._evaluate(point, bound._all_legs)[0].shares, bound._beyond)
            shares = np.tile(bound._highest_duals, (data.depot_count, 1))
            shares[bound._depots, np.arange(data.size)] = least
            borne = np.array([shares[route.depot, list(route.stops)].sum() for route in routes])
            assert (borne <= costs + 1e-9).all(), seed


@pytest.mark.usefixtures("computed")
def test_spanning_forests_come_near_the_optimum_and_never_above():
    ratios = []
    for seed in range(12):
        document = placed(seed, customers=7, sites=3)
        document["vehicles"] = [{"id": "van", "capacity": 8 + seed, "fixed_cost": seed % 4}]
        document["sites"] = [row | {"unit_cost": 0, "capacity": 20} for row in document["sites"]]
        if (least := optimum(document)) < math.inf:
            data = search_data(document)
            listed = listed_legs(data.legs, 2 + seed % 6, 4, lambda: None)
            lists = depot_lists.nearest_depots(data.legs, 1 + seed % 3, lambda: None)
            matrix = replace(data, legs=data.distance)
            for bound in (
                ForestBound(data, listed, lists),
                ForestBound(matrix, *lists_from_matrix(matrix, 4)),
            ):
                ratios.append(bound.ascend(state_of(data).budget, math.inf) / least)
    assert 0.95 < max(ratios) <= 1 + 1e-9


@BOTH
@pytest.mark.usefixtures("computed")
def test_a_change_in_a_region_is_the_same_change_in_the_whole_plan(inventory):
    stretches = 0
    for seed, _, data in instances(12, inventory=inventory, customers=60, sites=8):
        everywhere = np.ones(data.depot_count, dtype=bool)
        if not (plan := construct(data, data.legs, everywhere, lambda: None)):
            continue
        whole = RegionalPlan(data, data.legs, SMALL_REGIONS, plan)
        parts = whole.partition(np.random.default_rng(seed), by_depot=seed % 2 == 0)
        assert sorted(np.concatenate(parts)) == list(range(60))
        for customers in parts:
            before, region = data.cost(whole.plan), whole.region(customers)
            changed = [route._replace(stops=route.stops[::-1]) for route in region.plan]
            whole.put_back(region, changed)
            rise = region.data.cost(changed) - region.data.cost(region.plan)
            assert data.feasible(whole.plan), seed
            if np.isinf(data.depots.space).all():  # Else the whole plan shares out space anew.
                assert data.cost(whole.plan) - before == pytest.approx(rise, abs=1e-7), seed
            stretches += max(map(len, region.stretches)) > 1
    assert stretches > 3


@BOTH
def test_regions_come_near_the_search_on_a_matrix(inventory, monkeypatch):
    documents = [one for _, one, _ in instances(8, inventory=inventory, customers=40, sites=6)]
    whole = [
        search(one, RoutingSettings(most_customers_priced=0), iterations=8000) for one in documents
    ]
    monkeypatch.setattr(legs, "MOST_TABULATED", 0)
    for document, known in zip(documents, whole, strict=True):
        found = search(document, SMALL_REGIONS, iterations=40_000)
        assert found.bound <= known.objective * (1 + 1e-9)
        assert known.bound <= found.objective <= 1.25 * known.objective


@pytest.mark.usefixtures("computed")
def test_a_warm_start_is_never_lost_and_runs_repeat():
    document = GeneratorSource("schneider", {"customers": 60, "sites": 6}).load()
    document = document.header() | dict(document.tables)
    first, again = (search(document, SMALL_REGIONS, iterations=30_000) for _ in range(2))
    assert first.solution == again.solution
    warm = search(document, SMALL_REGIONS, start=first.solution, iterations=3000)
    assert warm.objective <= first.objective


def tight(demands, count):
    return {
        "problem": "location-routing",
        "customers": [{"id": k, "x": k, "y": 1, "demand": one} for k, one in enumerate(demands)],
        "sites": [{"id": f"D{k}", "x": 4 * k, "y": 0} for k in range(3)],
        "vehicles": [{"id": "van", "capacity": 10, "count": count}],
    }


@pytest.mark.usefixtures("computed")
def test_a_fleet_without_room_to_spare_is_packed():
    data = search_data(tight([3] * 6 + [7] * 6, 6))
    assert data.feasible(construct(data, data.legs, np.ones(3, dtype=bool), lambda: None))


@pytest.mark.usefixtures("computed")
def test_what_cannot_be_packed_quickly_goes_to_the_search_on_a_matrix(monkeypatch):
    document = tight([4, 4, 3, 3, 3, 3], 2)
    data = search_data(document)
    assert construct(data, data.legs, np.ones(3, dtype=bool), lambda: None) is None
    assert verify(document, search(document, SMALL_REGIONS, iterations=5000).solution).feasible
    monkeypatch.setenv("SCND_MAX_PAIRS", "30")
    refused = search(document, SMALL_REGIONS, iterations=5000)
    assert refused.solution is None
    assert refused.bound > 0


@pytest.mark.parametrize("generator", ["schneider", "orman"])
def test_only_what_needs_the_matrix_meets_the_limit_on_pairs(generator, monkeypatch):
    instance = GeneratorSource(generator, {"customers": 3000, "sites": 10}).load()
    document = instance.header() | dict(instance.tables)
    monkeypatch.setenv("SCND_MAX_PAIRS", "20000")
    tracemalloc.start()
    found = solve(document, "best", iterations=100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0 < found.bound < found.objective
    assert peak < 8 * 3000**2 / 2
    with pytest.raises(InputError, match=r"legs between 3,000 customers .* SCND_MAX_PAIRS"):
        _ = instance.network().distance
    with pytest.raises(NotApplicable, match=r"needs a matrix of legs: .* SCND_MAX_PAIRS"):
        solve(document, "savings")
    monkeypatch.setenv("SCND_MAX_PLACES", "2999")
    with pytest.raises(InputError, match=r"customers are 3,000 .* SCND_MAX_PLACES"):
        translated(document)
