"""The network-design checker on solutions that can be priced by hand, and on broken ones."""

import pytest

from helpers.network_design import LINE_SOLUTION, line, network_of, with_site
from helpers.running import OPTIMA, case, verify
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.running.pricing import price
from scnd_cli.problems.network_design.feasibility import screen

PERIODS = [{"id": "a"}, {"id": "b", "discount": 0.5}, {"id": "c", "discount": 0.25}]
SCENARIOS = [{"id": "calm", "probability": 0.75}, {"id": "flood", "probability": 0.25}]
FAR = {"site": "A", "customer": "far", "quantity": 10}


def changed(**tables):
    return LINE_SOLUTION | tables


def test_the_cost_parts_and_the_open_sites():
    verdict = verify(with_site(line(), "A", capacity=25), LINE_SOLUTION)
    parts = {name: cost for name, cost in verdict.costs.items() if cost}
    assert parts == {"fixed": 70, "production": 40, "transfers": 100, "outbound": 120}
    assert verdict.stats["sites"][1] == {"site": "A", "name": "Aston", "load": 20, "capacity": 25}


def test_opening_closing_and_reopening_are_discounted():
    document = line(periods=PERIODS, demand=[{"demand": 0}])
    document = with_site(document, "A", opening_cost=8, closing_cost=4)
    document = with_site(document, "B", existing=True, opening_cost=1000, closing_cost=7)
    sites = [{"site": "A", "period": "a"}, {"site": "A", "period": "c"}]
    costs = verify(document, {"sites": sites}).costs
    assert (costs["fixed"], costs["opening"], costs["closing"]) == (75, 8 + 2, 7 + 2)


@pytest.mark.parametrize(("rate", "yearly"), [(0, 100), (0.1, 162.7453949)])
def test_a_horizon_makes_an_annuity(rate, yearly):
    document = line(parameters={"horizon": 10, "interest_rate": rate})
    verdict = verify(with_site(document, "A", opening_cost=1000), LINE_SOLUTION)
    assert verdict.costs["opening"] == pytest.approx(yearly)


