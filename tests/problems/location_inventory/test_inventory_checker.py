"""The instance's rules, and the checker against sums done by hand and against the thesis."""

import math
from pathlib import Path

import pytest

from helpers.inventory import design
from helpers.running import generated, read_csv, verify
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.sources import GeneratorSource

TABLE_5_6 = {
    1: "1 2 27 31 33 44 46 63 79 80",
    3: "3 7 9 10 15 20 26 32 35 43 45 48 64",
    12: "4 8 12 13 21 23 25 30 36 47 49 56 62 65 72 73 75 76",
    54: "11 14 16 17 22 34 39 41 54 59 67 77 81",
    71: "5 6 18 19 24 28 29 37 38 40 42 50 51 52 53 55 57 58 60 61 66 68 69 70 71 74 78",
}


def two_towns():
    """At A with both towns, the ratios are 2 / (100 x 4) for tea and 8 / (25 x 1) for rice."""
    towns = [{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 10, "y": 0}]
    return {
        "problem": "location-inventory",
        "parameters": {"inbound_rate": 0.5},
        "customers": [dict(town) for town in towns],
        "sites": [t | {"fixed_cost": 70, "lead_time": 0.25, "order_cost": 48} for t in towns],
        "suppliers": [{"id": "S", "x": 0, "y": 4}],
        "items": [
            {"id": "tea", "holding_cost": 4, "safety_factor": 2},
            {"id": "rice", "holding_cost": 1, "safety_factor": 1, "shipping_factor": 2},
        ],
        "demand": [
            {"customer": "A", "item": "tea", "mean": 64, "sd": 3},
            {"customer": "B", "item": "tea", "mean": 36, "sd": 4},
            {"customer": "B", "item": "rice", "mean": 25, "sd": 6},
        ],
        "item_order_costs": [
            {"site": site, "item": item, "cost": cost}
            for site in "AB"
            for item, cost in (("tea", 2), ("rice", 8))
        ],
    }


ALL_AT_A = design({"A": "A", "B": "A"})


def base_item(document, solution=ALL_AT_A):
    return verify(document, solution).stats["sites"][0]["base_item"]


def test_costs_and_policy_match_the_sums_by_hand():
    verdict = verify(two_towns(), ALL_AT_A)
    assert verdict.violations == []
    assert verdict.costs == pytest.approx(
        {"shipping": 2 * 150 + 10 * 86, "fixed": 70, "safety_stock": 20 + 3, "ordering": 200 + 20}
    )
    cycle = math.sqrt(2 * (48 + 2 + 8 / 2) / (400 + 2 * 25))  # m = sqrt(0.32 x 400 / 50) = 1.6
    assert verdict.stats["sites"][0]["base_cycle"] == pytest.approx(cycle)
    figures = ("multiple", "order_size", "safety_stock")
    assert [[row[name] for name in figures] for row in verdict.stats["policies"]] == [
        pytest.approx([1, 100 * cycle, 5]),
        pytest.approx([2, 50 * cycle, 3]),
    ]


def test_the_weights_scale_shipping_and_holding():
    document = two_towns()
    document["parameters"] |= {"transport_weight": 3, "inventory_weight": 4}
    assert verify(document, ALL_AT_A).costs == pytest.approx(
        {"shipping": 3 * 1160, "fixed": 70, "safety_stock": 4 * 23, "ordering": 2 * 220}
    )


@pytest.mark.parametrize("rice_value", [64, 64 * (1 + 1e-13)])
def test_a_tie_for_base_item_goes_to_the_first_row(rice_value):
    document = two_towns()
    document["items"][1]["unit_value"] = rice_value
    flipped = document | {"items": document["items"][::-1]}
    assert (base_item(document), base_item(flipped)) == ("tea", "rice")
    assert parse_instance(document).canonical.network().items.ids == ["tea", "rice"]
    assert parse_instance(document).hash != parse_instance(flipped).hash


def test_an_item_without_demand_at_a_site_is_not_its_base_item():
    document = two_towns()
    document["item_order_costs"][1]["cost"] = 0
    assert base_item(document) == "rice"
    assert base_item(document, design({"A": "A", "B": "B"})) == "tea"


def test_a_trace_of_a_share_does_not_choose_the_base_item():
    document, solution = two_towns(), design({"A": "A", "B": "B"})
    document["item_order_costs"][1]["cost"] = 0
    clean = verify(document, solution)
    solution["outbound"].append({"site": "A", "customer": "B", "share": 1e-9})
    assert verify(document, solution).costs == clean.costs


def test_a_policy_leaves_out_what_free_holding_leaves_open():
    document = two_towns()
    document["parameters"]["inventory_weight"] = 0
    stats = verify(document, ALL_AT_A).stats
    assert "base_cycle" not in stats["sites"][0]
    assert [row.get("order_size") for row in stats["policies"]] == [None, None]


def test_an_open_site_must_serve_itself():
    solution = ALL_AT_A | {"sites": [{"site": "A"}, {"site": "B"}]}
    verdict = verify(two_towns(), solution)
    assert verdict.violations == ["site 'B' is open, but does not serve its own customer 'B'"]
    assert verdict.costs["fixed"] == 140
    elsewhere, idle = two_towns(), two_towns()
    elsewhere["sites"][1]["y"] = 1
    del idle["demand"][1:]
    assert verify(elsewhere, solution).feasible
    assert verify(idle, solution).feasible


