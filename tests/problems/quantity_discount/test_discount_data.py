"""The instance's rules, the checker and the generator."""

import numpy as np
import pytest

from helpers.running import case, verify
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.sources import GeneratorSource


def by_hand():
    return {
        "problem": "quantity-discount",
        "customers": [{"id": "C", "x": 0, "y": 0}],
        "sites": [
            {"id": "A", "x": 1, "y": 0, "capacity": 10, "fixed_cost": 100, "operating_cost": 7},
            {"id": "B", "x": 2, "y": 0, "fixed_cost": 200, "operating_cost": 9},
        ],
        "suppliers": [{"id": "S", "x": 5, "y": 0}],
        "demand": [{"customer": "C", "period": t, "demand": d} for t, d in ((1, 10), (2, 20))],
        "prices": [
            {"supplier": "S", "from_quantity": q, "unit_price": p} for q, p in ((0, 5), (12, 3))
        ],
    }


def design():
    flows = [("A", 1, 1), ("A", 2, 0.5), ("B", 2, 0.5)]
    return {
        "sites": [{"site": "A", "period": 1}, {"site": "B", "period": 2}],
        "outbound": [{"site": j, "customer": "C", "share": s, "period": t} for j, t, s in flows],
        "inbound": [{"supplier": "S", "site": j, "quantity": 10, "period": t} for j, t, _ in flows],
    }


def test_discounts_are_incremental_on_a_periods_total():
    verdict = verify(by_hand(), design())
    assert verdict.violations == []
    assert verdict.costs == {
        "opening": 300,
        "operating": 2 * 7 + 9,
        "purchase": 10 * 5 + (12 * 5 + 8 * 3),
        "inbound": 4 * 20 + 3 * 10,
        "outbound": 20 + 2 * 10,
    }


@pytest.mark.parametrize(
    ("table", "row", "change", "words", "priced"),
    [
        (
            "sites",
            0,
            {"period": 2},
            "period 1: site 'A' serves customer 'C' but is not open",
            False,
        ),
        ("sites", 1, {"site": "A"}, "site 'A' is built twice", False),
        ("sites", 1, {"site": "Z"}, "'Z' is not in the instance", False),
        ("sites", 1, {"period": 1.5}, "a period 1.5", False),
        ("outbound", 2, {"period": 3}, "they run from 1 to 2", False),
        ("outbound", 1, {"share": 0.6}, "period 2: site 'A' ships 12, above its capacity", True),
        ("outbound", 2, {"share": 0.4}, "period 2: the shares of customer 'C' sum to 0.9", True),
        ("outbound", 2, {"customer": "Z"}, "period 2: customer 'Z' is not in the instance", False),
        ("inbound", 0, {"quantity": 11}, "period 1: site 'A' receives 11, but ships 10", True),
        ("inbound", 2, {"period": 1}, "period 1: site 'B' receives 10, but ships 0", True),
        ("inbound", 0, {"quantity": -10}, "a negative quantity", False),
    ],
)
def test_broken_solutions(table, row, change, words, priced):
    solution = design()
    solution[table][row] |= change
    verdict = verify(by_hand(), solution)
    assert any(words in violation for violation in verdict.violations), verdict.violations
    assert (verdict.costs is not None) == priced


@pytest.mark.parametrize(
    ("force", "words"), [("open", "not open in period 1"), ("closed", "built")]
)
def test_force(force, words):
    document = by_hand()
    document["sites"][1]["force"] = force
    (violation,) = verify(document, design()).violations
    assert words in violation


@pytest.mark.parametrize(
    ("table", "row", "change", "words"),
    [
        (
            "prices",
            1,
            {"unit_price": 6},
            "row 2, column unit_price: the price of supplier 'S' rises",
        ),
        ("prices", 0, {"from_quantity": 3}, "start at 3, not at 0"),
        ("prices", 1, {"from_quantity": 0}, "rows 1 and 2"),
        ("demand", 1, {"period": 3}, "there is a period 3, but no period 2"),
        ("demand", 0, {"period": 1e12}, "there is a period 2, but no period 1"),
        ("demand", 0, {"period": 0}, "Give 1 or more"),
        ("demand", 1, {"period": 1.5}, "not a whole number"),
    ],
)
def test_bad_input(table, row, change, words):
    document = by_hand()
    document[table][row] |= change
    with pytest.raises(InputError, match=words):
        parse_instance(document).network()


def test_a_supplier_needs_prices():
    document = by_hand()
    document["suppliers"].append({"id": "T", "x": 0, "y": 0})
    with pytest.raises(InputError, match="'T' has no prices"):
        parse_instance(document).network()


def test_an_omitted_demand_is_zero_with_a_warning():
    document, warnings = case("quantity-discount"), []
    del document["demand"][0]
    assert parse_instance(document).network(warnings.append).demand[0, 0] == 0
    assert "omits 1 of 50" in warnings[0]


def bass(**options):
    return GeneratorSource(
        "bass", {"customers": 100, "sites": 25, "suppliers": 25} | options
    ).load()


def test_the_generator_is_frozen():
    assert (bass().hash, bass(demand="diffusion").hash) == (
        "6994690953dde8f11b87",
        "13a63ba3d9d2231cae2f",
    )


def test_the_generator_follows_the_thesis():
    network = bass().network()
    mean, steps = network.demand.sum(axis=1).mean(), network.steps
    assert network.levels.capacity.sum() == pytest.approx(6 * mean, rel=1e-4)
    assert network.levels.fixed_cost == pytest.approx(8e4 * network.levels.capacity**0.5, abs=1)
    prices, starts = steps.price.reshape(25, 4), steps.start.reshape(25, 4)
    for values, low, high in (
        (network.demand[0], 200, 600),
        (network.demand[1:] / network.demand[:-1], 0.8, 1.6),
        (network.operating_cost / network.levels.fixed_cost, 1 / 6, 1 / 3),
        (prices[:, 0], 190, 210),
        (prices[:, 1:] / prices[:, :-1], 0.9, 0.95),
        (starts[:, 1] / mean, 0.06, 0.12),
        (starts[:, 2:] / starts[:, 1:-1], 1.4, 1.6),
    ):
        assert low * 0.99 <= values.min() < values.max() <= high * 1.01


def test_a_scenario_only_scales_costs():
    base, scaled = bass().network(), bass(transport_scale=2, fixed_cost_scale=3).network()
    assert np.array_equal(scaled.demand, base.demand)
    assert np.array_equal(scaled.inbound, 2 * base.inbound)
    assert np.array_equal(scaled.operating_cost, 3 * base.operating_cost)


def test_diffusion_peaks_where_bass_says():
    totals = bass(demand="diffusion", periods=30, noise=0).network().demand.sum(axis=1)
    assert totals.argmax() == int(np.log(0.38 / 0.03) / (0.38 + 0.03))


def test_capacity_that_never_covers_the_peak():
    with pytest.raises(InputError, match="never covers the peak"):
        bass(capacity_ratio=1)
