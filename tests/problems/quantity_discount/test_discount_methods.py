"""Every method against enumeration, and the steps of the thesis's heuristics."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.discounts import brute_force, tiny
from helpers.running import OPTIMA, case, recorded, solve
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.instance import parse_instance
from scnd_cli.problems.quantity_discount.generators.bass import BassOptions, generate
from scnd_cli.problems.quantity_discount.paper.iterating import default_sizes
from scnd_cli.problems.quantity_discount.paper.subproblems import Subproblems
from scnd_cli.problems.quantity_discount.search import engine, space, warm_up
from scnd_cli.problems.quantity_discount.search.covers import Covers
from scnd_cli.solving.kernels.quasi_newton import climb, make_climber
from scnd_cli.solving.mip.bridge.solvers import installed_version

NAME = "quantity-discount"


@cache
def optimum_of(seed):
    return brute_force(tiny(seed))


def bass(**options):
    return generate(BassOptions(**{"customers": 12, "sites": 8, "suppliers": 3} | options))


def assert_solves(method, seed):
    if optimum_of(seed) == math.inf:
        with pytest.raises(Infeasible, match="in period"):
            solve(tiny(seed), method)
        return
    found = solve(tiny(seed), method, gap_tolerance=0)
    assert found.objective >= optimum_of(seed) * (1 - 1e-6)
    if method in ("best", "milp"):
        assert found.objective == pytest.approx(optimum_of(seed))
        assert found.proven
        assert found.bound <= optimum_of(seed) * (1 + 1e-7)


@pytest.mark.parametrize("method", ["best", "milp", "ia", "tpcia"])
def test_against_enumeration(method):
    for seed in range(25):
        assert_solves(method, seed)


def test_the_tree_alone_is_exact(monkeypatch):
    warm_up.warm_up()
    for name, value in (("_ROOT_ROUNDS", 1), ("_ROOT_STEPS", 2), ("_ANNEALING_SHARE", 0)):
        monkeypatch.setattr(engine, name, value)
    monkeypatch.setattr(space, "_STEPS", 3)
    monkeypatch.setattr(space, "_ROUNDS", 1)
    for seed in range(60):
        assert_solves("best", seed)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_best_and_milp_agree_where_lines_compete(seed):
    document = bass(periods=3, opening_factor=2000, first_break=(0.1, 0.3), seed=seed)
    ours, theirs = (solve(document, method, gap_tolerance=0) for method in ("best", "milp"))
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-6)
    assert ours.proven


@pytest.mark.parametrize("dear_site", [False, True])
def test_lanes_that_are_forbidden_by_a_huge_cost(dear_site):
    document, rng = bass(periods=2, opening_factor=100), np.random.default_rng(1)
    document["outbound"] = [
        {"site": site["id"], "customer": customer["id"], "cost": float(rng.choice([5, 20, 1e9]))}
        for site in document["sites"]
        for customer in document["customers"]
    ]
    document["sites"][0]["fixed_cost"] += 1e12 * dear_site
    assert solve(document, "best", iterations=300).proven


def test_given_sites_leave_a_small_tree_for_each_period(monkeypatch):
    warm_up.warm_up()
    monkeypatch.setattr(engine, "_ROOT_ROUNDS", 1)
    document = bass(opening_factor=0, capacity_ratio=2, suppliers=6, periods=4)
    document["sites"] = [site | {"force": "open"} for site in document["sites"]]
    found = solve(document, "best", gap_tolerance=0)
    assert found.proven
    assert recorded(found, "stats")[-1]["nodes"] == 1
    assert found.objective == pytest.approx(solve(document, "milp", gap_tolerance=0).objective)


def test_a_budget_of_nodes_repeats_itself():
    first, second = (solve(bass(customers=60, sites=20), "best", iterations=5) for _ in range(2))
    assert (first.solution, first.bound) == (second.solution, second.bound)
    assert recorded(first, "stopped_by") == ["iterations"]


def test_warming_up_compiles_every_kernel():
    from scnd_cli.problems.quantity_discount.search import (
        certificate,
        fees,
        moves,
        operations,
        purchasing,
        smoothing,
    )

    def compiled():
        modules = certificate, fees, moves, operations, purchasing, smoothing
        return [
            len(f.signatures) for m in modules for f in vars(m).values() if hasattr(f, "py_func")
        ]

    warm_up.warm_up()
    before = compiled()
    for document in (case(NAME), bass(periods=1), bass(customers=1), bass(sites=1)):
        solve(document, "best", iterations=5)
    assert compiled() == before
    assert len(moves.propose.signatures) == len(smoothing.respond.signatures) == 1


@pytest.mark.parametrize("method", ["best", "milp", "ia", "tpcia"])
def test_too_little_capacity_names_the_period(method):
    document = case(NAME)
    next(row for row in document["demand"] if row["period"] == 4)["demand"] = 1e6
    with pytest.raises(Infeasible, match="in period 4, total demand is"):
        solve(document, method)


def test_the_model_has_the_thesis_variables():
    (sizes,) = recorded(solve(case(NAME), "milp", {"relax": True}), "model")[:1]
    i, d, j, m, periods = 4, 4, 8, 10, 5
    assert sizes["binaries"] == periods * (i * d + j)
    assert sizes["variables"] == sizes["binaries"] + periods * (i * j + j * m + i * d + i)
    assert sizes["constraints"] == periods * (3 * i + i * d + 2 * j + m) + j


def test_a_warm_start_is_a_point_of_the_model():
    from scnd_cli.problems.quantity_discount.model import ExactModel, Units

    network = parse_instance(case(NAME)).network()
    exact = ExactModel(network, np.ones(8, bool), np.ones(4, bool), Units(1))
    point = np.zeros(exact.model.columns)
    exact.encode(case(f"{NAME}.solution"), point)
    assert exact.model.cost @ point == pytest.approx(OPTIMA[NAME])
    highs = exact.model.load()
    highs.changeColsBounds(len(point), np.arange(len(point), dtype=np.int32), point, point)
    highs.run()
    assert highs.modelStatusToString(highs.getModelStatus()) == "Optimal"


def test_the_thesis_parameters_are_the_defaults():
    assert (default_sizes(100), default_sizes(25)) == ((25, 10, 15), (7, 3, 4))


def steps_of(monkeypatch, method, **options):
    """Each SP2 with its sites, N and result; and each SP1 with its Z and the u that follows."""
    calls = []
    supply, distribution = Subproblems.supply, Subproblems.distribution

    def watched_supply(self, loads, share):
        before, found = self.prices.copy(), supply(self, loads, share)
        calls.append({"loads": loads, "before": before, "after": self.prices.copy()})
        return found

    def watched_distribution(self, sites, nearest, share):
        found = distribution(self, sites, nearest, share)
        calls.append({"sites": sites.copy(), "N": nearest, "used": found.used})
        return found

    monkeypatch.setattr(Subproblems, "supply", watched_supply)
    monkeypatch.setattr(Subproblems, "distribution", watched_distribution)
    context = solve(bass(periods=2), method, options | {"polish": False}, iterations=20)
    return [c for c in calls if "loads" in c], [c for c in calls if "N" in c], context


def test_ia_starts_full_and_drops_unused_sites_for_good(monkeypatch):
    supplies, layouts, context = steps_of(monkeypatch, "ia", N=2, s=1)
    assert (supplies[0]["loads"] > 0).all()
    assert layouts[0]["sites"].all()
    assert not any((later["sites"] & ~layouts[0]["used"]).any() for later in layouts[1:])
    for one in supplies[1:]:
        idle = one["loads"] == 0
        assert np.array_equal(one["after"][idle], one["before"][idle])
        assert (one["after"] > 140).all()  # A price per unit, and never 0.
        assert (one["after"] < 210 + 710).all()
    assert context.bound is None


def test_tpcia_gives_each_unused_site_one_chance(monkeypatch):
    supplies, layouts, _ = steps_of(monkeypatch, "tpcia", n1=3, n2=2, s=1)
    rounds = math.ceil((~layouts[0]["used"]).sum() / 2)
    phase_1, tried = layouts[: rounds + 1], layouts[0]["used"].astype(int)
    for before, one in zip(phase_1, phase_1[1:], strict=False):  # noqa: RUF007
        tried += one["sites"] & ~before["used"]
    assert layouts[0]["N"] == 3
    assert (tried == 1).all()
    assert (supplies[1]["loads"] > 0).all()
    assert np.array_equal(
        layouts[rounds + 1]["sites"], np.any([c["used"] for c in phase_1], axis=0)
    )


def test_candidate_sets_widen_until_demand_fits():
    found = solve(bass(periods=2, capacity_ratio=1.3), "ia", {"N": 1}, iterations=5)
    assert recorded(found, "stats")[-1]["widened"] > 0


@pytest.mark.skipif(not installed_version("cbc"), reason="CBC is not installed")
def test_subproblems_on_another_solver():
    costs = [solve(bass(periods=2), "ia", {"solver": one}).objective for one in ("cbc", "highs")]
    assert costs[0] == pytest.approx(costs[1], rel=1e-3)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_cuts_keep_every_cover(seed):
    rng = np.random.default_rng(seed)
    capacity = rng.integers(0, 30, (1, 7)).astype(float)
    needs = np.array([rng.integers(1, 60) * (1 - 1e-9)])
    empty = Covers.none(1, 7)
    covers = empty.separated(needs, capacity, rng.random((1, 7)) ** 2, empty.limits == 0)
    sets = (np.arange(128)[:, None] >> np.arange(7)) & 1
    assert (
        sets[sets @ capacity[0] >= needs] @ covers.weights[0].T >= covers.limits[0] - 1e-9
    ).all()


def test_the_climber_finds_a_bounded_maximum():
    curvature, peak = np.geomspace(1, 300, 20), np.linspace(-2, 2, 20)
    climber = make_climber(np.ones(20), 5, np.ones(20), 1.0)
    for _ in range(300):
        away = climber.trial - peak
        climb(climber, -0.5 * float(curvature @ away**2), -curvature * away)
    assert climber.best == pytest.approx(np.append(peak[:5], peak[5:].clip(min=0)), abs=1e-4)
