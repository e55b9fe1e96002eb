"""Each kernel against brute force or an LP solver, on data full of ties."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from helpers.location import split_cost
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
def test_transport_is_optimal_and_its_duals_prove_it(rng):
    cost, demand, capacity = transportation(rng)
    total, plan = solve_transport(cost, demand, capacity)
    assert total == pytest.approx(split_cost(cost, demand, capacity), abs=1e-7)
    if total < math.inf:
        assert plan.flow.sum(axis=0) == pytest.approx(demand)
        assert (plan.flow.sum(axis=1) <= capacity + 1e-7).all()
        duals = plan.capacity_dual
        dual = (cost + duals[:, None]).min(axis=0) @ demand - duals @ capacity
        assert dual == pytest.approx(total, abs=1e-7)
        assert solve_transport(cost, demand, capacity, limit=total - 0.01)[0] == math.inf
