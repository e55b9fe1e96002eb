"""A solver's word is checked, and its models have the checker's tolerance."""

import json
import math
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pytest
import yaml

from helpers.location import line
from helpers.running import recorded, scnd, solve, verify
from scnd_cli.core.errors import Infeasible, NotApplicable, WrongAnswer
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.registry import find_method
from scnd_cli.solving.mip.bridge import checked
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.fixed import complete
from scnd_cli.solving.mip.request import Answer, Ending, Request
from scnd_cli.solving.mip.sparse import SparseModel, run_highs

FAULTS = Path(__file__).parents[2] / "faults" / "numbers"
FORMULATIONS = {
    "facility-location": ["milp", "strong"],
    "economies-of-scale": ["concave", "pwl", "technology"],
    "two-stage": ["am0", "am1", "m41", "m48", "m51", "ml48"],
}
each_formulation = pytest.mark.parametrize(
    ("problem", "method"), [(key, one) for key, own in FORMULATIONS.items() for one in own]
)


def fault(name):
    return (json.loads if name.endswith("json") else yaml.safe_load)((FAULTS / name).read_text())


def as_problem(document, problem, method):
    """The same network, with a free supplier where one is needed."""
    if problem != "two-stage":
        return document | {"problem": problem}
    own = {"inbound_rate": 0, "stack_levels": method in ("m51", "ml48")}
    parameters, suppliers = document.get("parameters", {}) | own, [{"id": "S", "x": 0, "y": 0}]
    return document | {"problem": problem, "parameters": parameters, "suppliers": suppliers}


def proven(document, method, solver="highs"):
    context = solve(document, method, {"solver": solver}, gap_tolerance=0)
    assert context.proven
    assert context.bound <= context.objective * (1 + 1e-9)
    return context.objective


def by_lanes(demands, sites, costs):
    return {
        "problem": "facility-location",
        "customers": [{"id": i, "demand": one} for i, one in enumerate(demands)],
        "sites": [site | {"id": j} for j, site in enumerate(sites)],
        "outbound": [
            {"site": j, "customer": i, "cost": cost} for (j, i), cost in np.ndenumerate(costs)
        ],
    }


@each_formulation
@pytest.mark.parametrize("name", ["tolerance.yaml", "tolerance-one-site.yaml"])
def test_a_load_that_the_checker_accepts_fits(problem, method, name, solver):
    assert proven(as_problem(fault(name), problem, method), method, solver) == 100


@each_formulation
def test_a_load_that_only_a_solvers_tolerance_accepts_does_not_fit(problem, method, solver):
    document = as_problem(fault("tolerance.yaml"), problem, method)
    document["customers"][1]["demand"] = 1_000_002.1
    assert proven(document, method, solver) == 200


def test_clustered_uses_the_allowance_where_it_must():
    assert solve(fault("tolerance-one-site.yaml"), "clustered").objective == 100


@each_formulation
def test_demands_over_seven_orders(problem, method, solver):
    sites = [{"fixed_cost": 10}, {"fixed_cost": 1000}]
    document = as_problem(by_lanes([1e7, 1], sites, [[0.001, 2000], [5, 1]]), problem, method)
    if problem == "two-stage":
        document["inbound"] = [{"supplier": "S", "site": j, "cost": 0} for j in range(2)]
    assert proven(document, method, solver) == pytest.approx(11_011, rel=1e-9)


def test_wide_demands_are_not_infeasible(solver):
    document = fault("strong-false-infeasible.json")
    cost = sum(c["demand"] * (1 + math.hypot(c["x"], c["y"])) for c in document["customers"])
    assert proven(document, "strong", solver) == pytest.approx(cost)
    cost = 0.099052044 + 0.00258298 * 69_747.70108**0.2 + 1e-6 * (2.799 * 69_700 + 8.809 * 47.7)
    assert proven(fault("concave-false-infeasible.json"), "concave", solver) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("costs", "optimum"),
    [
        ([[1, 1e15, 1e15], [1e15, 2, 1e15], [1e15, 3, 3]], 2 + 1 + 6 + 9),
        ([[1, 1e15, 1], [1, 1e15, 1], [2, 1e15, 1]], 2e15),
    ],
)
def test_huge_costs_beside_small_ones(costs, optimum, solver):
    document = by_lanes([1, 2, 3], [{"fixed_cost": 1}, {"fixed_cost": 5}, {"fixed_cost": 1}], costs)
    assert proven(document, "milp", solver) == pytest.approx(optimum, rel=1e-9)


def two_sites(dear):
    return by_lanes([1000, 500], [{"capacity": 1000}, {}], [[1, 1], [dear, dear]])


def test_split_flows_are_eased_back_to_the_stated_capacities(solver):
    context = solve(two_sites(2), "milp", {"solver": solver}, gap_tolerance=0)
    assert context.objective == context.bound == pytest.approx(2000, rel=1e-12)
    assert verify(two_sites(2), context.solution).stats["sites"][0]["load"] == 1000


def test_the_allowance_is_used_only_where_the_proof_needs_it(solver):
    document = two_sites(100)
    document["customers"][1]["demand"] = 50  # The allowance saves 0.099 of 6,000.
    context = solve(document, "milp", {"solver": solver})
    assert context.objective == pytest.approx(6000, rel=1e-12)
    assert context.proven
    assert context.bound < 5999.902
    assert proven(document, "milp", solver) == pytest.approx(5999.901, abs=1e-4)