@pytest.mark.parametrize(
    ("rows", "violation"),
    [
        ([("A", "A", 1)], "sum to 0"),
        ([("A", "A", 1), ("A", "B", 0.5), ("B", "B", 0.5)], "has 2 sites"),
        ([("A", "A", 1), ("B", "B", 1)], "but is not open"),
        ([("A", "A", 1), ("A", "B", 1), ("A", "Z", 1)], "'Z' is not in the instance"),
        ([], "does not serve its own"),
    ],
)
def test_broken_solutions_are_rejected(rows, violation):
    outbound = [dict(zip(("site", "customer", "share"), row, strict=True)) for row in rows]
    verdict = verify(two_towns(), {"sites": [{"site": "A"}], "outbound": outbound})
    assert any(violation in text for text in verdict.violations)


def by_level(level):
    return lambda d: d["items"][0].update(safety_factor=None, service_level=level)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        *(
            (by_level(x), f"row 1, column service_level: {x} is not above 0")
            for x in (0, 1, -1, 95)
        ),
        (by_level(None), "'tea' has neither safety_factor nor service_level"),
        (lambda d: d["items"][0].update(service_level=0.9), "'tea' has both"),
        (lambda d: d["demand"][1].update(sd=-4), "row 2, column sd: -4 is negative"),
        (lambda d: d["demand"][1].update(mean=0), "column sd: it is 4, but the mean is 0"),
        (lambda d: d["demand"][1].update(item="tee"), "Did you mean 'tea'"),
        (lambda d: d["suppliers"].append({"id": "T"}), "row 2: 'T' is a second supplier"),
        (lambda d: d["sites"][1].pop("order_cost"), "row 2, column order_cost: it is blank"),
        (lambda d: d["item_order_costs"].pop(), "site 'B' has no order cost for item 'rice'"),
    ],
)
def test_bad_input_is_named(spoil, message):
    spoil(document := two_towns())
    with pytest.raises(InputError, match=message):
        parse_instance(document).network()


@pytest.mark.parametrize(("level", "factor", "warnings"), [(0.975, 1.959964, 0), (0.3, 0, 1)])
def test_a_service_level_gives_the_safety_factor(level, factor, warnings):
    by_level(level)(document := two_towns())
    network = parse_instance(document).network((heard := []).append)
    assert network.items.safety_factor[0] == pytest.approx(factor)
    assert len(heard) == warnings


def test_a_site_without_a_lane_to_itself_is_warned_of():
    lanes = [{"site": site, "customer": "A", "cost": 1} for site in "AB"]
    parse_instance(two_towns() | {"outbound": lanes}).network((heard := []).append)
    assert "such as 'B'. They cannot open" in heard[-1]


def test_table_5_6_costs_what_the_thesis_says_and_gives_table_5_8():
    solution = design({city: site for site, own in TABLE_5_6.items() for city in own.split()})
    verdict = verify(generated("turkey-81", distances="thesis"), solution)
    assert verdict.objective == pytest.approx(2_553_300.02, abs=0.005)
    stats = verdict.stats
    assert stats["site_names"] == ["Adana", "Afyon", "Bingöl", "Sakarya", "Kırıkkale"]  # noqa: RUF001
    assert stats["assignments"] == [f"{site}: {own}" for site, own in TABLE_5_6.items()]
    assert stats["demand_shares"][0] == "1: 15.83%"
    farther = [int(text.split()[0]) for text in stats["not_nearest_customers"]]
    assert farther == [10, 24, 28, 29, 42, 51, 53, 61, 63, 69, 70, 74, 78]  # It omits the last two.
    printed = verify(generated("turkey-81"), solution)
    assert printed.objective == pytest.approx(2_582_041.46, abs=0.005)


def test_the_166_published_breakdowns_are_matched():
    """The costs are the thesis's. The assignments were inferred from them."""
    rows, networks = read_csv(Path(__file__).with_name("breakdowns.csv")), {}
    assert len(rows) == 166
    for row in rows:
        settings = {key: value for key, value in row.items() if "weight" in key}
        if (key := tuple(settings.values())) not in networks:
            instance = GeneratorSource("turkey-81", settings | {"distances": "thesis"}).load()
            networks[key] = instance.network()
        solution = design(dict(enumerate(row["assignment"].split(), start=1)))
        verdict = instance.problem.verify(networks[key], solution)
        assert verdict.feasible
        safety = 0.004 * max(1, float(row["inventory_weight"]))
        precision = {"shipping": 1e-6, "fixed": 0, "ordering": 0.001, "safety_stock": safety}
        for part, allowed in precision.items():
            assert verdict.costs[part] == pytest.approx(float(row[part]), abs=min(allowed, 0.22))


@pytest.mark.parametrize(
    ("generator", "settings", "frozen"),
    [
        ("turkey-81", {}, "a6725efc02258fa231de"),
        ("random-cities", {"cities": 30, "items": 6, "item_spread": 0.5}, "fc03155579cc2756393f"),
    ],
)
def test_a_generator_never_changes(generator, settings, frozen):
    assert GeneratorSource(generator, settings).load().hash == frozen
