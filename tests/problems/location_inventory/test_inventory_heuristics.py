"""The thesis's methods, against its own tables."""

import math
import random
from dataclasses import replace

import pytest

from differential.problems.location_inventory import brute_force, draw
from helpers.running import case, generated, read_csv, recorded, solve
from scnd_cli.core.bundled import bundled
from scnd_cli.core.errors import Infeasible, NotApplicable, OutOfTime
from scnd_cli.core.parsing import parse_instance
from scnd_cli.problems.location_inventory import local_search
from scnd_cli.problems.location_inventory.kernels import clusters, moves
from scnd_cli.problems.location_inventory.paper import improvement
from scnd_cli.problems.location_inventory.search.node_solver import InventorySolver

METHODS = [
    ("p-median", {}),
    ("p-median", {"recentre": True}),
    ("improvement", {}),
    ("improvement", {"start": "random", "restarts": 3}),
    ("constructive", {}),
]


@pytest.fixture(scope="module")
def turkey():
    return generated("turkey-81", distances="thesis")


def published(label):
    rows = read_csv(bundled("configs") / "papers" / "balcik-sites.csv")
    return [float(row["objective"]) for row in rows if row["label"] == label]


def tried(context, column="cost"):
    notes = [stats["tried"] for stats in recorded(context, "stats") if "tried" in stats]
    return [row[column] for row in notes[-1]]


def test_p_median_gives_table_5_4_once_recentred():
    """The thesis found its medians on the printed distances. Only at p = 5 does its 0 km count."""
    turkey = generated("turkey-81")
    context = solve(turkey, "p-median", {"recentre": True})
    ours, theirs = tried(context), published("p-median")
    del ours[4], theirs[4]
    assert ours == pytest.approx(theirs, abs=0.01)
    assert context.objective == pytest.approx(2_647_764.362, abs=0.01)
    assert solve(turkey, "p-median").objective == pytest.approx(min(tried(context, "initial_cost")))


def test_p_median_minimises_the_outbound_cost():
    document = case("location-inventory")
    document["parameters"] |= {"open_sites": 3}
    medians = solve(document, "p-median").solution
    document["parameters"] |= {"inbound_rate": 0, "inventory_weight": 0}
    document["sites"] = [site | {"fixed_cost": 0} for site in document["sites"]]
    assert medians == solve(document, "best", gap_tolerance=0).solution


def test_p_median_hands_in_its_best_plan_at_the_time_limit(monkeypatch):
    def out_of_time(*_):
        raise OutOfTime

    document = generated("random-cities", cities=20, open_sites=3)
    solve(document, "p-median")  # Its warm-up must not be cut short.
    monkeypatch.setattr(InventorySolver, "solve_root", out_of_time)
    assert len(solve(document, "p-median").solution["sites"]) == 3


def test_improvement_retraces_table_5_4(turkey):
    context = solve(turkey, "improvement", {"max_sites": 12})
    assert tried(context, "initial_cost")[:4] == pytest.approx(published("p-median")[:4], abs=0.01)
    assert tried(context) == pytest.approx(published("improvement")[:12], abs=0.01)


def test_improvement_retraces_the_ten_winners_from_the_printed_medians(monkeypatch):
    printed, p_median = parse_instance(generated("turkey-81")).network(), improvement.p_median
    monkeypatch.setattr(
        improvement, "p_median", lambda run, count: p_median(replace(run, network=printed), count)
    )
    rows = read_csv(bundled("configs") / "papers" / "balcik-unweighted.csv")
    assert len(rows) == 10
    for row in rows:
        settings = {key: value for key, value in row.items() if "weight" in key}
        settings |= {"distances": "thesis", "weight_order_costs": False}
        settings["open_sites"] = len(row["note"].removeprefix("sites").split())
        context = solve(generated("turkey-81", **settings), "improvement")
        assert context.objective == pytest.approx(float(row["objective"]), abs=0.2)


def test_random_starts_reach_the_thesis_and_stop_at_the_first_rise(turkey):
    context = solve(turkey, "improvement", {"start": "random"})
    assert context.objective <= 2_553_300.023
    *falling, last = tried(context)
    assert falling == sorted(falling, reverse=True)
    assert last > falling[-1]


def test_constructive_retraces_table_5_9_up_to_five_sites(turkey):
    context = solve(turkey, "constructive")
    assert tried(context)[:5] == pytest.approx(published("constructive")[:5], abs=0.01)
    assert context.objective <= 2_553_300.023


@pytest.mark.parametrize(("method", "options"), METHODS)
def test_odd_instances_get_a_solution_or_a_reason(method, options):
    solved = 0
    for seed in range(120):
        document = draw(random.Random(seed))
        optimum = brute_force(document)
        try:
            assert solve(document, method, options).objective >= optimum * (1 - 1e-9)
            solved += 1
        except Infeasible:
            assert optimum == math.inf
        except NotApplicable:
            pass
    assert solved > 20


@pytest.mark.parametrize(("method", "options"), METHODS)
def test_iterations_count_the_numbers_of_sites(method, options):
    context = solve(case("location-inventory"), method, options, iterations=2)
    assert tried(context, "open_sites") == [1, 2]
    assert recorded(context, "stopped_by") == ["iterations"]


@pytest.mark.parametrize(("method", "options"), METHODS)
def test_a_forced_site_is_not_applicable(method, options):
    document = case("location-inventory")
    document["sites"][2]["force"] = "open"
    with pytest.raises(NotApplicable, match="site 'T3' is forced open"):
        solve(document, method, options)


@pytest.mark.parametrize(
    ("method", "caller", "module", "kernel"),
    [
        ("improvement", improvement, clusters, "remove"),
        ("constructive", local_search, moves, "reallocate"),
    ],
)
def test_pausing_for_the_clock_changes_nothing(monkeypatch, method, caller, module, kernel):
    document = generated("random-cities", cities=15, transport_weight=5, open_sites=4)
    whole = solve(document, method).solution
    monkeypatch.setattr(caller, kernel, getattr(module, kernel).py_func)
    monkeypatch.setattr(module, "SLICE", 0)
    assert solve(document, method).solution == whole