def test_an_exported_model_has_the_stated_capacities():
    method = find_method("facility-location", "milp")
    method.export(parse_instance(two_sites(2)).network(), method.options(), Path("model.lp"))
    assert "- 1000 x_1_1" in Path("model.lp").read_text()


@pytest.mark.parametrize(
    ("capacity", "amounts", "expected"),
    [
        (30, [10, 25], 30),
        (30.5, [10, 25], 30.5),
        (29.99998, [10, 25], 30),
        (29.9999, [10, 25], 29),
        (2e6, [1e6, 1e6 + 1, 7], 2_000_002),
        (3, [math.pi, math.e], 3.000003),
    ],
)
def test_capacities_for_whole_amounts(capacity, amounts, expected):
    found = Model(relax=False).whole_capacity(np.array([capacity], float), np.array(amounts, float))
    assert found[0] == pytest.approx(expected, rel=1e-9)


def test_fixed_integers_give_a_bound_or_a_proof_of_infeasibility():
    model = SparseModel()  # Ship 5 at a cost of 2 each, from sites that hold 4 and 6.
    built = model.add_columns(np.array([1.0, 10.0]), binary=True)
    shipped, capacity = model.add_columns(np.array([2.0])), model.add_rows(1, upper=0)
    model.put(model.add_rows(1, lower=5), shipped)
    model.put(capacity, [*built, *shipped], [-4, -6, 1])
    small, large = (
        complete(model.matrix(), np.array(point), lambda: 9) for point in ([1.0, 0, 5], [0, 1.0, 6])
    )
    assert (small.point, small.bound) == (None, math.inf)
    assert large.point.tolist() == [0, 1, 5]
    assert 20 - 1e-9 < large.bound <= large.cost == 20


def replace_solver(monkeypatch, first, later=None):
    """For the solve of the model as it is, and for those of its relaxations."""
    monkeypatch.setattr(checked, "find_solver", lambda _: first)
    if later:
        monkeypatch.setattr(checked, "solve_matrix", lambda _, m, request, __: later(m, request))


def unknown(*_):
    return Answer(Ending.FAILED, reason="the status is Unknown")


def test_an_unknown_status_of_highs_is_no_error():
    model = SparseModel()
    model.put(model.add_rows(1, lower=1), model.add_columns(np.array([-1.0])))
    bounds = []
    request = Request(remaining=lambda: 9, on_solution=lambda _: None, on_bound=bounds.append)
    answer = run_highs(model.load(), request, integer=False)
    assert (answer.ending, bounds) == (Ending.FAILED, [])
    assert highspy.Highs().modelStatusToString(highspy.HighsModelStatus.kUnbounded) in answer.reason


def test_an_unknown_status_leads_to_another_solve(monkeypatch):
    replace_solver(monkeypatch, unknown)
    assert proven(line(), "milp") == 170


def test_a_run_without_a_proof_says_why(monkeypatch):
    replace_solver(monkeypatch, unknown, unknown)
    context = solve(line(), "milp")
    assert (context.objective, context.bound) == (None, None)
    assert recorded(context, "message") == ["no proof: the status is Unknown"]


def test_a_proof_that_a_solution_refutes_is_dropped(monkeypatch):
    def infeasible(*_):
        return Answer(Ending.INFEASIBLE)

    wide = by_lanes([1e7, 1], [{}], [[1, 1]])
    wide_start, start = solve(wide, "milp").solution, solve(line(), "milp").solution
    replace_solver(monkeypatch, infeasible)
    assert solve(line(), "milp", start=start).bound == pytest.approx(170)
    replace_solver(monkeypatch, infeasible, infeasible)
    context = solve(wide, "milp", start=wide_start)
    assert context.bound is None
    assert "refutes" in recorded(context, "message")[0]
    with pytest.raises(WrongAnswer, match="false bound"):
        solve(line(), "milp", start=start)


def test_a_bound_far_below_the_expected_cost_does_not_count(monkeypatch):
    solve_matrix, solves = checked.solve_matrix, []

    def overstates_at_first(solver, matrix, request, check_clock):
        solves.append(request)
        if len(solves) == 1:
            request = replace(
                request, on_solution=lambda _: None, on_bound=lambda b: solves[0].on_bound(2 * b)
            )
        return solve_matrix(solver, matrix, request, check_clock)

    monkeypatch.setattr(checked, "solve_matrix", overstates_at_first)
    monkeypatch.setattr(checked.conditioning, "usual_cost", lambda _: (1e7, False))
    assert (solve(line(), "milp").bound or 0) <= 170


def test_infeasibility_is_still_proven_on_wide_demands(solver):
    document = by_lanes([6e6, 6e6, 6e6, 1], [{"capacity": 1e7}] * 2, np.ones((2, 4)).tolist())
    with pytest.raises(Infeasible, match="solver proved"):
        solve(document | {"parameters": {"single_source": True}}, "milp", {"solver": solver})


def test_the_reason_becomes_the_runs_message():
    Path("doubt.py").write_text(
        "import scnd_cli as scnd\n"
        "@scnd.method('facility-location')\n"
        "def doubt(network, options, context):\n"
        "    context.explain('no proof: just so')\n"
    )
    scnd(
        "solve",
        FAULTS / "tolerance.yaml",
        "--plugin=doubt.py",
        "--method=doubt",
        "--out=run.json",
        code=1,
    )
    assert json.loads(Path("run.json").read_text())["message"] == "no proof: just so"


def test_ml48_refuses_too_many_sets_of_levels():
    with pytest.raises(NotApplicable, match=r"up to 16 levels .* use m51 or best"):
        solve(fault("stack.json"), "ml48")
