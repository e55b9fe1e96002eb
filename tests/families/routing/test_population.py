"""The memetic search: its crossover, its repairs and its plans."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from differential import judge
from differential.flows import STATED
from helpers.routing import odd_instance, search, search_data
from helpers.running import generated
from scnd_cli.families.routing.arrays import Route, flatten
from scnd_cli.families.routing.search.crossover import drop_light_route, exchange_routes
from scnd_cli.families.routing.search.population import Population
from scnd_cli.families.routing.search.settings import BreedingSettings, RoutingSettings

HASTY = BreedingSettings(fewest_steps=0, restart_steps=20, restart_rate=0.2, stages=2)
BREEDING = RoutingSettings(most_customers_priced=0, breeding=HASTY)


def random_plan(data, rng):
    """With at most three vehicles of each of two kinds."""
    parts = np.array_split(rng.permutation(data.size), rng.integers(1, 7))
    kinds = rng.permutation([0, 0, 0, 1, 1, 1])
    return [Route(0, int(k), tuple(part.tolist())) for k, part in zip(kinds, parts, strict=False)]


def two_kinds(capacity):
    return search_data(
        {
            "problem": "location-routing",
            "customers": [{"id": i, "x": i % 5, "y": i // 5, "demand": 1} for i in range(20)],
            "sites": [{"id": "D", "x": 0, "y": 0}],
            "vehicles": [
                {"id": k, "capacity": capacity, "count": 3, "fixed_cost": k} for k in (1, 2)
            ],
        }
    )


def test_a_child_visits_nobody_twice_and_keeps_to_the_fleet():
    data, rng, changed = two_kinds(20), np.random.default_rng(0), 0
    for _ in range(300):
        receiver, donor = random_plan(data, rng), random_plan(data, rng)
        child, concerned = exchange_routes(
            data, receiver, donor, rng.integers(20), rng.integers(1, 4)
        )
        served = flatten(child)[1].tolist()
        assert len(served) == len(set(served))
        assert all(route.stops for route in child)
        assert max(Counter(route.vehicle for route in child).values()) <= 3
        assert set(range(20)) - set(served) <= set(concerned.tolist())
        changed += bool(set(child) & set(donor) - set(receiver))
    assert changed > 250


def test_an_exchange_with_an_equal_plan_concerns_nobody():
    data = two_kinds(20)
    plan = random_plan(data, np.random.default_rng(1))
    child, concerned = exchange_routes(data, plan, plan[::-1], 3, 2)
    assert (child, concerned.tolist()) == (plan, [])


@pytest.mark.parametrize(("capacity", "routes_left"), [(7, 3), (6, 4)])
def test_a_route_is_dropped_only_if_the_others_hold_all_demand(capacity, routes_left):
    plan = [Route(0, k % 2, tuple(range(5 * k, 5 * k + 5))) for k in range(4)]
    assert len(drop_light_route(two_kinds(capacity), plan, np.random.default_rng(0))) == routes_left


@pytest.fixture
def admitted(monkeypatch):
    """The costs and plans that are put to the population."""
    seen, admit = [], Population._admit

    def spy(self, cost, plan, allowed):
        seen.append((cost, plan))
        admit(self, cost, plan, allowed)

    monkeypatch.setattr(Population, "_admit", spy)
    return seen


def test_breeding_reaches_the_optimum_with_mixed_fleets_and_odd_distances(admitted):
    bred = 0
    for seed in range(40):
        document = odd_instance(seed, inventory=False)
        if (optimum := judge.optimum(document, STATED)) < math.inf:
            admitted.clear()
            found = search(document, BREEDING, iterations=4000, gap_tolerance=0).objective
            assert found == pytest.approx(optimum), seed
            for _, plan in admitted:  # Missing customers have been inserted.
                assert sorted(flatten(plan)[1]) == list(range(search_data(document).size)), seed
            bred += bool(admitted)
    assert bred >= 5


def test_breeding_improves_on_its_founders_and_repeats_under_iterations(admitted):
    document = generated("schneider", customers=100, sites=5)
    settings = replace(BREEDING, breeding=replace(HASTY, most_founders=1, restart_rate=0.02))
    first, second = (search(document, settings, iterations=60_000) for _ in range(2))
    assert first.solution == second.solution
    assert min(cost for cost, _ in admitted) < admitted[0][0]
