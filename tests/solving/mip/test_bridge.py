"""Every installed solver must tell the same true story, on either version of PuLP."""

import json
import tempfile
from pathlib import Path

import highspy
import numpy as np
import pytest

from helpers.location import assert_encodes, line, pallets
from helpers.running import OPTIMA, case, generated, recorded, solve
from scnd_cli.core.errors import Infeasible, InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.registry import find_method
from scnd_cli.solving.mip.bridge import solvers
from scnd_cli.solving.mip.bridge.cbc import bound_in_time
from scnd_cli.solving.mip.bridge.model import Model, weighted
from scnd_cli.solving.mip.request import Ending, Request

FAULTS = Path(__file__).parents[2] / "faults" / "numbers"
NAME = "facility-location-single-source"


def market_split(*, slack):
    """Equations in 50 binaries that take solvers hours. With slack, any point is feasible."""
    matrix = np.random.default_rng(1).integers(0, 100, (6, 50)).astype(float)
    model = Model(relax=False)
    x = model.variables("x", [(j,) for j in range(50)], binary=True)
    misses = model.variables("miss", [(k,) for k in range(12)])
    for row, over, under in zip(matrix, misses[:6], misses[6:], strict=True):
        model.add(weighted(x, row) + (over - under if slack else 0) == float(row.sum() // 2))
    model.minimise(weighted([*misses, x[0]], np.ones(13)))
    return model, matrix


def ask(solver, model, seconds=60, **changes):
    points, bounds = [], []
    request = {
        "gap": 0,
        "nodes": None,
        "threads": 1,
        "seed": 1,
        "remaining": lambda: seconds,
    } | changes
    answer = solvers.find_solver(solver)(
        model, Request(on_solution=points.append, on_bound=bounds.append, **request)
    )
    return answer, points, bounds


def test_the_optimum_with_its_bound_and_model(solver):
    context = solve(case(NAME), "milp", {"solver": solver}, gap_tolerance=0)
    assert context.objective == pytest.approx(OPTIMA[NAME], abs=1e-3)
    assert context.bound == pytest.approx(OPTIMA[NAME], rel=1e-7)
    sizes, search = recorded(context, "model")
    assert sizes == {"variables": 110, "binaries": 85, "constraints": 47}
    assert search["nodes"] >= 0
    assert not recorded(context, "stopped_by")
    assert len(recorded(context, "build_seconds")) == 1


def test_split_shares_keep_their_digits(solver):
    context = solve(case(), "strong", {"solver": solver}, gap_tolerance=0)
    assert context.objective == pytest.approx(OPTIMA["facility-location"], abs=1e-3)


def test_relax_gives_the_lp_bound_and_no_solution(solver):
    context = solve(line(), "milp", {"solver": solver, "relax": True})
    assert context.solution is None
    assert context.bound == pytest.approx(120 + 60 * 0.5)


def test_a_model_without_costs(solver):
    sites = [{"id": "W", "x": 0, "y": 0}, {"id": "E", "x": 0, "y": 0}]
    context = solve(line(sites=sites, parameters={"outbound_rate": 0}), "milp", {"solver": solver})
    assert (context.objective, context.bound) == (0, 0)


def test_infeasibility_that_only_the_solver_sees(solver):
    document = line(parameters={"single_source": True})
    document["sites"][0]["capacity"], document["sites"][1]["capacity"] = 25, 39
    with pytest.raises(Infeasible, match="solver proved"):
        solve(document, "milp", {"solver": solver})


def test_a_time_out_with_an_incumbent_is_not_solved(solver):
    answer, points, bounds = ask(solver, market_split(slack=True)[0], seconds=1)
    assert answer.ending is Ending.TIME
    assert max(bounds) < points[-1][50:].sum()


def test_a_time_out_without_an_incumbent_is_neither_a_solution_nor_infeasible(solver):
    answer, points, _ = ask(solver, market_split(slack=False)[0], seconds=0.3)
    assert (answer.ending, points) == (Ending.TIME, [])


def test_a_node_limit(solver):
    answer, _, bounds = ask(solver, market_split(slack=True)[0], nodes=20)
    assert answer.ending is Ending.NODES
    assert answer.nodes >= 20
    assert max(bounds) < 1


def test_a_stop_on_a_loose_gap_keeps_the_true_bound(solver):
    document = pallets(customers=40, sites=12, seed=3)
    optimum = solve(document, "strong", gap_tolerance=0).objective
    context = solve(document, "milp", {"solver": solver, "stop_gap": 0.3})
    assert 0.7 * context.objective <= context.bound < optimum * (1 - 1e-4)
    assert recorded(context, "stopped_by") == ["stop_gap"]


def test_the_solver_uses_a_warm_start(solver):
    """No solver finds this planted solution by itself within one node."""
    _, matrix = market_split(slack=False)
    planted = np.random.default_rng(2).integers(0, 2, 50).astype(float)
    model = Model(relax=False)
    x = model.variables("x", [(j,) for j in range(50)], binary=True)
    for row in matrix:
        model.add(weighted(x, row) == float(row @ planted))
    model.minimise(weighted(x, np.ones(50)))
    assert ask(solver, model, nodes=1, start=planted)[1][-1] == pytest.approx(planted, abs=1e-6)


@pytest.mark.parametrize("name", list(OPTIMA)[:2])
def test_a_solution_is_encoded_as_a_feasible_point(name):
    from scnd_cli.problems.facility_location.methods.strong import StrongOptions, build

    model = Model(relax=False)
    translation = build(model, parse_instance(case(name)).network(), StrongOptions())
    solution = solve(case(name), "strong", gap_tolerance=0).solution
    assert_encodes(model, translation, solution, OPTIMA[name])


def test_a_constant_in_the_objective_is_kept_from_the_solver(solver):
    model = Model(relax=False)
    (x,) = model.variables("x", [(0,)], binary=True)
    model.add(2 * x >= 1)
    model.minimise(3 * x + 1000)
    assert model.cost(max(ask(solver, model)[2])) == pytest.approx(1003)


def test_an_error_in_a_callback_comes_through(solver):
    def refuse(_):
        raise ZeroDivisionError

    request = Request(
        remaining=lambda: 2,
        on_solution=refuse,
        on_bound=lambda _: None,
        gap=0,
        nodes=50,
        threads=1,
        seed=1,
    )
    with pytest.raises(ZeroDivisionError):
        solvers.find_solver(solver)(market_split(slack=True)[0], request)


def test_a_space_in_the_temporary_folder(solver, tmp_path, monkeypatch):
    (tmp_path / "a b").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "a b"))
    assert solve(line(), "milp", {"solver": solver}).objective == pytest.approx(170)


