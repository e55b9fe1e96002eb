"""Flows that are filled in are the best for the given sites, and the checker prices them."""

import itertools
import math
from dataclasses import replace

import pytest

from differential.problems.two_stage import brute_force
from helpers import two_stage
from helpers.records import run as record
from helpers.running import OPTIMA, case, solve
from scnd_cli.core.completion import CompletableProblem, Remainder
from scnd_cli.core.errors import Infeasible, InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.running.pricing import price


@pytest.fixture(autouse=True)
def _in_process(monkeypatch):
    """The subproblem still goes through its rows, as it does on its way to a worker."""

    def run_once(instance, call, limits, _seed):
        rows = {name: table.rows() for name, table in instance.canonical.tables.items()}
        document = instance.header() | rows
        try:
            instance.problem.screen(parse_instance(document).network())
            context = solve(document, call.method, **limits.plain())
        except Infeasible as reason:
            return record(status="infeasible", message=str(reason))
        cost = instance.problem.verify(instance.network(), context.solution).objective
        return record(cost, context.bound, solution=context.solution)

    monkeypatch.setattr("scnd_cli.experiment.running.pricing.run_once", run_once)


def optimal(name, *tables):
    solution = case(f"{name}.solution")
    return {table: solution[table] for table in tables if table in solution}


@pytest.mark.parametrize("name", OPTIMA)
def test_the_optimal_sites_alone_cost_the_optimum(name):
    priced = price(parse_instance(case(name)), optimal(name, "sites", "suppliers"), fill=True)
    assert priced.status == "feasible"
    assert priced.verdict.objective == pytest.approx(OPTIMA[name], rel=1e-6)
    assert priced.proven
    assert {"outbound", "routes"} & set(priced.filled)
    assert "levels" not in priced.filled


@pytest.mark.parametrize("name", ["two-stage-stacked", "delivery-delay", "quantity-discount"])
def test_given_customers_stay_with_their_sites_and_the_supply_is_found(name):
    given = optimal(name, "sites", "outbound")
    priced = price(parse_instance(case(name)), given, fill=True)
    assert priced.verdict.objective == pytest.approx(OPTIMA[name], rel=1e-6)
    assert set(priced.filled) - {"suppliers"} == {"inbound"}
    assert priced.solution["outbound"] == given["outbound"]


@pytest.mark.parametrize("name", ["facility-location", "two-stage-stacked"])
def test_levels_that_are_left_out_are_chosen(name):
    sites = [{"site": site} for site in {row["site"] for row in optimal(name, "sites")["sites"]}]
    priced = price(parse_instance(case(name)), {"sites": sites}, fill=True)
    assert priced.verdict.objective == pytest.approx(OPTIMA[name], rel=1e-6)
    assert priced.filled[0] == "levels"


@pytest.mark.parametrize("seed", range(7))
def test_the_cheapest_of_all_priced_designs_is_the_optimum(seed):
    document = two_stage.random_network(seed, most=(2, 2, 3))
    instance, costs = parse_instance(document), [math.inf]
    builds = [
        (k, {k: row[k], "level": row["level"]})
        for k, table in (("site", "levels"), ("supplier", "supplier_levels"))
        for row in document[table]
    ]
    for size in range(2, len(builds) + 1):
        for chosen in itertools.combinations(builds, size):
            design = {
                f"{k}s": [row for kind, row in chosen if kind == k] for k in ("site", "supplier")
            }
            if all(design.values()):
                priced = price(instance, design, fill=True)
                if priced.verdict.feasible:
                    assert len(priced.solution["sites"] + priced.solution["suppliers"]) == size
                    costs.append(priced.verdict.objective)
    assert min(costs) == pytest.approx(brute_force(document), rel=1e-6)


def test_a_site_ships_nothing_before_its_period_and_a_shortage_names_the_period():
    instance = parse_instance(case("quantity-discount"))
    sites = [{"site": row["id"]} for row in case("quantity-discount")["sites"]]
    sites[0]["period"], sites[1]["period"] = 3, 5
    priced = price(instance, {"sites": sites}, fill=True)
    assert priced.status == "feasible"
    assert priced.verdict.objective > OPTIMA["quantity-discount"]
    late = price(instance, {"sites": [row | {"period": 2} for row in sites]}, fill=True)
    assert "in period 1, " in late.verdict.violations[0]


TOWN = {
    "problem": "two-stage",
    "customers": [{"id": "C", "x": 0, "y": 0, "demand": 10}],
    "sites": [
        {"id": "A", "name": "Leeds", "x": 1, "y": 0, "capacity": 6, "fixed_cost": 100},
        {"id": "B", "x": 2, "y": 0, "fixed_cost": 7, "force": "closed"},
    ],
    "suppliers": [{"id": "S", "x": 3, "y": 0}],
}


@pytest.mark.parametrize(
    ("solution", "cost", "words"),
    [
        ({"sites": [{"site": "A"}]}, None, "total capacity of 6, which is 4 short"),
        ({"sites": [{"site": "Leeds"}]}, None, "but is the name of 'A'"),
        ({"sites": [{"site": "A"}] * 2}, None, "is built twice"),
        ({"sites": [{"site": "B"}]}, 37, "is forced closed, but is built"),
        (
            {"sites": [{"site": "A"}], "outbound": [{"site": "A", "customer": "C"}]},
            130,
            "above its capacity of 6",
        ),
    ],
)
def test_a_network_that_breaks_a_rule_is_told_which(solution, cost, words):
    priced = price(parse_instance(TOWN), solution, fill=True)
    assert (priced.status, priced.verdict.objective) == ("infeasible", cost)
    assert words in priced.verdict.violations[0]


def test_nothing_is_filled_in_unasked_and_best_flows_replaces_poor_ones():
    instance, given = parse_instance(case()), optimal("facility-location", "sites")
    assert price(instance, given).status == "infeasible"
    given["outbound"] = [
        {"site": given["sites"][0]["site"], "customer": case()["customers"][0]["id"]}
    ]
    assert not price(instance, given, fill=True).filled
    best = price(instance, given, best_flows=True).verdict.objective
    assert best == pytest.approx(OPTIMA["facility-location"])


def test_a_search_without_an_answer_is_no_proof(monkeypatch):
    nothing = record(status="no_solution")
    monkeypatch.setattr("scnd_cli.experiment.running.pricing.run_once", lambda *_: nothing)
    priced = price(parse_instance(case()), optimal("facility-location", "sites"), fill=True)
    assert (priced.status, priced.verdict.feasible) == ("undecided", False)


def test_a_problem_without_flow_subproblems_says_what_to_list():
    instance, warnings = parse_instance(case()), []
    bare = replace(instance.problem, flow_subproblems=None)
    instance, given = replace(instance, problem=bare), optimal("facility-location", "sites")
    assert price(instance, given, fill=True, warn=warnings.append).status == "infeasible"
    assert "list all of: sites, outbound" in warnings[0]
    with pytest.raises(InputError, match="cannot find the flows"):
        price(instance, given, best_flows=True)


def test_a_plug_in_of_the_first_release_still_has_its_flows_filled_in():
    instance = parse_instance(case())
    names = ("name", "summary", "parameters", "tables", "solution_tables", "load", "check")

    def remainders(whole, _given):
        return [Remainder(whole, lambda found: {"outbound": found["outbound"]}, "milp")]

    fields = {name: getattr(instance.problem, name) for name in names}
    instance = replace(instance, problem=CompletableProblem(**fields, remainders=remainders))
    priced = price(instance, optimal("facility-location", "sites"), fill=True)
    assert priced.verdict.objective == pytest.approx(OPTIMA["facility-location"])
