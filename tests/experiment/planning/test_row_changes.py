"""What-if changes to some rows of a table."""

import pytest

import scnd_cli as api
from helpers.study import NETWORK


def changed(*changes):
    return api.load(NETWORK, {"change": list(changes)})


def test_a_region_is_scaled_as_if_by_hand():
    change = {"table": "demand", "where": {"customer": "east", "product": "b"}}
    by_hand = [*NETWORK["demand"]]
    by_hand[1] = by_hand[1] | {"demand": 8.8}
    found = changed(change | {"scale": {"demand": 1.1}})
    assert found.hash == api.load(NETWORK | {"demand": by_hand}).hash


def test_rows_are_chosen_by_the_place_that_they_name():
    where = {"customer.x": {"min": 50}, "product": "b"}
    rows = (
        changed({"table": "demand", "where": where, "set": {"demand": 0}}).tables["demand"].rows()
    )
    assert [row["demand"] for row in rows] == [10, 0, 8]


def test_changes_apply_in_order_and_a_blank_lifts_a_value():
    new = {"id": "D", "x": 1, "y": 1, "capacity": 5, "fixed_cost": 7}
    lift = {"table": "sites", "where": {"id": "D"}, "set": {"capacity": None}}
    rows = changed({"table": "sites", "add": new}, lift).tables["sites"].rows()
    assert rows[-1] == {"id": "D", "x": 1, "y": 1, "fixed_cost": 7}


def test_a_dropped_product_takes_its_rows_along():
    tables = changed({"table": "products", "where": {"id": "a"}, "drop": True}).tables
    assert {row["product"] for name in ("demand", "production") for row in tables[name].rows()} == {
        "b"
    }


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"table": "demand", "where": {"customer": "east"}, "drop": True}, "row 1 .* also stands"),
        ({"table": "sites", "where": {"id": "Z"}, "drop": True}, "no row of sites matches"),
        ({"table": "site", "drop": True}, "Did you mean 'sites'"),
        ({"table": "sites", "where": {"grup": "depot"}, "drop": True}, "Did you mean 'group'"),
        ({"table": "sites", "scale": {"name": 2}}, "unknown column of sites"),
        (
            {"table": "sites", "where": {"id": "P"}, "scale": {"capacity": 2}},
            "nothing would change",
        ),
        ({"table": "sites", "set": {"capacity": -1}}, "-1"),
        ({"table": "sites"}, "Give `scale` or `set`"),
    ],
)
def test_bad_changes(change, words):
    with pytest.raises(api.InputError, match=words):
        changed(change)


def test_scaling_leaves_a_pair_without_a_route_as_it_is():
    pairs = [
        {"from": "A", "to": "c", "distance": 10},
        {"from": "B", "to": "c", "distance": "no route"},
    ]
    network = {
        "problem": "facility-location",
        "sites": [{"id": label, "fixed_cost": 1} for label in "AB"],
        "customers": [{"id": "c", "demand": 1}],
        "distances": pairs,
    }
    found = api.load(network, {"change": [{"table": "distances", "scale": {"distance": 1.5}}]})
    assert [row["distance"] for row in found.tables["distances"].rows()] == [15, "no route"]
