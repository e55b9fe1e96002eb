"""Validation of instances, and what their hash does and does not cover."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers.location import line, random_instance
from helpers.running import case
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.run import relative_gap
from scnd_cli.core.tables import Text, natural_order


def with_customer(**cells):
    return line(customers=[*line()["customers"], {"id": "d", "x": 0, "y": 0, "demand": 1} | cells])


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (with_customer(id="b"), "table customers, rows 2 and 4: id 'b' is repeated"),
        (line(sites=[{"id": 7}, {"id": "7"}]), "rows 1 and 2: id '7' is repeated"),
        (
            line(outbound=[{"site": "W", "customer": "a", "cost": 1}] * 2),
            "site 'W', customer 'a' is repeated",
        ),
        (
            line(outbound=[{"site": "W", "customer": "a", "cost": -math.inf}]),
            "column cost: -inf is not a finite",
        ),
        (line(sites=[{"id": "W", "capacity": math.nan}]), "column capacity: nan .* leave it blank"),
        (with_customer(demand=math.inf), "row 4, column demand: inf is not a finite number"),
        (with_customer(demand="NaN"), "'NaN' is not a finite number"),
        (with_customer(demand=10**400), "not a finite number"),
        (with_customer(demand=1e300), "too large"),
        (with_customer(demand=-1), "row 4, column demand: -1 is negative"),
        (with_customer(demand=True), "true is not a finite number"),
        (with_customer(demand="1,250"), "'1,250' is not a finite number"),
        (with_customer(demand=None), "row 4, column demand: it is blank"),
        (with_customer(id=""), "column id: it is blank"),
        (with_customer(id=False), "false is not text"),
        (with_customer(lat=91), "91 is too large"),
        (line(sites=[{"id": "W", "force": "opne"}]), "Did you mean 'open'"),
        (line(levels=[{"site": "N", "level": 1}]), "'N' is not an id in table sites"),
        (line(level=[]), "unknown table 'level'. Did you mean 'levels'"),
        (line(sites=[]), "table sites: it is missing or empty"),
        (line(sites=["W"]), "'W' is not a row"),
        (line(sites={"id": "W"}), "is not a table"),
        (line(parameters={"single_sorce": True}), "Did you mean 'single_source'"),
        (line(parameters={"open_sites": 1.5}), "parameters.open_sites: 1.5 is not valid"),
        (line(problem="facility_location"), "Did you mean 'facility-location'"),
        ({}, "'problem' is missing"),
    ],
)
def test_bad_input(document, words):
    with pytest.raises(InputError, match=words):
        parse_instance(document)


def test_all_faults_come_at_once():
    with pytest.raises(InputError) as caught:
        parse_instance(
            with_customer(demand=-1, x="left") | {"sites": [{"id": "W", "capacity": -2}]}
        )
    assert len(caught.value.faults) == 3


def test_an_unknown_column_gets_a_warning():
    warnings = []
    parse_instance(line(sites=[{"id": "W", "capcity": 5}]), warn=warnings.append)
    assert "'capcity' is ignored. Did you mean 'capacity'" in warnings[0]


def test_an_empty_table_gets_a_warning():
    warnings = []
    parse_instance(line(levels=[]), warn=warnings.append)
    assert warnings == ["table levels has no rows, so it counts as absent"]


def test_ids_are_text():
    sites = [{"id": label} for label in ("007", 7, "NA", 8.0, 1.5)]
    assert parse_instance(line(sites=sites)).tables["sites"].text("id").tolist() == [
        "007",
        "7",
        "NA",
        "8",
        "1.5",
    ]


def test_the_hash_never_changes():
    assert parse_instance(case()).hash == "9c15f7f3a948f3e9638b"


@given(st.integers(0, 10**9))
def test_the_hash_ignores_order_names_and_defaults(seed):
    document = random_instance(seed)
    expected = parse_instance(document).hash
    for rows in document.values():
        if isinstance(rows, list):
            random.Random(seed).shuffle(rows)
    for site in document["sites"]:
        site.setdefault("unit_cost", -0.0)
        site["x"] = float(site["x"])
    document["parameters"].setdefault("max_distance", None)
    assert parse_instance(dict(reversed(document.items())) | {"name": "other"}).hash == expected


@given(st.integers(0, 10**9))
def test_the_hash_sees_every_cell(seed):
    document, rng = random_instance(seed), random.Random(seed)
    before = parse_instance(document).hash
    row = rng.choice(
        rng.choice([rows for rows in document.values() if rows and isinstance(rows, list)])
    )
    column = rng.choice([key for key, value in row.items() if isinstance(value, int | float)])
    row[column] += 1e-9
    assert parse_instance(document).hash != before


_JUNK = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2)
    ),
    max_leaves=4,
)


@given(st.integers(0, 10**9), _JUNK)
def test_junk_anywhere_gives_an_instance_or_a_clear_error(seed, junk):
    document, rng = random_instance(seed), random.Random(seed)
    rows = [row for table in document.values() if isinstance(table, list) for row in table]
    holder = rng.choice([document, document["parameters"], rng.choice(rows), rng.choice(rows)])
    holder[rng.choice(list(holder))] = junk
    faults = ()
    try:
        parse_instance(document).canonical.network()
    except InputError as error:
        faults = error.faults
    assert all(fault.problem and fault.fix for fault in faults)


@pytest.mark.parametrize(
    ("objective", "bound", "gap"),
    [(0, 0, 0), (10, 0, 1), (10, 9, 0.1), (0, None, None), (None, 1, None)],
)
def test_gaps(objective, bound, gap):
    assert relative_gap(objective, bound) == gap


@given(st.lists(st.text("aB 0019.\x00\x01", max_size=5) | st.text("019", min_size=17), unique=True))
def test_canonical_text_is_in_natural_order(labels):
    text = Text.of([*labels, None]).canonical()
    assert list(text.labels) == sorted(labels, key=natural_order)
    assert text.tolist() == [*labels, None]
