"""The tables of network-design: groups and blanks, faults, containers and the generator."""

import numpy as np
import pytest

from helpers.network_design import LINE_SOLUTION, line, network_of, towns, with_site
from helpers.running import case, verify
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.formats.instances import read_instance, write_instance

LEVELS = [{"site": "A", "level": "small"}, {"site": "A", "level": "large"}]


def test_three_tables_are_an_instance():
    document = {name: line()[name] for name in ("problem", "customers", "sites", "demand")}
    solution = {"sites": [{"site": "A"}], "outbound": LINE_SOLUTION["outbound"]}
    assert verify(document, solution).objective == 60 + 10 * 2 + 10 * 10


def test_the_most_specific_row_wins_whole():
    rows = [
        {"site": "A", "customer": "far", "cost": 7},
        {"cost": 1, "rate": 1},
        {"site": "depot", "cost": 3},
    ]
    cost = network_of(line(outbound=rows)).outbound_cost[:, 0]
    assert cost.tolist() == [[13, 21], [3, 7], [3, 3]]


def test_a_row_for_what_two_rows_share_settles_their_overlap():
    rows = [{"site": "A", "cost": 1}, {"customer": "far", "cost": 2}]
    with pytest.raises(InputError, match=r"outbound, rows 1 and 2: .* site 'A', customer 'far'"):
        network_of(line(outbound=rows))
    rows.append({"site": "A", "customer": "far", "cost": 3})
    assert network_of(line(outbound=rows)).outbound_cost[1, 0].tolist() == [1, 3]


def test_transfers_do_not_overlap_on_a_lane_from_a_site_to_itself():
    rows = [{"from": "A", "cost": 1}, {"to": "A", "cost": 2}]
    assert sorted(network_of(line(transfers=rows)).transfers.cost) == [1, 1, 2, 2]


def test_a_row_of_blanks_and_defaults_survives_the_canonical_form():
    instance = parse_instance(line(transfers=[{"cost": 0}])).canonical
    assert len(instance.network().transfers.cost) == 6
    assert len(instance.tables["demand"]) == 1  # Nor is a group spelt out.


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (line(outbound=[{"site": "depots"}]), "row 1, column site: 'depots' is neither.*'depot'"),
        (line(demand=[{"demand": 1}, {"demand": 2}]), "demand, rows 1 and 2: .*same keys"),
        (line(demand=[{"product": "tea", "demand": 1}]), "'tea' is not an id in table products"),
        (line(transfers=[{"from": "A", "to": "A"}]), "row 1: the lane leads from 'A' to itself"),
        (line(transfers=[{}]), "the row is empty"),
        (with_site(line(), "B", group="A"), "row 3, column group: 'A' is both a group and the ID"),
        (with_site(line(levels=LEVELS), "A", existing=True), "at which level.*small, large"),
        (with_site(line(), "A", capacity=5, min_throughput=6), "6 is above the capacity of 5"),
        (line(counts=[{"group": "hub"}]), "'hub' is not a group"),
        (line(counts=[{"min_open": 2, "max_open": 1}]), "2 is above the max_open of 1"),
        (line(counts=[{"max_open": 1.5}]), "not a whole number"),
        (line(scenarios=[{"id": "a", "probability": 0.9}]), "sum to 0.9"),
        (line(periods=[{"id": 2027}], parameters={"horizon": 5}), "horizon: there is also a table"),
    ],
)
def test_a_fault_is_named_with_its_place(document, message):
    with pytest.raises(InputError, match=message):
        network_of(document)


def test_distances_are_needed_only_where_they_count():
    unplaced = [{"id": "near"}, {"id": "far"}]
    document = line(customers=unplaced, demand=[{"demand": 1}], outbound=[{"cost": 2}])
    assert (network_of(document).outbound_cost == 2).all()
    with pytest.raises(InputError, match="'near' has no x and y"):
        network_of(document | {"service": [{"distance": 5, "share": 0.5}]})


def test_the_size_limit_counts_products_periods_and_scenarios(monkeypatch):
    monkeypatch.setenv("SCND_MAX_PAIRS", "399")
    with pytest.raises(InputError, match="2 periods, 2 products and 2 scenarios make 400"):
        parse_instance(case("network-design-everything"))


@pytest.mark.parametrize("name", ["net.xlsx", "net.yaml", "net.npz", "folder/"])
def test_every_container_keeps_the_content(name, tmp_path):
    for document in (case("network-design-everything"), with_site(line(), "A", existing=True)):
        instance = parse_instance(document)
        path = tmp_path / f"{instance.hash}-{name}"
        write_instance(instance, path)
        assert read_instance(path).hash == instance.hash


def test_periods_keep_their_order():
    periods = [{"id": "winter"}, {"id": "autumn"}]
    assert parse_instance(line(periods=periods)).canonical.network().periods == ["winter", "autumn"]


def test_an_option_of_towns_turns_on_its_feature_and_moves_no_place():
    size = {"customers": 12, "sites": 5, "plants": 3}
    plain = towns(**size)
    features = {"products": 2, "periods": 2, "scenarios": 3, "levels": 2, "outages": 0.3}
    more = {"handling": True, "max_open": 3, "service_share": 0.5, "carbon_cap": 50, "existing": 1}
    full = towns(**size, **features, **more, direct=True, min_throughput=0.2)
    assert set(full) - set(plain) == {*features, "handling", "counts", "service"}
    assert full["customers"] == plain["customers"]
    network = network_of(full)
    assert np.isfinite(network.outbound_cost).all()
    assert (network.existing >= 0).sum() == 5
    assert (network.production_capacity > 0).sum(axis=0).tolist() == [2, 2]
