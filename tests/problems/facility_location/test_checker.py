"""The checker against solutions priced by hand, and against broken ones."""

import pytest

from helpers.location import line
from helpers.running import verify
from scnd_cli.core.errors import InputError

GOOD = [("W", "a", 1), ("W", "b", 1), ("E", "c", 1)]
SPLIT = [("W", "a", 1), ("W", "b", 0.5), ("E", "b", 0.5), ("E", "c", 1)]
LEVELS = [
    {"site": "W", "level": "s", "capacity": 10, "fixed_cost": 5},
    {"site": "W", "level": "l", "capacity": 40, "fixed_cost": 20, "unit_cost": 2},
    {"site": "E", "level": "l", "fixed_cost": 30},
]


def solution(flows=GOOD, sites=("W", "E")):
    return {
        "sites": [dict(zip(("site", "level"), one.split(), strict=False)) for one in sites],
        "outbound": [{"site": j, "customer": i, "share": share} for j, i, share in flows],
    }


def forced(force):
    west, east = line()["sites"]
    return line(sites=[west | {"force": force}, east])


def test_costs_by_hand():
    suppliers = [
        {"id": "p1", "x": 0, "y": 3, "share": 0.5, "rate": 2, "product": "p"},
        {"id": "p2", "x": 10, "y": 4, "share": 0.5, "rate": 2, "product": "p"},
        {"id": "q", "x": 5, "y": 0, "share": 1, "rate": 0.1},
    ]
    document = line(levels=LEVELS, suppliers=suppliers, parameters={"outbound_rate": 2})
    verdict = verify(document, solution(sites=("W l", "E l")))
    assert verdict.feasible
    assert verdict.costs == {
        "fixed": 50,
        "variable": 60,
        "inbound": 30 * 3.5 + 30 * 4.5,
        "outbound": 240,
    }
    assert verdict.stats["sites"][0] == {
        "site": "W",
        "level": "l",
        "load": 30,
        "capacity": 40,
        "customers": 2,
    }


def test_an_inbound_table_replaces_rate_and_distance():
    suppliers = [{"id": "p", "share": 0.5}]
    inbound = [{"supplier": "p", "site": "W", "cost": 4}, {"supplier": "p", "site": "E", "cost": 6}]
    assert verify(line(suppliers=suppliers, inbound=inbound), solution()).costs["inbound"] == 150
    cut_off = verify(line(suppliers=suppliers, inbound=inbound[:1]), solution())
    assert "no inbound lane" in cut_off.violations[0]


@pytest.mark.parametrize(
    ("document", "broken", "words", "objective"),
    [
        (line(), solution(GOOD[:2]), "customer 'c' sum to 0", 140),
        (line(), solution([*GOOD, ("E", "a", 0.5)]), "customer 'a' sum to 1.5", 215),
        (
            line(),
            solution([("W", i, 1) for i in "abc"], "W"),
            "ships 60, above its capacity of 40",
            380,
        ),
        (line(), solution(sites="W"), "site 'E' serves customer 'c' but is not open", None),
        (line(), solution(sites="WEW"), "built twice", None),
        (line(), solution(sites="WEN"), "site 'N' is not in the instance", None),
        (line(), solution([*GOOD, ("N", "a", 0)]), "site 'N' ships", None),
        (line(), solution([*GOOD, ("W", "z", 1)]), "customer 'z' is not in", None),
        (line(), solution([*GOOD[1:], ("W", "a", 1.5), ("E", "a", -0.5)]), "negative share", None),
        (line(), solution([*GOOD[1:], ("W", "a", 0.5), ("W", "a", 0.5)]), "second row", 170),
        (line(), {}, "sum to 0", 0),
        (line(parameters={"single_source": True}), solution(SPLIT), "'b' has 2 sites", 190),
        (line(parameters={"open_sites": 1}), solution(), "2 sites are open", 170),
        (line(parameters={"max_distance": 3}), solution(), "beyond max_distance", 170),
        (
            line(outbound=[{"site": "W", "customer": "a", "cost": 1}]),
            solution(),
            "forbidden lane",
            None,
        ),
        (line(levels=LEVELS), solution(), "has 2 levels, but none is chosen", None),
        (line(levels=LEVELS), solution(sites=("W xl", "E")), "no level 'xl'", None),
        (line(levels=LEVELS), solution(sites=("W s", "W l", "E")), "built twice", None),
        (line(levels=LEVELS), solution(sites=("W s", "E")), "above its capacity of 10", 155),
        (forced("closed"), solution(), "forced closed", 170),
        (forced("open"), solution([("E", i, 1) for i in "abc"], "E"), "forced open", 270),
    ],
)
def test_a_broken_solution_is_rejected_and_priced_if_it_can_be(document, broken, words, objective):
    verdict = verify(document, broken)
    assert not verdict.feasible
    assert words in " ".join(verdict.violations)
    assert verdict.objective == objective


@pytest.mark.parametrize(("excess", "feasible"), [(0.9e-6, True), (1.1e-6, False)])
def test_the_tolerance_is_a_relative_millionth(excess, feasible):
    west, east = line()["sites"]
    tight = line(sites=[west | {"capacity": 30 / (1 + excess)}, east])
    assert verify(tight, solution()).feasible == feasible
    assert verify(line(), solution([*GOOD[:2], ("E", "c", 1 - excess)])).feasible == feasible


def test_a_solvers_dust_neither_opens_a_site_nor_splits_a_customer():
    dusty = [
        ("E", "a", 0.9999999),
        ("W", "a", 1e-9),
        ("E", "b", 1),
        ("W", "b", -1e-12),
        ("E", "c", 1),
    ]
    verdict = verify(line(parameters={"single_source": True}), solution(dusty, "E"))
    assert verdict.feasible
    assert verdict.costs["fixed"] == 30


@pytest.mark.parametrize("malformed", [[], {"site": []}, solution([("W", "a", float("nan"))])])
def test_a_malformed_solution_is_bad_input(malformed):
    with pytest.raises(InputError):
        verify(line(), malformed)
