"""The rules for places, distances and lanes that all problems share."""

import numpy as np
import pytest

from helpers.location import line
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance


def network(sites, customers, table=(), warn=lambda _: None, **tables):
    def rows(places):
        return [place if isinstance(place, dict) else {"id": place} for place in places]

    document = line(
        sites=rows(sites),
        customers=[{"demand": 1} | row for row in rows(customers)],
        distances=[{"from": a, "to": b, "distance": length} for a, b, length in table],
        **tables,
    )
    return parse_instance(document).network(warn)


def distances(*arguments, **tables):
    return network(*arguments, **tables).outbound.cost.tolist()


def at(label, x, y=0):
    return {"id": label, "x": x, "y": y}


def test_great_circles():
    places = [{"id": "N", "lat": 90, "lon": 0}, {"id": "W", "lat": 0, "lon": 179.5}]
    found = distances(places, [{"id": "E", "lat": 0, "lon": -179.5}])
    assert np.ravel(found) == pytest.approx([6371 * np.pi / 2, 6371 * np.pi / 180])


def test_a_table_overrides_coordinates_and_holds_both_ways():
    assert distances([at("W", 0)], [at("a", 1), at("b", 2)], [("W", "a", 7), ("b", "W", 8)]) == [
        [7, 8]
    ]


def test_a_shared_id_is_one_place():
    assert distances("12", "12", [("1", "2", 5)]) == [[0, 5], [5, 0]]
    assert distances("2", [at("1", 0), at("2", 3, 4)]) == [[5, 0]]


def test_a_shared_id_is_two_places_if_the_data_says_so():
    assert distances([at("1", 0)], [at("1", 3)]) == [[3]]
    table = [("1", "1", 1), ("1", "2", 2), ("2", "1", 3), ("2", "2", 4)]
    assert distances("12", "12", table) == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("arguments", "tables", "words"),
    [
        (
            ("12", "12", [("1", "1", 1), ("1", "2", 2), ("2", "2", 4)]),
            {},
            "row 2: .*ambiguous.*Rename",
        ),
        (
            ("1", "1", [("1", "1", 4)]),
            {"suppliers": [{"id": 1, "share": 1, "rate": 1}]},
            "ambiguous",
        ),
        (("W", "ab", [("W", "a", 1)]), {}, "no distance from site 'W' to customer 'b'"),
        (([at("1", 0)], [at("1", 3), "2"], [("1", "2", 1)]), {}, "from site '1' to customer '1'"),
        (([at("W", 0)], [at("a", 1), "b"]), {}, "table customers, row 2: 'b' has no x and y"),
        (([at("W", 0)], [{"id": "a", "lat": 1, "lon": 1}]), {}, "'a' has no x and y"),
        (([{"id": "W", "x": 0}], [at("a", 1)]), {}, "row 1, column y: it is blank"),
        (([at("W", 0)], [at("a", 1)]), {"suppliers": [at("p", 0) | {"share": 1}]}, "column rate"),
    ],
)
def test_distances_are_never_guessed(arguments, tables, words):
    with pytest.raises(InputError, match=words):
        network(*arguments, **tables)


def test_what_is_omitted_or_ignored_gets_a_warning():
    warnings = []
    network(
        [{"id": "W", "capacity": 5}, "E"],
        "ab",
        [("W", "typo", 1)],
        warnings.append,
        outbound=[{"site": "W", "customer": "a", "cost": 1}],
        levels=[{"site": "W", "level": 1}],
        parameters={"outbound_rate": 2},
    )
    assert "outbound_rate is ignored" in " ".join(warnings)
    for words in ("omits 3 of 4 lanes", "'capacity' is ignored", "'E', which therefore", "'typo'"):
        assert any(words in warning for warning in warnings), words
