"""Every method against enumeration, and the steps of the thesis's heuristics."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from differential.problems.quantity_discount import brute_force
from helpers.discounts import POOR, search_with, tiny
from helpers.kernels import kernels_on_the_clock
from helpers.running import OPTIMA, case, recorded, solve, verify
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.parsing import parse_instance
from scnd_cli.problems.quantity_discount.generators.bass import BassOptions, generate
from scnd_cli.problems.quantity_discount.paper.iterating import default_sizes
from scnd_cli.problems.quantity_discount.paper.subproblems import Subproblems
from scnd_cli.problems.quantity_discount.search.covers import CoverCuts
from scnd_cli.problems.quantity_discount.search.node_solver import DiscountNodeSolver
from scnd_cli.solving.kernels.quasi_newton import lbfgs_step, start_lbfgs
from scnd_cli.solving.mip.bridge.solvers import installed_version

NAME = "quantity-discount"


@cache
def optimum_of(seed):
    return brute_force(tiny(seed))


def bass(**options):
    return generate(BassOptions(**{"customers": 12, "sites": 8, "suppliers": 3} | options))


def stats(context):
    return {name: value for one in recorded(context, "stats") for name, value in one.items()}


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


@pytest.mark.parametrize(
    ("settings", "threads"), [({}, 1), ({"most_bytes": -1}, 1), ({"heuristics": True}, 3)]
)
def test_the_tree_is_exact_with_poor_bounds(settings, threads):
    """Without heuristics, best first and depth first; and with them on several threads."""
    branched = 0
    for seed in range(60):
        if 0 < optimum_of(seed) < math.inf and any(row["demand"] for row in tiny(seed)["demand"]):
            found = search_with(tiny(seed), POOR | settings, gap_tolerance=0, threads=threads)
            assert found.objective == pytest.approx(optimum_of(seed))
            assert optimum_of(seed) * (1 - 1e-7) <= found.bound <= optimum_of(seed) * (1 + 1e-7)
            branched += stats(found)["nodes"] > 3
    assert branched >= 5


def test_threads_share_a_tree_and_prove_the_same_optimum(monkeypatch):
    document, solvers = bass(customers=30, sites=12, suppliers=8, periods=4), set()
    alone, child = solve(document, "best", gap_tolerance=0), DiscountNodeSolver.child

    def watched_child(self, *arguments):
        solvers.add(id(self))
        return child(self, *arguments)

    monkeypatch.setattr(DiscountNodeSolver, "child", watched_child)
    together = search_with(document, {"root_rounds": 2}, gap_tolerance=0, threads=3)
    assert together.objective == pytest.approx(alone.objective, rel=1e-7)
    assert together.bound == pytest.approx(alone.objective, rel=1e-7)
    assert stats(together)["nodes"] > 6
    assert len(solvers) > 1


def test_the_bound_rises_under_a_poor_incumbent():
    """A gap of a fifth calls for more smoothing than the working set can bear."""
    document = bass(customers=30, sites=12, suppliers=8, periods=4)
    settings = {"root_rounds": 2, "heuristics": False}
    root, tree = (search_with(document, settings, iterations=nodes) for nodes in (1, 30))
    assert root.objective > 1.2 * root.bound
    assert tree.bound > 1.01 * root.bound


def test_best_improves_on_a_warm_start():
    """The start has the optimum's sites and dearer purchases. Only first plans are made."""
    document, idle = bass(periods=3), {"heuristics": False, "root_rounds": 0}
    optimum = solve(document, "best", gap_tolerance=0)
    inbound = [
        row | {"supplier": document["suppliers"][0]["id"]} for row in optimum.solution["inbound"]
    ]
    start = optimum.solution | {"inbound": inbound}
    cold = search_with(document, idle, iterations=1)
    warm = search_with(document, idle, start=start, iterations=1)
    assert min(cold.objective, verify(document, start).objective) > optimum.objective * 1.001
    assert warm.objective == pytest.approx(optimum.objective)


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


