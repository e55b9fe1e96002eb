"""Loading, checking and generating delivery-delay."""

import pytest

from helpers.delivery_delay import azad, one_lane
from helpers.running import case, verify
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.sources import GeneratorSource

STEPS = [(0, 5), (1000, 3), (2000, 2)]


def shipping(quantity):
    return {
        "sites": [{"site": "D"}],
        "outbound": [{"site": "D", "customer": "C0"}],
        "inbound": [{"supplier": "S", "site": "D", "quantity": quantity}],
    }


def warnings_of(document):
    heard = []
    parse_instance(document).network(heard.append)
    return heard


@pytest.mark.parametrize(
    ("quantity", "rate"), [(1, 5), (999.99, 5), (999.9995, 3), (1000, 3), (1999, 3), (2000, 2)]
)
def test_the_whole_shipment_pays_the_last_step_that_it_reaches(quantity, rate):
    verdict = verify(one_lane([quantity], STEPS[::-1]), shipping(quantity))
    assert verdict.violations == []
    assert verdict.costs["inbound"] == pytest.approx(rate * quantity)


def test_the_cost_parts_and_figures_of_the_case():
    verdict = verify(case("delivery-delay"), case("delivery-delay.solution"))
    costs = {"fixed": 11788, "inbound": 7120.32, "outbound": 9925.29, "delay": 10046}
    assert verdict.costs == pytest.approx(costs)
    assert verdict.stats["utilisation"] == pytest.approx((1780 / 2052 + 1759 / 1790) / 2)


@pytest.mark.parametrize(("time", "delay", "late"), [(1, 0, 0), (4, 0, 0), (6.5, 75, 1)])
def test_only_lateness_is_charged(time, delay, late):
    document = one_lane([10], STEPS) | {"parameters": {"delay_penalty": 3}}
    document["customers"][0]["due"], document["outbound"][0]["time"] = 4, time
    verdict = verify(document, shipping(10))
    assert (verdict.costs["delay"], verdict.stats["late_customers"]) == (delay, late)
    assert "utilisation" not in verdict.stats  # The site is unlimited.


@pytest.mark.parametrize(
    ("table", "row", "change", "violation", "priced"),
    [
        ("sites", 0, {"level": 1}, "site 'D3' ships 1780, above its capacity of 1026", True),
        ("inbound", 2, {"quantity": 1700}, "'S2' ships 1700, above its capacity of 1685", True),
        ("inbound", 0, {"quantity": 90}, "site 'D3' receives 1775, but ships 1780", True),
        ("inbound", 0, {"quantity": -95}, "a negative quantity", False),
        ("inbound", 0, {"supplier": "S9"}, "not in the instance", False),
        ("outbound", 0, {"site": "D1"}, "but is not open", False),
        ("outbound", 0, {"share": 0.5}, "sum to 0.5", True),
    ],
)
def test_the_checker_finds_what_is_broken(table, row, change, violation, priced):
    solution = case("delivery-delay.solution")
    solution[table][row] |= change
    verdict = verify(case("delivery-delay"), solution)
    assert violation in "; ".join(verdict.violations)
    assert (verdict.costs is not None) == priced


def test_a_customer_may_not_be_split():
    solution = case("delivery-delay.solution")
    solution["outbound"][0]["share"] = 0.5
    solution["outbound"].append(solution["outbound"][0] | {"site": "D4"})
    assert "has 2 sites" in "; ".join(verify(case("delivery-delay"), solution).violations)


def test_a_lane_without_rows_is_forbidden():
    document = case("delivery-delay")
    rows = document["inbound"]
    document["inbound"] = [r for r in rows if (r["supplier"], r["site"]) != ("S1", "D3")]
    assert warnings_of(document) == ["table inbound omits 1 of 8 lanes, which are forbidden"]
    assert "forbidden lane" in verify(document, case("delivery-delay.solution")).violations[0]


@pytest.mark.parametrize(
    ("table", "row", "change", "message"),
    [
        ("outbound", 2, {"time": ""}, "table outbound, row 3, column time: it is blank"),
        ("outbound", 2, {"time": -1}, "row 3, column time: -1 is negative"),
        ("customers", 1, {"due": None}, "table customers, row 2, column due: it is blank"),
        (
            "inbound",
            2,
            {"cost": 3.2},
            r"row 3, column cost: .*'S1' to 'D1' .* rises from 3.19 to 3.2",
        ),
        ("inbound", 0, {"from_quantity": 5}, r"row 1, .* 'S1' to 'D1' starts at 5. Add a step"),
        ("inbound", 1, {"from_quantity": 885}, "rows 2 and 3: .* is repeated"),
    ],
)
def test_bad_data_is_an_error_with_its_place(table, row, change, message):
    document = case("delivery-delay")
    document[table][row] |= change
    with pytest.raises(InputError, match=message):
        warnings_of(document)


def test_lateness_without_a_penalty_is_worth_a_warning():
    assert "delay_penalty" in warnings_of(case("delivery-delay") | {"parameters": {}})[0]
    assert not warnings_of(case("delivery-delay") | {"parameters": {"delay_penalty": 0}})


def test_without_an_inbound_table_freight_is_by_distance():
    document = one_lane([10], STEPS) | {"inbound": None, "parameters": {"inbound_rate": 2}}
    document["distances"] = [{"from": "S", "to": "D", "distance": 7}]
    document["customers"].append({"id": "idle", "demand": 0})
    assert verify(document, shipping(10)).objective == 140


def test_the_generator_never_changes():
    assert GeneratorSource("azad", {}).load().hash == "c54655a52681d72cd0a6"


@pytest.mark.parametrize("seed", range(1, 9))
def test_the_generator_follows_the_paper(seed):
    network = parse_instance(azad(20, 5, 3, seed=seed)).network()
    total, capacity = network.demand.sum(), network.levels.capacity.reshape(5, 4)
    assert 200 <= network.demand.min() <= network.demand.max() <= 800
    assert total <= network.supply.sum() <= 1.2 * total
    assert (capacity == capacity[:, :1] * [1, 1.5, 2, 2.5]).all()
    assert capacity[:, 0] == pytest.approx(total / 5, rel=0.201)
    assert network.starts[2, 4] == pytest.approx([0, total / 10, total / 5, 0.3 * total], abs=0.5)
    assert network.rates[2, 4] / network.rates[2, 4, 0] == pytest.approx(
        [1, 0.9, 0.8, 0.7], abs=0.01
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"supplier_spread": [0.5, 0.9]}, "too little capacity"),
        ({"step_rates": [1, 0.9, 0.95, 0.7]}, "never rise"),
        ({"step_starts": [0.1, 0.5, 1, 2]}, "rise from 0"),
        ({"step_starts": [0]}, "as many step_rates"),
        ({"level_costs": [1]}, "as many level_costs"),
        ({"due": [6, 1]}, "least, most"),
    ],
)
def test_the_generator_refuses_senseless_options(options, message):
    with pytest.raises(InputError, match=message):
        azad(4, 2, 1, **options)
