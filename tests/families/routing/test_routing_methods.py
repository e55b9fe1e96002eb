"""Every routing method against brute force, and what each promises besides."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from differential import judge
from differential.flows import STATED
from helpers.routing import odd_instance, search, search_data, translated
from helpers.running import OPTIMA, case, generated, recorded, solve, verify
from scnd_cli.core.errors import Infeasible, NotApplicable
from scnd_cli.families.routing.paper.moves import Moves
from scnd_cli.families.routing.paper.savings import Savings
from scnd_cli.families.routing.search.settings import RoutingSettings
from scnd_cli.formats.instances import read_instance
from scnd_cli.solving.mip.bridge import checked as checked_solve
from scnd_cli.solving.mip.request import Answer, Ending

NO_TREE = RoutingSettings(most_customers_priced=0)
ANNEALING = replace(NO_TREE, most_customers_recombined=0)


@pytest.mark.parametrize(
    ("method", "inventory", "count"),
    [
        *((method, inventory, 30) for method in ("best", "bound") for inventory in (False, True)),
        ("m1", False, 20),
        ("m1-flow", False, 30),
        ("m2", True, 30),
    ],
)
def test_an_exact_method_proves_the_optimum_or_that_there_is_none(method, inventory, count):
    for seed in range(50, 50 + count):
        document = odd_instance(seed, inventory=inventory)
        if (optimum := judge.optimum(document, STATED)) == math.inf:
            with pytest.raises(Infeasible):
                solve(document, method)
            continue
        context = solve(document, method, gap_tolerance=0)
        optimum = judge.optimum(document) if method == "m2" else optimum  # With larger lots.
        assert context.bound == pytest.approx(optimum, rel=1e-6), seed
        assert context.objective == (None if method == "bound" else pytest.approx(optimum)), seed


@pytest.mark.parametrize(
    ("method", "inventory"),
    [("savings", False), ("tabu", False), ("savings", True), ("tabu", True), ("sequential", True)],
)
def test_a_heuristic_gives_checked_solutions(method, inventory):
    documents = (odd_instance(seed, inventory=inventory) for seed in range(30))
    optima = ((document, judge.optimum(document, STATED)) for document in documents)
    pairs = [(solve(d, method).objective, best) for d, best in optima if best < math.inf]
    assert all(found >= best * (1 - 1e-9) for found, best in pairs if found is not None)
    assert sum(found is None for found, _ in pairs) <= 1


@pytest.mark.parametrize("inventory", [False, True])
def test_a_move_changes_the_cost_by_what_was_worked_out(inventory):
    tried = 0
    for seed in range(25):
        document = odd_instance(seed, inventory=inventory, most=8)
        document["sites"] = [site | {"force": None} for site in document["sites"]]
        for site in document["sites"] if inventory else ():
            site["capacity"] = None
        try:
            data = search_data(document)
        except Infeasible:
            continue
        start = data.size and Savings(data, lambda: None).start(0, np.random.default_rng(0))
        if not start or not data.feasible(plan := start[1]):
            continue
        moves, everyone, partners = Moves(data, plan), np.arange(data.size), data.nearest[:, 1:]
        inserts = moves.insertions(everyone, np.ones((data.size, data.depot_count), dtype=bool))
        swaps = moves.swaps(everyone, partners)
        outcomes = [(moves.insert(*at), inserts[*at]) for at in np.argwhere(inserts < np.inf)]
        for i, k in np.argwhere(swaps < np.inf):
            outcomes.append((moves.swap(i, partners[i, k]), swaps[i, k]))
        starts = moves.new_routes(everyone, np.ones((data.size, data.depot_count), dtype=bool))
        outcomes += [(moves.start_route(*at), starts[*at]) for at in np.argwhere(starts < np.inf)]
        for moved, change in outcomes:
            assert data.feasible(moved)
            assert data.cost(moved) - data.cost(plan) == pytest.approx(change, abs=1e-5)
        tried += len(outcomes)
    assert tried > 200


def test_the_move_that_starts_a_route_lets_tabu_use_more_vehicles():
    document = generated("orman", customers=12, sites=3)
    plain, ours = (solve(document, "tabu", {"new_routes": on}) for on in (False, True))
    assert len(ours.solution["routes"]) > len(plain.solution["routes"])
    assert ours.objective < plain.objective


def test_the_search_shares_routes_out_between_sites_that_are_short_of_space():
    document = odd_instance(3043, inventory=True, most=9)
    optimum = solve(document, "m2").objective
    assert search(document, NO_TREE, iterations=20_000).objective == pytest.approx(optimum)


def test_savings_joins_the_pairs_that_save_most():
    document = {
        "problem": "location-routing",
        "customers": [
            {"id": i, "x": x, "y": y, "demand": 1}
            for i, (x, y) in enumerate([(10, 0), (0, 10), (10, 1), (1, 10)])
        ],
        "sites": [{"id": "D", "x": 0, "y": 0}],
        "vehicles": [{"id": "van", "capacity": 2}],
    }
    routes = solve(document, "savings").solution["routes"]
    assert sorted(sorted(route["customers"]) for route in routes) == [["0", "2"], ["1", "3"]]


def test_tabu_adds_depots_and_beats_designs_that_ignore_stock():
    document = generated("orman", customers=40, sites=6)
    tabu, sequential, alone = (
        solve(document, *call) for call in (["tabu"], ["sequential"], ["tabu", {"max_add": 0}])
    )
    assert len(alone.solution["sites"]) == 1 < len(tabu.solution["sites"])
    assert tabu.objective < min(alone.objective, sequential.objective)


@pytest.mark.parametrize("method", ["best", "tabu"])
def test_iterations_give_the_same_solution_again(method):
    document = generated("orman", customers=60, sites=6, holding_cost=4, vehicle_capacity=300)
    limit = 20_000 if method == "best" else 40
    first, second = (solve(document, method, iterations=limit) for _ in range(2))
    assert (first.solution, first.bound) == (second.solution, second.bound)
    assert recorded(first, "stopped_by") == ["iterations"]


@pytest.mark.parametrize(
    ("generator", "options"),
    [("schneider", {}), ("orman", {"cost_structure": "high-1", "vehicle_capacity": 600})],
)
def test_best_starts_from_a_warm_start(generator, options):
    """A short, cold run that cannot get there by itself mends a good plan with one bad route."""
    document = generated(generator, customers=150, sites=4, **options)
    translation = translated(document)
    plan = translation.read(search(document, ANNEALING, iterations=100_000).solution)
    *others, longest = sorted(plan, key=lambda route: len(route.stops))
    shuffled = longest._replace(stops=longest.stops[::2] + longest.stops[1::2])
    start = translation.write([*others, shuffled])
    cold = replace(
        ANNEALING, start_temperature=1e-6, polishing_temperature=1e-6, final_temperature=1e-6
    )
    alone, started = (search(document, cold, start=one, iterations=6000) for one in (None, start))
    assert started.objective < verify(document, start).objective < alone.objective


@pytest.mark.parametrize(("method", "inventory"), [("m1", False), ("m1-flow", False), ("m2", True)])
def test_a_solution_becomes_a_feasible_point_of_its_cost(method, inventory, monkeypatch):
    checked = []

    def inspect(model, request):
        for variable, value in zip(model.columns, request.start.tolist(), strict=True):
            variable.varValue = value
        assert all(row.valid(1e-6) for row in model.lp.constraints())
        checked.append(model.cost(model.lp.objective.value() or 0))
        return Answer(Ending.NODES)

    monkeypatch.setattr(checked_solve, "find_solver", lambda _: inspect)
    for seed in range(15):
        document = odd_instance(seed, inventory=inventory)
        with suppress(Infeasible):
            if search_data(document).size:
                best = solve(document, "best", gap_tolerance=0)
                solve(document, method, start=best.solution)
                assert checked[-1] == pytest.approx(best.objective), seed
    assert len(checked) > 5


@pytest.mark.parametrize(
    ("table", "change", "words"),
    [
        ("vehicles", {"capacity": 19}, "customer 'C1' has a demand of 20, above .* vehicle, 19"),
        ("vehicles", {"count": 1}, "total demand is 240, but the fleet's .* 140"),
        ("vehicles", {"count": 0}, "the fleet has no vehicle"),
        ("sites", {"capacity": 100}, "total demand is 240, but the sites .* 200"),
        ("sites", {"force": "closed"}, "no site may open"),
        ("sites", {"force": "open", "min_stock": 281}, "minimum stock is above its capacity"),
        ("vehicles", {"capacity": 35, "count": 7}, "vehicles can hold 140 of that"),
    ],
)
def test_infeasibility_has_a_cause(table, change, words):
    document = case("perl-12")
    document[table] = [row | change for row in document[table]]
    with pytest.raises(Infeasible, match=words):
        solve(document, "best")


def test_m2_refuses_more_routes_than_it_can_list():
    with pytest.raises(NotApplicable, match="use best"):
        solve(generated("orman"), "m2")


def test_perl_12_at_the_benchmark_costs():
    context = solve(generated("perl"), "best", gap_tolerance=0)
    assert context.objective == pytest.approx(203.977, abs=1e-3)
    assert context.proven


def test_best_proves_an_instance_of_the_thesis():
    assert solve(generated("orman"), "best", iterations=1_000_000).proven


@pytest.mark.parametrize(("file", "optimum"), [("20-5-1", 54793), ("20-5-2b", 37542)])
def test_best_proves_a_published_optimum(data, file, optimum):
    instance = read_instance(data / "prodhon" / f"coord{file}.dat")
    context = solve(instance.header() | dict(instance.tables), "best", iterations=3_000_000)
    assert context.objective == optimum
    assert context.proven


@pytest.mark.parametrize(
    ("vehicles", "words"),
    [
        ([{"capacity": 10}, {"capacity": 40, "count": 1}], "the demands above 10 add up to 60"),
        ([{"capacity": 29, "count": 3}], "is 70, but the fleet's vehicles can hold 60 of that"),
        ([{"capacity": 30, "count": 2}, {"capacity": 10}], "cannot be packed"),
    ],
)
def test_a_fleet_that_is_short_though_its_total_is_not(vehicles, words):
    document = {
        "problem": "location-routing",
        "customers": [
            {"id": i, "x": i, "y": 1, "demand": d} for i, d in enumerate([10, 20, 20, 20])
        ],
        "sites": [{"id": "D", "x": 0, "y": 0}],
        "vehicles": [{"id": kind, **own} for kind, own in enumerate(vehicles)],
    }
    with pytest.raises(Infeasible, match=words):
        solve(document, "best")


def test_with_stock_the_cause_is_the_parameter_to_change():
    with pytest.raises(Infeasible, match="above route_demand_limit, 3"):
        solve(generated("orman", customers=5, sites=2, route_demand_limit=3), "savings")


@pytest.mark.parametrize("name", ["perl-12", "perl-12-inventory"])
def test_best_only_searches_with_a_bound_share_of_zero(name):
    context = solve(case(name), "best", {"bound_share": 0}, iterations=20_000)
    assert context.bound is None
    assert context.objective == pytest.approx(OPTIMA[name], rel=1e-4)


@pytest.mark.parametrize("one_way", [False, True])
def test_neighbours_found_by_slabs_are_the_nearest(one_way):
    rng = np.random.default_rng(1)
    data = search_data(odd_instance(1, inventory=False))
    distance = rng.random((601, 601))
    distance += distance.T
    distance[590, 300] += one_way
    data = replace(data, legs=distance, demand=np.ones(600))
    apart = (distance + distance.T)[:600, :600] - 9 * np.eye(600)
    assert data.symmetric is not one_way
    assert np.array_equal(data.nearest, apart.argsort(axis=1)[:, :100])


def test_a_cover_of_demand_is_found_many_swaps_from_the_greedy_set():
    """Small depots save the most distance for their cost, but three large ones are the cheapest."""
    rng = np.random.default_rng(1)
    places = [
        {"id": k, "x": x, "y": y} for k, (x, y) in enumerate(rng.uniform(0, 9, (90, 2)).tolist())
    ]
    small = [row | {"capacity": 3, "fixed_cost": 400} for row in places[60:87]]
    large = [row | {"capacity": 20, "fixed_cost": 2000} for row in places[87:]]
    document = {
        "problem": "location-routing",
        "customers": [row | {"demand": 1} for row in places[:60]],
        "sites": small + large,
        "vehicles": [{"id": "van", "capacity": 3}],
    }
    found = solve(document, "best", {"bound_share": 0}, iterations=20_000).solution
    assert {row["site"] for row in found["sites"]} == {"87", "88", "89"}