def test_given_sites_leave_a_small_tree_for_each_period():
    document = bass(opening_factor=0, capacity_ratio=2, suppliers=6, periods=4)
    document["sites"] = [site | {"force": "open"} for site in document["sites"]]
    found = search_with(document, {"root_rounds": 1}, gap_tolerance=0)
    assert found.proven
    assert stats(found)["nodes"] == 1
    assert found.objective == pytest.approx(solve(document, "milp", gap_tolerance=0).objective)


def test_a_budget_of_nodes_repeats_itself():
    first, second = (solve(bass(customers=60, sites=20), "best", iterations=5) for _ in range(2))
    assert (first.solution, first.bound) == (second.solution, second.bound)
    assert recorded(first, "stopped_by") == ["iterations"]


def test_the_toy_loads_every_kernel_for_any_shape():
    documents = [tiny(seed) for seed in range(25)]
    assert kernels_on_the_clock(documents, "best") == []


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
    supplies, sp2s, context = steps_of(monkeypatch, "ia", N=2, s=1)
    assert (supplies[0]["loads"] > 0).all()
    assert sp2s[0]["sites"].all()
    assert not any((later["sites"] & ~sp2s[0]["used"]).any() for later in sp2s[1:])
    for one in supplies[1:]:
        idle = one["loads"] == 0
        assert np.array_equal(one["after"][idle], one["before"][idle])
        assert (one["after"] > 140).all()  # A price per unit, and never 0.
        assert (one["after"] < 210 + 710).all()
    assert context.bound is None


def test_as_printed_hands_in_only_complete_solutions(monkeypatch):
    offers, offer = [], Subproblems.offer

    def watched(self, found, inbound=None):
        offers.append(inbound is not None)
        return offer(self, found, inbound)

    monkeypatch.setattr(Subproblems, "offer", watched)
    context = solve(bass(periods=2), "ia", {"as_printed": True, "polish": False})
    assert offers
    assert all(offers)
    assert context.objective is not None


def test_tpcia_gives_each_unused_site_one_chance(monkeypatch):
    supplies, sp2s, _ = steps_of(monkeypatch, "tpcia", n1=3, n2=2, s=1)
    rounds = math.ceil((~sp2s[0]["used"]).sum() / 2)
    phase_1, tried = sp2s[: rounds + 1], sp2s[0]["used"].astype(int)
    for before, one in zip(phase_1, phase_1[1:], strict=False):  # noqa: RUF007
        tried += one["sites"] & ~before["used"]
    assert sp2s[0]["N"] == 3
    assert (tried == 1).all()
    assert (supplies[1]["loads"] > 0).all()
    assert np.array_equal(sp2s[rounds + 1]["sites"], np.any([c["used"] for c in phase_1], axis=0))


def test_candidate_sets_widen_until_demand_fits():
    found = solve(bass(periods=2, capacity_ratio=1.3), "ia", {"N": 1}, iterations=5)
    assert stats(found)["widened"] > 0


@pytest.mark.skipif(not installed_version("cbc"), reason="CBC is not installed")
def test_subproblems_on_another_solver():
    costs = [solve(bass(periods=2), "ia", {"solver": one}).objective for one in ("cbc", "highs")]
    assert costs[0] == pytest.approx(costs[1], rel=1e-3)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_cuts_keep_every_cover(seed):
    rng = np.random.default_rng(seed)
    capacity = rng.integers(0, 30, (1, 7)).astype(float)
    required = np.array([rng.integers(1, 60) * (1 - 1e-9)])
    empty = CoverCuts.none(1, 7)
    covers = empty.separated(required, capacity, rng.random((1, 7)) ** 2, empty.limits == 0)
    sets = (np.arange(128)[:, None] >> np.arange(7)) & 1
    assert (
        sets[sets @ capacity[0] >= required] @ covers.weights[0].T >= covers.limits[0] - 1e-9
    ).all()


def test_lbfgs_finds_a_bounded_maximum():
    curvature, peak = np.geomspace(1, 300, 20), np.linspace(-2, 2, 20)
    lbfgs = start_lbfgs(np.ones(20), 5, np.ones(20), 1.0)
    for _ in range(300):
        away = lbfgs.trial - peak
        lbfgs_step(lbfgs, -0.5 * float(curvature @ away**2), -curvature * away)
    assert lbfgs.best == pytest.approx(np.append(peak[:5], peak[5:].clip(min=0)), abs=1e-4)
