"""The set-partitioning bound and its pricing, against brute force."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.running import solve
from scnd_cli.core.parsing import parse_instance
from scnd_cli.families.location.search.column_generation import ColumnGeneration
from scnd_cli.families.location.search.kernels.clusters import Clusters, price_clusters
from scnd_cli.families.location.search.node_solver import LocationSolver
from scnd_cli.families.location.search.settings import LocationSettings
from scnd_cli.families.location.search.subset_rows import incidence

SEEDS = st.integers(0, 10**9)


@settings(max_examples=60)
@given(SEEDS)
def test_pricing_finds_the_best_cluster_under_cuts(seed):
    rng, count = np.random.default_rng(seed), 8
    gain, weight = rng.uniform(0.1, 5, count), rng.uniform(1, 4, count)
    triples = np.array([rng.choice(count, 3, replace=False) for _ in range(5)])
    penalty, capacity = rng.uniform(0, 3, len(triples)), rng.uniform(0.5, 15)

    def value(taken):
        fits = weight @ taken <= capacity
        return gain @ taken - penalty @ (taken[triples].sum(axis=1) >= 2) if fits else -math.inf

    order, cuts = np.argsort(-gain / weight), incidence(triples, count).tocsc()
    clusters = Clusters(
        start=np.array([0, count]),
        customer=order,
        gain=gain[order],
        weight=weight[order],
        capacity=np.array([capacity]),
        cut_start=cuts.indptr.astype(np.int64),
        cut=cuts.indices.astype(np.int64),
        penalty=penalty,
        met=np.zeros(len(triples), np.int64),
        path=np.zeros(count + 1, np.int64),
        best=np.zeros(1),
        taken=np.zeros(count, np.bool_),
    )
    price_clusters(clusters)
    best = max(value(np.array(one)) for one in itertools.product((0, 1), repeat=count))
    assert clusters.best[0] == pytest.approx(best)
    assert value(clusters.taken[np.argsort(order)].astype(int)) == pytest.approx(best)
    assert not clusters.met.any()


def bound_of_columns(document):
    """The bound of column generation alone, after a root that has barely begun."""
    solve(document, "best")  # The warm-up needs the whole search.
    bounds = []

    def after_a_weak_root(solver, root):
        whole = root.copy()
        relaxed = solver.relax(whole, solver.settings.first_ascent, rounded=False)
        solver._relax_root(root, solver.settings.first_ascent)  # For a first solution.
        columns = ColumnGeneration(solver, whole, relaxed)
        for _ in range(200):
            if not columns.ended:
                columns.step()
        bounds.append(columns.bound)
        yield

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LocationSolver, "solve_root", after_a_weak_root)
        tuning = LocationSettings(many_sites=0)
        solve(document, "best", gap_tolerance=0, iterations=1, tuning=tuning)
    return bounds[0]


def network(sites, customers, **parameters):
    return {
        "problem": "facility-location",
        "parameters": {"single_source": True, **parameters},
        "sites": [{"id": f"S{k}", **row} for k, row in enumerate(sites)],
        "customers": [{"id": f"C{k}", **row} for k, row in enumerate(customers)],
    }


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_near_the_optimum_and_never_above_it(seed):
    rng = np.random.default_rng(seed)
    fixed, demand = rng.uniform(0, 200, 4), rng.uniform(2, 5, 7)
    places = [{"x": x, "y": y} for x, y in rng.uniform(0, 99, (11, 2)).tolist()]
    count = {"open_sites": 3} if seed % 2 else {}
    document = network(
        [places.pop() | {"capacity": 12, "fixed_cost": one} for one in fixed.tolist()],
        [places.pop() | {"demand": one} for one in demand.tolist()],
        **count,
    )
    cost = parse_instance(document).network().unit_cost * demand
    site = np.array(list(itertools.product(range(4), repeat=7)))
    load = (site[:, None, :] == np.arange(4)[:, None]) @ demand
    used = load > 0
    fits = (load <= 12).all(axis=1) & (used.sum(axis=1) == 3 if count else True)
    least = (used @ fixed + cost[site, range(7)].sum(axis=1))[fits].min()
    assert 0.95 * least <= bound_of_columns(document) <= least


def test_a_cut_forbids_half_of_each_pair_of_three_customers():
    here = {"x": 0, "y": 0}
    sites = 3 * [here | {"capacity": 2, "fixed_cost": 10}]
    customers = 3 * [{"x": 1, "y": 0, "demand": 1}]
    assert bound_of_columns(network(sites, customers)) == pytest.approx(23)  # 18 without the cut.
