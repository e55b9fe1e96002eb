"""Each kernel against brute force or an LP solver, on data full of ties."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from helpers.location import split_cost
from scnd_cli.families.location.search.kernels.assignment import anneal_assignments
from scnd_cli.families.location.search.kernels.choice import choose, make_choice
from scnd_cli.families.location.search.kernels.interchange import interchange
from scnd_cli.families.network.facility_options import FacilityOptions, narrow_counts
from scnd_cli.solving.kernels.knapsack import binary_knapsack, critical_rate
from scnd_cli.solving.kernels.transport import solve_transport

RANDOM = st.integers(0, 10**9).map(np.random.default_rng)


@settings(max_examples=400)
@given(RANDOM, st.sampled_from([0, 1e-15, -1e-15]), st.sampled_from([0, 999]))
def test_knapsacks(rng, rounding, cells):
    """Rounding in the price must not let a tied item displace a better one."""
    count = rng.integers(1, 10)
    rate, weight = rng.integers(-6, 2, count) / 3, rng.integers(1, 7, count).astype(float)
    room, gains = float(rng.integers(0, 20)), rate < 0
    cut, part = critical_rate(rate[gains], weight[gains], int(gains.sum()), room)
    continuous = (rate * weight) @ (gains * ((rate < cut) + part * (rate == cut)))
    assert continuous == pytest.approx(linprog(rate * weight, [weight], [room], bounds=(0, 1)).fun)
    taken = np.zeros(count, dtype=bool)
    price = max(0.0, -cut + rounding)
    order = np.zeros(2 * count, dtype=np.int64)
    loss = binary_knapsack(rate, weight, room, price, taken, order, np.zeros(cells))
    subsets = np.array(list(itertools.product((0, 1), repeat=count)))
    best = (subsets[subsets @ weight <= room] @ (rate * weight)).min()
    assert continuous + loss == pytest.approx(best, abs=1e-9)
    assert taken @ (rate * weight) == pytest.approx(best, abs=1e-9)
    assert taken @ weight <= room


@given(RANDOM, st.sampled_from([1, 1, 0.5]))
def test_knapsacks_of_similar_rates(rng, unit):
    """As under tight capacities. Weights in halves must not go into the table."""
    rate, sizes = rng.uniform(-6, -5, 30), rng.integers(5, 36, 30)
    weight, room = unit * sizes, int(rng.integers(0, 120))
    least = np.zeros(room + 1)
    for size, cost in zip(sizes, rate * weight, strict=True):
        least[size:] = np.minimum(least[size:], least[:-size] + cost)
    price = -critical_rate(rate.copy(), weight.astype(float), 30, unit * (room + 0.5))[0]
    taken, scratch = np.zeros(30, dtype=bool), (np.zeros(60, dtype=np.int64), np.zeros(9999))
    loss = binary_knapsack(rate, 1.0 * weight, unit * (room + 0.5), price, taken, *scratch)
    assert loss >= 0 or unit < 1
    if loss >= 0:
        assert taken @ sizes <= room
        assert taken @ (rate * weight) == pytest.approx(least[room])


@settings(max_examples=200)
@given(RANDOM)
def test_the_choice_of_options_is_the_optimum_of_its_lp(rng):
    sites, options = rng.integers(1, 7), 3
    value, capacity = (
        rng.integers(-5, 9, (sites, options)) * 1.0,
        rng.integers(0, 9, (sites, options)) * 1.0,
    )
    value[:, 0] = capacity[:, 0] = 0
    allowed = rng.random((sites, options)) < 0.8
    demand, limits = (
        float(rng.integers(0, 4 * sites)),
        sorted(rng.integers(0, sites + 1, 2).tolist()),
    )
    is_open = np.tile([0, 1, 1], sites)
    fewest, most = narrow_counts(allowed, capacity, demand, *limits)

    def lp(low, high, integrality=None):
        return linprog(
            value.ravel(),
            [-capacity.ravel(), -is_open, is_open],
            [-demand, -low, high],
            np.kron(np.eye(sites), np.ones(options)),
            np.ones(sites),
            [(0, int(one)) for one in allowed.ravel()],
            integrality=integrality,
        )

    whole = lp(*limits, integrality=1)
    assert whole.success == (fewest <= most)
    if whole.success:
        bound = choose(make_choice(allowed, capacity, demand, fewest, most), value)[0]
        assert bound == pytest.approx(lp(fewest, most).fun, abs=1e-9)
        assert bound <= whole.fun + 1e-9


def transportation(rng):
    sites, customers = rng.integers(1, 7), rng.integers(1, 25)
    cost = np.where(
        rng.random((sites, customers)) < 0.1, np.inf, rng.integers(0, 9, (sites, customers))
    )
    demand = rng.integers(1, 30, customers) / 10
    return (
        cost,
        demand,
        (rng.dirichlet(np.ones(sites)) * demand.sum() * rng.choice([1.02, 1.5])).round(1),
    )


@settings(max_examples=200)
@given(RANDOM)
@example(np.random.default_rng(4643))  # Rounding left a load on a site without capacity.
def test_transport_is_optimal_and_its_rents_prove_it(rng):
    cost, demand, capacity = transportation(rng)
    total, plan = solve_transport(cost, demand, capacity)
    assert total == pytest.approx(split_cost(cost, demand, capacity), abs=1e-7)
    if total < math.inf:
        assert plan.flow.sum(axis=0) == pytest.approx(demand)
        assert (plan.flow.sum(axis=1) <= capacity + 1e-7).all()
        dual = (cost + plan.capacity_dual[:, None]).min(
            axis=0
        ) @ demand - plan.capacity_dual @ capacity
        assert dual == pytest.approx(total, abs=1e-7)
        assert solve_transport(cost, demand, capacity, limit=total - 0.01)[0] == math.inf


def test_annealing_finds_a_planted_packing():
    rng = np.random.default_rng(1)
    demand, planted = rng.integers(5, 35, 60).astype(float), rng.integers(0, 5, 60)
    cost, capacity = rng.uniform(1, 9, (5, 60)), np.bincount(planted, demand) + 1
    total, plan = solve_transport(cost, demand, capacity)
    *_, best = (one for one in anneal_assignments(plan, demand, 3000, rng) if one is not None)
    assert (np.bincount(best, demand) <= capacity).all()
    assert total <= cost[best, range(60)] @ demand < 1.03 * total


@given(RANDOM, st.sampled_from([None, 3]))
def test_interchange_ends_in_a_local_optimum(rng, count):
    cost, demand, fixed = rng.uniform(0, 9, (7, 12)), rng.uniform(1, 3, 12), rng.uniform(0, 20, 7)
    nothing = np.zeros(7)
    menu = FacilityOptions.of(
        np.arange(7),
        capacity=nothing + 99,
        fixed=fixed,
        unit=nothing,
        may_open=nothing == 0,
        must_open=nothing > 0,
        count=count,
    )
    found = interchange(cost, demand, menu, np.array([1, 1, 1, 0, 0, 0, 0]), lambda: None) > 0

    def total(is_open):
        return fixed[is_open].sum() + cost[is_open].min(axis=0, initial=np.inf) @ demand

    assert count in (None, found.sum())
    for one, other in itertools.product(range(7), repeat=2):
        neighbour = found ^ np.isin(range(7), [one, other])
        if abs(neighbour.sum() - found.sum()) <= (count is None):
            assert total(neighbour) >= total(found) - 1e-6
