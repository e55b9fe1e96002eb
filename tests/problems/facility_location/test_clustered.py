import numpy as np
import pytest

from helpers.location import line, pallets
from helpers.running import recorded, solve
from scnd_cli.core.errors import NotApplicable
from scnd_cli.core.parsing import parse_instance
from scnd_cli.families.location.model import LevelModel
from scnd_cli.problems.facility_location.methods.clustered import merge
from scnd_cli.solving.mip.bridge.model import Model


def zoned(*zones, **changes):
    document = line(**changes)
    for customer, zone in zip(document["customers"], zones, strict=True):
        customer["zone"] = zone
    return document


def test_the_merged_model_has_the_size_of_table_5():
    model = Model(relax=False)
    LevelModel(model, merge(parse_instance(pallets()).network(), 1, None))
    assert tuple(model.sizes.values()) == (11_869, 415, 714)


def test_a_zone_stands_at_its_centre_of_demand():
    merged = merge(parse_instance(zoned(None, "z", "z")).network(), 1, None)
    assert merged.demand.tolist() == [10, 50]
    assert merged.outbound.cost.tolist() == [[1, 7], [9, 3]]


def test_a_zone_across_the_date_line():
    customers = [{"id": lon, "lat": 0, "lon": lon, "demand": 1, "zone": "z"} for lon in (179, -179)]
    network = parse_instance(
        line(customers=customers, sites=[{"id": "W", "lat": 0, "lon": 170}])
    ).network()
    assert merge(network, 1, None).outbound.cost.item() == pytest.approx(6371 * np.pi / 18)


def test_merging_can_cost_and_gives_no_bound():
    """At their centre, 6, the customers are all nearer to E."""
    context = solve(zoned("z", "z", "z"), "clustered")
    assert (context.objective, context.bound) == (270, None)


@pytest.mark.parametrize("table", [False, True])
def test_k_means_where_there_are_no_zones(table):
    lanes = [
        {"site": j["id"], "customer": i["id"], "cost": abs(i["x"] - j["x"])}
        for j in line()["sites"]
        for i in line()["customers"]
    ]
    for clusters, found in ((2, 2), (133, 3)):
        context = solve(
            line(outbound=lanes if table else None), "clustered", {"clusters": clusters}
        )
        assert recorded(context, "stats") == [{"clusters": found}]
        assert context.objective == 170


def test_forbidden_lanes_are_not_covered():
    with pytest.raises(NotApplicable, match="forbidden lanes"):
        solve(line(parameters={"max_distance": 7}), "clustered")
