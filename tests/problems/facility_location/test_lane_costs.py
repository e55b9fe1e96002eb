"""The parameters `distance_rounding` and `outbound_per`."""

import openpyxl
import pytest

from helpers.running import scnd, solve, write
from scnd_cli import load
from scnd_cli.core.errors import InputError


def network(demand=4, **parameters):
    """One site, and two customers at 2.5 and 5 from it. The third has no demand."""
    return {
        "problem": "facility-location",
        "parameters": parameters,
        "sites": [{"id": "S", "x": 0, "y": 0}],
        "customers": [
            {"id": "A", "x": 2.5, "y": 0, "demand": demand},
            {"id": "B", "x": 3, "y": 4, "demand": 2},
            {"id": "C", "x": 9, "y": 9, "demand": 0},
        ],
    }


@pytest.mark.parametrize("method", ["best", "milp", "clustered"])
@pytest.mark.parametrize(
    ("parameters", "cost"),
    [
        ({"distance_rounding": "up"}, 4 * 3 + 2 * 5),
        ({"distance_rounding": "nearest", "distance_scale": 0.5}, 4 * 1 + 2 * 3),
        ({"distance_rounding": "down", "outbound_rate": 0.5}, 4 * 1 + 2 * 2.5),
        ({"distance_rounding": "down", "distance_scale": 1.1, "max_distance": 5}, 4 * 2 + 2 * 5),
        ({"outbound_per": "customer", "outbound_rate": 2}, 5 + 10),
    ],
)
def test_the_cost_of_lanes(parameters, cost, method):
    assert solve(network(**parameters), method).objective == pytest.approx(cost)


def test_a_listed_cost_per_customer_is_shared_as_the_demand_is():
    document = network(outbound_per="customer")
    document["sites"] = [{"id": "S", "capacity": 5}, {"id": "T"}]
    costs = {("S", "A"): 8, ("S", "B"): 2, ("T", "A"): 12}
    document["outbound"] = [{"site": s, "customer": c, "cost": v} for (s, c), v in costs.items()]
    assert solve(document, "best").objective == pytest.approx(2 + 0.75 * 8 + 0.25 * 12)


@pytest.mark.filterwarnings("error")
def test_no_route_stays_so_when_rounded():
    document = network(distance_rounding="up")
    lengths = {"A": 1.5, "B": "no route"}
    document["distances"] = [{"from": "S", "to": to, "distance": d} for to, d in lengths.items()]
    assert load(document).network().unit_cost.tolist() == [[2, float("inf")]]


def test_a_cost_per_unit_beyond_all_numbers_is_refused():
    with pytest.raises(InputError, match="too small"):
        load(network(1e-320, outbound_per="customer")).network()


def test_the_workbook_gives_each_lane_its_own_cost():
    path = write("net.yaml", network(distance_rounding="down", outbound_per="customer"))
    scnd("solve", path, "--method", "milp", "--out", "result.xlsx")
    heading, *rows = openpyxl.load_workbook("result.xlsx")["outbound"].values
    assert [row[heading.index("cost")] for row in rows] == pytest.approx([2, 5])