@pytest.mark.parametrize("name", list(solvers.INSTALLATION))
def test_an_absent_solver_says_how_to_install_it(name, monkeypatch):
    monkeypatch.setattr(solvers, "installed_version", lambda _: None)
    with pytest.raises(InputError, match=f"'{name}' is not installed.*pip install"):
        solvers.solver_versions(name)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_an_exported_model_has_the_same_optimum(suffix, tmp_path):
    method = find_method("facility-location", "strong")
    method.export(
        parse_instance(case(NAME)).network(), method.options(), tmp_path / f"model.{suffix}"
    )
    highs = highspy.Highs()
    highs.readModel(f"model.{suffix}")
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(OPTIMA[NAME])


@pytest.mark.parametrize("limits", [{"time_limit": 0.5}, {"time_limit": 1.5}, {"iterations": 1}])
def test_a_solver_that_is_stopped_early_gives_a_true_bound(solver, limits):
    document = json.loads((FAULTS / "cbcbox.json").read_text())
    context = solve(document, "milp", {"solver": solver}, **limits)
    assert (context.bound or 0) <= 32_920 * (1 + 1e-9)
    assert context.proven or recorded(context, "stopped_by") or context.remaining <= 0
    assert not recorded(context, "message")


@pytest.mark.parametrize(
    ("seconds", "bound"), [(2.45, 32_778.031), (2.39, 32_688.748), (1, 32_124.2), (0.1, None)]
)
def test_cbcs_bound_is_the_last_that_it_printed_in_time(seconds, bound):
    """In this log of cbcbox 2.929, 'Lower bound' is the incumbent, 10% above the optimum."""
    log = Path(__file__).with_name("cbcbox-stopped-in-root-cuts.txt").read_text()
    assert bound_in_time(log, seconds) == pytest.approx(bound, abs=0.06)


def test_highs_gets_its_columns_in_one_order_on_either_version_of_pulp():
    """With PuLP 4's own order, HiGHS passes another incumbent, of 572,719.06."""
    context = solve(generated("pallet-concave", example=2), "pwl", gap_tolerance=1e-6)
    assert context.objective == pytest.approx(573_279.80, abs=0.01)
