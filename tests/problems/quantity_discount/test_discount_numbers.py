"""Loads at the checker's edge, and huge costs beside small ones."""

import math
import random

import numpy as np
import pytest

from differential.judge import OTHER_SOLVERS, finding, optimum
from differential.problems.quantity_discount import draw
from helpers.discounts import POOR, search_with
from helpers.running import recorded, solve
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.parsing import parse_instance
from scnd_cli.problems.quantity_discount.generators.bass import BassOptions, generate
from scnd_cli.problems.quantity_discount.search.fixed_charge import make_model
from scnd_cli.solving.mip.bridge import formulation
from scnd_cli.solving.mip.request import Answer, Ending

METHODS = ["best", "milp", "ia", "tpcia"]


def network(demand, *sites, prices=((0, 0),)):
    """One customer and one supplier. A site is its capacity, fixed cost and outbound cost."""
    return {
        "problem": "quantity-discount",
        "customers": [{"id": "C"}],
        "suppliers": [{"id": "S"}],
        "sites": [
            {"id": f"D{j}", "capacity": capacity, "fixed_cost": fixed}
            for j, (capacity, fixed, _) in enumerate(sites)
        ],
        "demand": [{"customer": "C", "period": t + 1, "demand": d} for t, d in enumerate(demand)],
        "prices": [{"supplier": "S", "from_quantity": q, "unit_price": p} for q, p in prices],
        "inbound": [{"supplier": "S", "site": f"D{j}", "cost": 0} for j in range(len(sites))],
        "outbound": [
            {"site": f"D{j}", "customer": "C", "cost": site[2]} for j, site in enumerate(sites)
        ],
    }


@pytest.mark.parametrize("method", METHODS)
def test_feasibility_ends_where_the_checker_has_it(method):
    found = solve(network([5, 1000.001], (1000, 100, 0)), method)
    assert found.objective == 100
    assert not recorded(found, "stopped_by")
    with pytest.raises(Infeasible, match="in period 2"):
        solve(network([5, 1000.0011], (1000, 100, 0)), method)


@pytest.mark.parametrize("method", ["best", "milp"])
@pytest.mark.parametrize("other", [(1000, 100, 0), (None, 0, 1e15)])
def test_the_allowance_saves_a_site_or_a_huge_lane(method, other):
    found = solve(network([5, 1000.0005], (1000, 100, 0), other), method, gap_tolerance=0)
    assert (found.objective, found.proven) == (100, True)


@pytest.mark.parametrize("method", METHODS)
def test_loads_keep_to_the_stated_capacity(method):
    found = solve(network([1500], (1000, 100, 1), (1000, 100, 2)), method, gap_tolerance=0)
    assert max(row["quantity"] for row in found.solution["inbound"]) == pytest.approx(1000, 1e-9)
    assert found.proven == (method in ("best", "milp"))


@pytest.mark.parametrize("method", ["best", "milp"])
@pytest.mark.parametrize("total", [99.9999, 100, 100.0001])
def test_a_breakpoint_has_no_allowance(method, total):
    document = network([total], (None, 0, 0), prices=((0, 9), (100, 1)))
    cost = 9 * min(total, 100) + max(0, total - 100)
    assert solve(document, method, gap_tolerance=0).objective == pytest.approx(cost, 1e-12)


@pytest.mark.parametrize("solver", ["highs", *OTHER_SOLVERS])
@pytest.mark.parametrize(("total", "start"), [(4, 3.999994000009), (1e6, 1)])
def test_a_narrow_price_step(solver, total, start):
    document = network([0, total], (total / (1 + 1e-6), 0, 0), prices=((0, 2), (start, 1)))
    found = solve(document, "milp", {"solver": solver}, gap_tolerance=0)
    assert (found.objective, found.proven) == (pytest.approx(total + start), True)


def test_a_solvers_infeasible_needs_a_period_that_is_short(monkeypatch):
    monkeypatch.setattr(formulation, "solve_model", lambda *_: Answer(Ending.INFEASIBLE))
    found = solve(network([5], (10, 0, 0)), "milp")
    assert "no period is short" in recorded(found, "message")[0]


def test_a_huge_list_price_does_not_make_lines_look_alike():
    document = network([10], (None, 0, 0), prices=((0, 1e15), (1e-18, 0.05), (1, 0.01)))
    assert make_model(parse_instance(document).network()).landed.min() == 0.01
    assert solve(document, "best", gap_tolerance=0).objective == pytest.approx(0.141)


@pytest.mark.parametrize(("method", "seed"), [("tpcia", 1), ("ia", 2)])
def test_huge_lanes_do_not_blind_the_subproblems(method, seed):
    options = BassOptions(customers=12, sites=8, suppliers=3, periods=2, seed=seed)
    document, rng = generate(options), np.random.default_rng(seed)
    lanes = [
        {"site": j["id"], "customer": m["id"], "cost": float(rng.choice([5, 20, 300, 100, 1e15]))}
        for j in document["sites"]
        for m in document["customers"]
    ]
    huge, forbidden = (
        solve(document | {"outbound": rows}, method).objective
        for rows in (lanes, [row for row in lanes if row["cost"] < 1e15])
    )
    assert huge == pytest.approx(forbidden)


@pytest.mark.parametrize("method", ["ia", "tpcia"])
def test_the_heuristics_say_nothing_false_of_odd_instances(method):
    for seed in range(20):
        document = draw(random.Random(seed))
        assert finding(document, method, None, optimum(document)) is None


def test_the_tree_alone_solves_odd_instances():
    """With poor bounds and no heuristics, so that the leaves decide."""
    for seed in range(40):
        document = draw(random.Random(seed))
        if (least := optimum(document)) < math.inf and any(r["demand"] for r in document["demand"]):
            found = search_with(document, POOR, gap_tolerance=0)
            assert found.proven
            assert found.bound <= least * (1 + 1e-6)
