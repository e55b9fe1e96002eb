"""What comes with network-design: conversion, Mauri's files, extensions, and uncertainty."""

import json
import re

import pytest
import yaml

import scnd_cli as api
from helpers.network_design import line, with_site
from helpers.running import CASES, OPTIMA, case, scnd, solve, write
from scnd_cli.core.bundled import bundled
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import converted, parse_instance
from scnd_cli.formats.instances import read_instance


def optimum(instance):
    return solve(instance.header() | dict(instance.tables), "best", gap_tolerance=0).objective


@pytest.mark.parametrize(
    "name", ["facility-location", "facility-location-single-source", "two-stage"]
)
def test_a_converted_case_has_the_same_optimum(name):
    instance = converted(parse_instance(case(name)), "network-design")
    assert optimum(instance) == pytest.approx(OPTIMA[name], rel=1e-6)


def test_conversion_keeps_numbered_places_apart_and_sites_without_a_level_closed():
    def numbered(*places):
        return [{"id": at + 1, "x": x, "y": 1, **cells} for at, (x, cells) in enumerate(places)]

    source = parse_instance(
        {
            "problem": "two-stage",
            "parameters": {"inbound_rate": 0.5, "distance_scale": 2, "max_distance": 30},
            "customers": numbered((3, {"demand": 4}), (9, {"demand": 6})),
            "sites": numbered((2, {}), (8, {}), (5, {})),
            "suppliers": numbered((0, {"capacity": 7, "fixed_cost": 3}), (20, {})),
            "levels": [{"site": site, "level": "one", "fixed_cost": 40} for site in (1, 2)],
        }
    )
    assert optimum(converted(source, "network-design")) == pytest.approx(optimum(source))


def test_conversion_keeps_a_count_of_sites():
    source = parse_instance(case("facility-location"), {"open_sites": 4})
    assert optimum(converted(source, "network-design")) == pytest.approx(optimum(source))


@pytest.mark.parametrize(
    ("name", "target", "words"),
    [
        ("two-stage-stacked", "network-design", "stack_levels"),
        ("perl-12", "network-design", "vehicle routes"),
        ("two-stage", "facility-location", "Choose from: network-design"),
    ],
)
def test_conversion_says_what_does_not_fit(name, target, words):
    with pytest.raises(InputError, match=words):
        converted(parse_instance(case(name)), target)


def test_the_command_converts():
    scnd("convert", CASES / "two-stage.json", "net.xlsx", "--problem", "network-design")
    assert optimum(api.load("net.xlsx")) == pytest.approx(OPTIMA["two-stage"], rel=1e-6)


def test_a_file_of_mauri_is_read_by_product():
    text = "1 2 2 2\n3 4\n5 6\n9 12 50\n1 2\n3 4\n8 10 20\n7 11 30\n1 2\n3 4\n5 6\n7 8\n"
    instance = read_instance(write("file.txt", text))
    network = instance.network()
    assert network.sites == ["P1", "D1", "D2"]
    assert network.handling_capacity[2].tolist() == [7, 11]
    assert network.outbound_cost[2].tolist() == [[3, 4], [7, 8]]
    assert optimum(instance) == 50 + 20 + (8 * 1 + 10 * 3) + (3 + 10 + 20 + 36)


def test_the_example_workbook_uses_groups_and_blanks():
    instance = read_instance(bundled("instances") / "spreadsheet" / "two-products.xlsx")
    assert len(instance.tables["outbound"]) < len(instance.tables["sites"])
    assert solve(instance.header() | dict(instance.tables), "best").proven


EXTENSION = """
import scnd_cli as scnd


@scnd.formulation("network-design", extends="strong", exact=False)
def limited(network, options, model):
    model.add(model.load[0, 0, network.sites.index("A")] <= 5)
    model.add(model.open[0, network.sites.index("A")] >= 1)
    model.add(model.outbound[0, 0, :, 0, :].sum() >= model.made.sum())
"""


def test_a_formulation_can_be_extended():
    run = api.solve(line(), "limited", plugins=[write("limited.py", EXTENSION)])
    assert run.objective == pytest.approx(170 + 40 + (5 * 5 + 15 * 10) + (5 * 2 + 5 * 8))


def flood(**changes):
    """Depot A is lost in the flood, which the mean scenario hides, as A is unlimited."""
    scenarios = [{"id": "calm", "probability": 0.75}, {"id": "flood", "probability": 0.25}]
    outages = [{"site": "A", "scenario": "flood", "available": 0}]
    return line(scenarios=scenarios, outages=outages, **changes)


def test_what_uncertainty_costs():
    """A alone costs 330, or 70 + 20 x 100 in the flood. B alone costs 430, and both 380 or 490."""
    path = write("flood.json", flood(parameters={"unmet_cost": 100}))
    found = json.loads(scnd("uncertainty", path, "--json").stdout)
    figures = {
        "expected_cost": 0.75 * 380 + 0.25 * 490,
        "mean_design_cost": 0.75 * 330 + 0.25 * 2070,
        "foreseen_cost": 0.75 * 330 + 0.25 * 430,
        "value_of_stochastic_solution": 765 - 407.5,
        "value_of_perfect_information": 407.5 - 355,
    }
    for name, value in figures.items():
        assert found[name]["value"] == pytest.approx(value)
        assert value - 0.1 <= found[name]["low"] <= found[name]["high"] <= value + 0.1
    assert [one["cost"]["value"] for one in found["scenarios"]] == pytest.approx([380, 490])


def test_a_design_for_the_mean_that_fails_has_no_finite_cost():
    found = api.uncertainty(with_site(flood(), "P", force="open"))
    assert found.value_of_stochastic_solution.value is None
    assert "scenario 'flood'" in found.notes[0]
    assert found.value_of_perfect_information.value == pytest.approx(52.5)


def test_uncertainty_needs_scenarios():
    with pytest.raises(InputError, match="two or more scenarios"):
        api.uncertainty(line())


def test_each_step_of_the_docs_study_has_a_solution():
    page = (CASES.parents[1] / "docs/problems/network-design.md").read_text("utf-8")
    document = {}
    for step in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL):
        document |= yaml.safe_load(step)
        assert solve(document, "strong").proven


@pytest.mark.parametrize(
    "parameters",
    [{"outbound_per": "customer"}, {"distance_rounding": "down", "distance_scale": 0.05}],
)
def test_conversion_keeps_costs_that_no_rate_can_state(parameters):
    source = api.generate("pallet-levels", customers=8, sites=3, **parameters)
    document = source.header() | source.tables
    target = converted(source, "network-design")
    cost = solve(target.header() | target.tables, "strong").objective
    assert cost == pytest.approx(solve(document, "strong").objective, rel=1e-4)
