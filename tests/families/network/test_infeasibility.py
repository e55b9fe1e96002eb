"""Every reason for infeasibility is a proof, and names the places that a planner must look at."""

import itertools
import math
import random
import re

import numpy as np
import pytest

from differential.judge import module_of
from helpers import delivery_delay, discounts, inventory, location, routing, two_stage
from helpers.running import case, scnd, write
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.parsing import parse_instance
from scnd_cli.families.network.bottlenecks import bottlenecks


def reason(document):
    instance = parse_instance(document).canonical
    try:
        instance.problem.screen(instance.network())
    except Infeasible as proof:
        return str(proof)
    return None


def thinned(document, seed):
    """With fewer lanes, so that shortages are regional."""
    rng = random.Random(seed)
    if rows := document.get("outbound"):
        document["outbound"] = [row for row in rows if rng.random() < 0.75] or rows
    return document


DRAWS = {
    "facility-location": location.random_instance,
    "two-stage": two_stage.random_network,
    "quantity-discount": discounts.tiny,
    "delivery-delay": delivery_delay.random_instance,
    "location-inventory": inventory.odd_instance,
    "location-routing": lambda seed: routing.odd_instance(seed, inventory=False),
    "location-routing-inventory": lambda seed: routing.odd_instance(seed, inventory=True),
}


@pytest.mark.parametrize("problem", DRAWS)
def test_a_reason_is_given_only_where_brute_force_finds_no_solution(problem):
    draw, optimum = DRAWS[problem], module_of(problem).brute_force
    documents = [thinned(draw(seed), seed) for seed in range(60)]
    refused = [document for document in documents if reason(document)]
    assert 3 < len(refused) < len(documents)
    assert all(optimum(document) == math.inf for document in refused)


@pytest.mark.parametrize("seed", range(40))
def test_a_region_is_found_exactly_when_some_cut_is_short(seed, monkeypatch):
    monkeypatch.setattr("scnd_cli.families.network.bottlenecks._FIRST_LANES", 1)
    rng = np.random.default_rng(seed)
    demand, room, supply = rng.integers(1, 9, 7) / 10, *rng.integers(2, 16, (2, 5)) / 10
    lanes, inbound = rng.random((5, 7)) < 0.55, rng.random((5, 5)) < 0.5
    worst = 0.0
    for full in map(np.array, itertools.product([False, True], repeat=10)):
        passable = ~full[:5] & inbound[~full[5:]].any(axis=0)
        behind = demand[~lanes[passable].any(axis=0)].sum()
        worst = max(worst, behind - room @ full[:5] - supply @ full[5:])
    found = bottlenecks(demand, lanes, room, supply, inbound)
    assert sum(one.need - one.most for one in found) == pytest.approx(worst, abs=1e-9)


def network(lanes, demand=10, capacity=15, **parameters):
    """`lanes` gives the customers of each site, a letter each."""
    customers = sorted({*"".join(lanes.values())})
    return {
        "problem": "facility-location",
        "parameters": parameters,
        "customers": [{"id": one, "demand": demand} for one in customers],
        "sites": [{"id": site, "capacity": capacity} for site in lanes],
        "outbound": [{"site": s, "customer": c, "cost": 1} for s in lanes for c in lanes[s]],
    }


def edited(document, table, **rows):
    return document | {table: [row | rows.get(row["id"], {}) for row in document[table]]}


NORTH = network({"N": "ab", "S": "c", "T": "c"})
PLANTS = network({"N": "ab", "S": "c"}, capacity=50) | {
    "problem": "two-stage",
    "suppliers": [{"id": "P", "capacity": 12}, {"id": "Q"}],
    "inbound": [{"supplier": p, "site": s, "cost": 1} for p, s in ("PN", "QS")],
}


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (
            edited(edited(NORTH, "sites", N={"name": "Leeds"}), "customers", a={"name": "York"}),
            "customers 'a' (York) and 'b' need 20, but can be served only by way of "
            "site 'N' (Leeds), with at most 15, which is 5 short",
        ),
        (
            network({"N": "ab", "S": "cde", "T": "f", "U": "f", "V": "f"}),
            "site 'S', with at most 15, which is 15 short; customers 'a' and 'b' need 20",
        ),
        (
            edited(
                NORTH, "sites", S={"force": "closed"}, T={"force": "closed"}, N={"capacity": 99}
            ),
            "customer 'c' has no lane from any site that may open, "
            "while sites 'S' and 'T' are forced closed",
        ),
        (PLANTS, "only by way of supplier 'P', with at most 12, which is 8 short"),
        (
            network({"N": "ab", "S": "cd", "T": "de"}, capacity=99, open_sites=2),
            "open_sites is 2, but it takes at least 3: customers 'a', 'c' and 'e' have no site",
        ),
        (
            edited(
                network({"N": "a", "S": "a"}, open_sites=1),
                "sites",
                **{s: {"force": "open"} for s in "NS"},
            ),
            "open_sites is 1, but sites 'N' and 'S' are forced open",
        ),
        (
            network({"N": "abc", "S": "abc"}, single_source=True),
            "10 or more that cannot be split, but the sites that may open have room for only 2",
        ),
        (
            edited(
                case("perl-12"), "vehicles", **{case("perl-12")["vehicles"][0]["id"]: {"count": 1}}
            ),
            "which is 100 short: it takes at least 2 vehicles, not 1",
        ),
    ],
)
def test_the_reason_says_where_and_how_far(document, words):
    assert words in reason(document)


def test_the_periods_that_are_short_are_named():
    document = case("quantity-discount")
    for row in document["demand"]:
        row["demand"] *= 1000 * row["period"] ** 4 if row["period"] > 1 else 1
    told = "in period 2, .*; in period 5, .* in periods 3 and 4 either"
    assert re.fullmatch(told, reason(document))


def test_any_method_gets_the_reason_and_a_search_gets_a_hint():
    summary = scnd("solve", write("i.json", NORTH), "--method", "clustered", code=1).stdout
    assert "only by way of site 'N'" in summary
    packed = network({"N": "abc", "S": "abc"}, single_source=True)
    packed = edited(packed, "customers", a={"demand": 5.9}, b={"demand": 7}, c={"demand": 8})
    packed = edited(packed, "sites", N={"capacity": 12}, S={"capacity": 12.5})
    summary = scnd("solve", write("i.json", packed), "--method", "milp", code=1).stdout
    assert "look at the rule that one site serves all of a customer's demand" in summary
