"""The search for many sites, made to run on instances that are small enough to be sure of."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.location import WITHOUT_HEURISTICS, optimum, random_instance
from helpers.running import solve
from scnd_cli.core.errors import Infeasible, InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.families.location import costs, data
from scnd_cli.families.location.costs import MatrixCosts
from scnd_cli.families.location.search import arrays, near_lanes, radius_model, shortlist
from scnd_cli.families.location.search.arrays import LocationArrays, Tier
from scnd_cli.families.location.search.crossover import best_mixture
from scnd_cli.families.location.search.kernels.relocation import anneal_sites
from scnd_cli.families.location.search.kernels.tabu import tabu_search
from scnd_cli.families.location.search.settings import LocationSettings, RegionSettings
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.families.network.lanes import MeasuredLanes

SEEDS = st.integers(0, 10**9)
MANY = LocationSettings(
    many_sites=0,
    greedy_start_pairs=0,
    radius_head_start=0,
    radius_gap=1.0,
    radius_seconds=0.0,
    dive_sweeps=50,
    regions=RegionSettings(sites=2, first_sweeps=50, most_sweeps=100, fewest_annealed_sites=0),
)


def without_matrices(patch):
    patch.setattr(data, "_MOST_MATRIX_CELLS", 0)
    patch.setattr(costs, "_SITES_PER_TREE", 0)
    patch.setattr(costs, "_MOST_SCANNED", 0)
    patch.setattr(near_lanes, "_DENSE", 0)
    patch.setattr(near_lanes, "_LANES_PER_RANK", 1)


def points(count, seed=0, **parameters):
    rng = np.random.default_rng(seed)
    places = [
        {"id": k, "x": x, "y": y}
        for k, (x, y) in enumerate(rng.integers(99, size=(count, 2)).tolist())
    ]
    customers = [place | {"demand": 1} for place in places]
    return {
        "problem": "facility-location",
        "parameters": parameters,
        "sites": places,
        "customers": customers,
    }


def one_option(capacity, fixed, count=None):
    return FacilityOptions.of(
        np.arange(len(fixed)),
        capacity=capacity,
        fixed=fixed,
        unit=0 * fixed,
        may_open=fixed >= 0,
        count=count,
    )


@settings(max_examples=150)
@given(SEEDS, st.booleans())
def test_near_lanes_prove_the_same_optimum(seed, heuristics):
    document = random_instance(seed, most_sites=9, most_customers=9)
    expected = optimum(document, "best")
    with pytest.MonkeyPatch.context() as patch:
        without_matrices(patch)
        tuning = MANY if heuristics else replace(WITHOUT_HEURISTICS, many_sites=0)
        assert optimum(document, "best", tuning) == pytest.approx(expected, rel=1e-5, abs=1e-9)


@settings(max_examples=60)
@given(SEEDS)
def test_the_bound_holds_with_greedy_flows_and_too_few_lanes(seed):
    document = random_instance(seed, most_sites=9, most_customers=9)
    expected = optimum(document, "best")
    with pytest.MonkeyPatch.context() as patch:
        without_matrices(patch)
        patch.setattr(near_lanes, "_MOST_LANES", 20)
        patch.setattr(near_lanes, "_MOST_BINARY_LANES", 20)
        patch.setattr(arrays, "_MOST_BINARY_LANES", 12)
        try:
            run = solve(
                document, "best", iterations=40, tuning=replace(MANY, most_transport_cells=(0, 0))
            )
        except Infeasible:
            assert expected == math.inf
            return
    assert (run.bound or 0) <= expected * (1 + 1e-6) <= (run.objective or math.inf) * (
        1 + 1e-5
    ) or expected == 0


@pytest.mark.parametrize("seed", range(4))
def test_the_radius_model_bounds_the_optimum(seed, monkeypatch):
    document = points(14, seed, open_sites=4)
    cost = parse_instance(document).network().unit_cost
    least = min(cost[list(own)].min(axis=0).sum() for own in itertools.combinations(range(14), 4))
    solve(document, "best")  # The warm-up needs the whole search.
    bounds = []

    def after_a_weak_root(solver, root):
        solver._relax_root(root, solver.settings.first_ascent)
        solver.plans.memory.root = replace(solver.plans.memory.root, value=0.0)
        model = radius_model.RadiusModel()
        model.run(solver, root, root)
        bounds.append(model.bound())
        yield

    monkeypatch.setattr(radius_model.LocationSolver, "solve_root", after_a_weak_root)
    solve(document, "best", gap_tolerance=0, iterations=1, tuning=MANY)
    assert 0.95 * least <= bounds[0] <= least


@given(SEEDS, st.booleans(), st.sampled_from(["none", "down"]))
def test_measured_costs_are_those_of_the_matrix(seed, on_the_globe, rounding):
    rng = np.random.default_rng(seed)
    document = points(30, seed, distance_rounding=rounding, outbound_per="customer")
    for place in document["sites"] + document["customers"]:
        if on_the_globe:
            place["lat"], place["lon"] = place.pop("x") - 50, 3 * place.pop("y")
    document["parameters"]["max_distance"] = 6000 if on_the_globe else 40
    network = parse_instance(document).network()
    measured = costs.MeasuredCosts(network.outbound, np.zeros(30))
    sites, customers = np.sort(rng.choice(30, 20, replace=False)), np.arange(30)
    assert (measured.rows(sites) == network.unit_cost[sites]).all()
    near, ranked = (
        measured._nearest(5, customers, sites, np.zeros(20)),
        np.sort(network.unit_cost[sites].T),
    )
    assert near.cost == pytest.approx(ranked[:, :5])
    assert near.beyond == pytest.approx(ranked[:, 5])
    assert (near.beyond <= ranked[:, 5]).all()


def test_best_and_the_checker_make_no_matrix(monkeypatch):
    document = points(300, open_sites=40)
    expected = solve(document, "best").objective
    monkeypatch.setattr(data, "_MOST_MATRIX_CELLS", 0)
    monkeypatch.setenv("SCND_MAX_PAIRS", "1000")
    run = solve(document, "best")
    assert run.proven
    assert run.objective == pytest.approx(expected, rel=1e-4)
    network = parse_instance(document).network()
    assert isinstance(network.outbound, MeasuredLanes)
    with pytest.raises(InputError, match="SCND_MAX_PAIRS to 90000"):
        network.unit_cost.min()
    monkeypatch.setenv("SCND_MAX_PLACES", "299")
    with pytest.raises(InputError, match="SCND_MAX_PLACES to 300"):
        parse_instance(document)


def test_a_customer_out_of_reach_is_named_without_a_matrix(monkeypatch):
    monkeypatch.setattr(data, "_MOST_MATRIX_CELLS", 0)
    document = points(20, max_distance=200)
    document["customers"].append({"id": "far", "x": 900, "y": 0, "demand": 1})
    with pytest.raises(Infeasible, match=r"'far' has no lane .* within max_distance"):
        solve(document, "best")


def assignment_cost(cost, demand, options, site):
    fits = (np.bincount(site, demand, len(cost)) <= options.capacity[:, 1]).all()
    used = np.unique(site)
    total = options.fixed[used, 1].sum() + cost[site, range(len(site))] @ demand
    return total if fits and len(used) <= options.most else math.inf


@settings(max_examples=15)
@given(SEEDS, st.sampled_from([None, 2]))
def test_annealing_sites_comes_near_the_optimum_and_crossover_beats_both(seed, count):
    rng = np.random.default_rng(seed)
    cost, demand = rng.uniform(0, 9, (4, 6)), rng.uniform(1, 2, 6)
    options = one_option(np.full(4, 8.0), rng.uniform(0, 4, 4), count)
    start = np.arange(6) % 2
    *_, found = anneal_sites(cost, demand, options, start, 3000, rng)
    totals = [
        assignment_cost(cost, demand, options, np.array(one))
        for one in itertools.product(range(4), repeat=6)
    ]
    assert assignment_cost(cost, demand, options, found) <= np.quantile(
        totals, 0.02, method="lower"
    )
    instance = LocationArrays(demand, Tier(MatrixCosts(cost), options), single_source=True)
    other = 2 + np.arange(6) % 2
    for first, second in (start, found), (found, other), (start, other):
        mixed = assignment_cost(cost, demand, options, best_mixture(instance, first, second))
        assert (
            mixed
            <= min(assignment_cost(cost, demand, options, one) for one in (first, second)) + 1e-9
        )


def test_tabu_search_finds_a_planted_cover():
    rng = np.random.default_rng(0)
    covers = rng.random((40, 40)) < 0.12
    covers[:8] = np.arange(40) // 5 == np.arange(8)[:, None]
    cost, options = np.where(covers, 0.0, 1000.0), one_option(np.full(40, 40.0), np.full(40, 100.0))
    ones = np.ones(40)
    slices = tabu_search(cost, ones, options, ones.astype(int), 20 * ones, 4000.0, 20_000, rng)
    *_, best = (one for one in slices if one is not None)
    assert covers[best > 0].any(axis=0).all()
    assert best.sum() <= 8


@pytest.mark.parametrize("seed", range(3))
def test_shortlists_lead_from_a_corner_to_a_good_design(seed, monkeypatch):
    network = parse_instance(points(150, seed)).network()
    cost, ones = network.unit_cost, np.ones(150)
    measured = costs.MeasuredCosts(network.outbound, 0 * ones)
    whole = LocationArrays(ones, Tier(measured, one_option(150 * ones, 0 * ones, count=2)))
    start = np.zeros(150, np.int64)
    start[np.argsort(cost[cost.sum(axis=1).argmax()])[:2]] = 1
    monkeypatch.setattr(shortlist, "_MOST_CELLS", 30 * 150)
    found = shortlist.local_optimum(whole, start, np.random.default_rng(seed), lambda: None)
    least = min(np.minimum(cost, row).sum(axis=1).min() for row in cost)
    assert found.sum() == 2
    assert cost[found > 0].min(axis=0).sum() <= 1.08 * least < cost[start > 0].min(axis=0).sum()
