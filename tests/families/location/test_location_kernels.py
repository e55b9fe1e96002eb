"""Each kernel against brute force or an LP solver, on data full of ties."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from scnd_cli.families.location.search.kernels.assignment import anneal_assignments
from scnd_cli.families.location.search.kernels.cover import make_cover, solve_cover
from scnd_cli.families.location.search.kernels.interchange import interchange
from scnd_cli.families.location.search.kernels.knapsacks import (
    best_cover,
    make_knapsacks,
    set_prices,
)
from scnd_cli.families.location.search.kernels.whole_cover import make_whole, make_whole_cover
from scnd_cli.families.location.search.near_lanes import LaneRows
from scnd_cli.families.network.facility_options import FacilityOptions, at, narrow_counts
from scnd_cli.solving.kernels.transport import solve_transport

RANDOM = st.integers(0, 10**9).map(np.random.default_rng)


@settings(max_examples=200)
@given(RANDOM)
def test_the_cover_is_the_optimum_of_its_lp(rng):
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
        bound = solve_cover(make_cover(allowed, capacity, demand, fewest, most), value)[0]
        assert bound == pytest.approx(lp(fewest, most).fun, abs=1e-9)
        assert bound <= whole.fun + 1e-9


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
    options = FacilityOptions.of(
        np.arange(7),
        capacity=nothing + 99,
        fixed=fixed,
        unit=nothing,
        may_open=nothing == 0,
        must_open=nothing > 0,
        count=count,
    )
    found = interchange(cost, demand, options, np.array([1, 1, 1, 0, 0, 0, 0]), lambda: None) > 0

    def total(is_open):
        return fixed[is_open].sum() + cost[is_open].min(axis=0, initial=np.inf) @ demand

    assert count in (None, found.sum())
    for one, other in itertools.product(range(7), repeat=2):
        neighbour = found ^ np.isin(range(7), [one, other])
        if abs(neighbour.sum() - found.sum()) <= (count is None):
            assert total(neighbour) >= total(found) - 1e-6


@settings(max_examples=200)
@given(RANDOM)
def test_the_whole_cover_is_the_cheapest_configuration(rng):
    shape = rng.integers(1, 6), 3
    fixed, capacity = rng.integers(0, 9, (2, *shape)) * [0.0, 1, 1]
    allowed, demand = rng.random(shape) < 0.85, float(rng.integers(1, 4 * shape[0]))
    counts = narrow_counts(allowed, capacity, demand, *sorted(rng.integers(0, shape[0] + 1, 2)))
    if counts[0] > counts[1]:
        return
    lanes, one = LaneRows.of_matrix(rng.integers(0, 3, (shape[0], 1)) * 1.0), np.array([5.0])
    sacks = make_knapsacks(lanes, one, fixed, 0 * fixed, single_source=False)
    cover = make_cover(allowed, capacity, demand, *map(int, counts))
    set_prices(sacks, cover, np.array([2.0]))
    bound = best_cover(sacks, cover)[0] + make_whole(make_whole_cover(*shape), sacks, cover)
    value = fixed + np.minimum(capacity, 5) * (lanes.cost[:, None] - 2)

    def total(own):
        fits = at(capacity, own).sum() >= demand and counts[0] <= np.count_nonzero(own) <= counts[1]
        return at(value, own).sum() if fits and at(allowed, own).all() else np.inf

    least = min(total(np.array(own)) for own in itertools.product(range(3), repeat=shape[0]))
    assert bound == pytest.approx(least, abs=1e-6)
    assert total(cover.configurations[0]) == pytest.approx(least)