@pytest.mark.parametrize(
    ("document", "solution", "message"),
    [
        (line(), changed(sites=[{"site": "P"}]), "'A' ships a weight of 20, but is not open"),
        (line(), changed(sites=[{"site": "A"}] * 2), "'A' is listed twice"),
        (line(), changed(sites=[{"site": "Q"}]), "'Q' is not in the instance"),
        (line(), changed(transfers=[]), "ships 20, but receives 0 and can make 0"),
        (line(), changed(transfers=[{"from": "P", "to": "A", "quantity": 21}]), "receives 21"),
        (line(), changed(transfers=[{"from": "A", "to": "B", "quantity": 1}]), "has no lane"),
        (line(), changed(outbound=[FAR]), "'near' gets 0, but its demand is 10"),
        (line(), changed(outbound=[FAR, FAR]), "to customer 'far' is listed twice"),
        (line(), changed(outbound=[FAR | {"quantity": -1}]), "negative"),
        (line(), changed(outbound=[FAR | {"period": "x"}]), "'x' under period"),
        (line(periods=PERIODS), LINE_SOLUTION, "rows without a period"),
        (line(demand=[{"demand": 9, "unmet_cost": 1}]), LINE_SOLUTION, "gets 10, but its demand"),
        (with_site(line(), "A", capacity=19.9999), LINE_SOLUTION, "above its capacity"),
        (with_site(line(), "A", min_throughput=21), LINE_SOLUTION, "below its minimum"),
        (with_site(line(), "B", force="open"), LINE_SOLUTION, "forced open"),
        (with_site(line(), "A", force="closed"), LINE_SOLUTION, "forced closed"),
        (line(outages=[{"site": "A", "available": 0}]), LINE_SOLUTION, "above its capacity, 0"),
        (line(handling=[{"site": "A", "capacity": 0}]), LINE_SOLUTION, "handling capacity"),
        (line(production=[{"site": "P", "capacity": 15}]), LINE_SOLUTION, "can make 15"),
        (line(counts=[{"group": "depot", "min_open": 2}]), LINE_SOLUTION, "open, below 2"),
        (line(counts=[{"max_open": 1}]), LINE_SOLUTION, "2 sites are open, above 1"),
        (line(service=[{"distance": 5, "share": 0.6}]), LINE_SOLUTION, "a share of 0.5"),
        (line(parameters={"max_distance": 15, "distance_scale": 2}), LINE_SOLUTION, "no lane"),
        (
            line(parameters={"carbon_cap": 119}, outbound=[{"emissions": 1}]),
            LINE_SOLUTION,
            "emissions are 120",
        ),
        (
            line(parameters={"single_source": True}, outbound=[{"cost": 1}]),
            changed(outbound=[FAR | {"quantity": 5}, FAR | {"site": "P", "quantity": 5}]),
            "'far' needs a single source",
        ),
        (
            line(transfers=[{"cost": 0}]),
            changed(
                transfers=[
                    {"from": "P", "to": "A", "quantity": 21},
                    {"from": "A", "to": "P", "quantity": 1},
                ]
            ),
            "above all demand, 20",
        ),
    ],
)
def test_a_broken_rule_is_found(document, solution, message):
    assert message in "; ".join(verify(document, solution).violations)


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (
            line(
                products=[{"id": "tea"}, {"id": "jam"}],
                production=[{"site": "P", "product": "tea"}],
            ),
            "nothing makes product 'jam'",
        ),
        (with_site(line(), "P", force="closed"), "'P' is forced closed"),
        (
            line(parameters={"max_distance": 1}),
            "customer 'near' is out of reach.*max_distance of 1",
        ),
        (line(transfers=[{"from": "A", "to": "B"}]), "no site with a lane there can get"),
        (
            line(
                periods=PERIODS,
                scenarios=SCENARIOS,
                levels=[{"site": site, "level": "one", "capacity": 12} for site in "AB"],
                outages=[{"site": "B", "period": "b", "scenario": "flood", "available": 0.5}],
            ),
            "^period 'b', scenario 'flood': total demand is 20, .* 18, which is 2 short$",
        ),
        (line(production=[{"site": "P", "capacity": 15}]), "can make only 15, which is 5 short"),
        (
            line(handling=[{"site": "depot", "capacity": 15}], counts=[{"max_open": 1}]),
            "with at most 1 sites open, can deliver only 15",
        ),
        (
            with_site(line(parameters={"max_distance": 5}), "A", capacity=6),
            r"'near' needs a weight of 10, .* only by site 'A' \(Aston\), .* 4 short",
        ),
        (line(counts=[{"group": "depot", "min_open": 3}]), "only 2 can be"),
        (line(service=[{"distance": 1, "share": 0.6}]), "only 0.5 of the demanded weight"),
        (line(parameters={"carbon_cap": 19}, outbound=[{"emissions": 1}]), "emits 20"),
        (with_site(line(), "A", force="open", min_throughput=30), "minimum throughput above"),
        (
            line(parameters={"single_source": True}, handling=[{"site": "depot", "capacity": 9}]),
            "need a single source",
        ),
    ],
)
def test_an_infeasible_network_gets_its_reason(document, reason):
    with pytest.raises(Infeasible, match=reason):
        screen(network_of(document))


@pytest.mark.parametrize("kept", [["sites"], ["sites", "outbound"]])
def test_verify_fills_in_the_flows(kept):
    name = "network-design-everything"
    given = {table: case(f"{name}.solution")[table] for table in kept}
    priced = price(parse_instance(case(name)), given, fill=True)
    assert priced.verdict.violations == []
    assert priced.verdict.objective == pytest.approx(OPTIMA[name], rel=1e-6)
    assert priced.proven


def test_verify_chooses_a_level_that_is_left_out():
    levels = [
        {"site": "A", "level": "small", "capacity": 15},
        {"site": "A", "level": "large", "fixed_cost": 60},
    ]
    instance = parse_instance(with_site(line(levels=levels), "A", fixed_cost=None))
    priced = price(instance, {"sites": LINE_SOLUTION["sites"]}, fill=True)
    assert priced.verdict.objective == pytest.approx(330)
    assert {"site": "A", "level": "large"} in priced.solution["sites"]
