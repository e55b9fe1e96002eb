"""Units, `distance_scale`, and the figures of service that every run has."""

import json
from dataclasses import replace

import numpy as np
import pytest

import scnd_cli as api
from helpers.running import scnd, write
from scnd_cli.core.registry import own_problem_names
from scnd_cli.core.service import served
from scnd_cli.core.tables import Table
from scnd_cli.families.network.metric import Metric

LINE = {
    "problem": "facility-location",
    "sites": [{"id": "A", "x": 0, "y": 0, "capacity": 80, "fixed_cost": 5}],
    "customers": [
        {"id": "1", "x": 30, "y": 40, "demand": 30},
        {"id": "2", "x": 200, "y": 0, "demand": 10},
    ],
}
SOLUTION = {"sites": [{"site": "A"}], "outbound": [{"site": "A", "customer": n} for n in (1, 2)]}
LABELS = {"currency": "=€", "quantity_unit": "t", "distance_unit": "km", "period_unit": "year"}
SMALL = {"customers": 5, "sites": 2}
GENERATORS = {
    "facility-location": ("pallet-levels", SMALL),
    "two-stage": ("amiri", SMALL),
    "economies-of-scale": ("pallet-concave", {"example": 5}),
    "quantity-discount": ("bass", SMALL),
    "location-inventory": ("random-cities", {"cities": 4}),
    "location-routing": ("perl", {}),
    "location-routing-inventory": ("orman", SMALL),
    "network-design": ("towns", SMALL),
}


def figures(document, solution=SOLUTION, **settings):
    instance = api.load(document, settings)
    return served(instance, solution, instance.problem.verify(instance.network(), solution)).stats


def test_distances_are_weighted_by_quantity():
    stats = figures(LINE, service_bands=[200, 50])
    assert (stats["mean_distance"], stats["max_distance"]) == (87.5, 200)
    assert stats["share_within"] == {"50": 0.75, "200": 1}
    assert stats["sites"][0]["utilisation"] == 0.5
    assert figures(LINE, distance_scale=2)["mean_distance"] == 175


def test_a_table_of_distances_holds_either_way_and_over_coordinates():
    rows = [("A", "1", 7), ("1", "A", 9), ("2", "A", 3)]
    listed = [dict(zip(("from", "to", "distance"), row, strict=True)) for row in rows]
    assert figures(LINE | {"distances": listed})["mean_distance"] == 6


def test_without_distances_there_are_no_such_figures():
    lanes = [{"site": "A", "customer": n, "cost": 1} for n in (1, 2)]
    assert "mean_distance" not in figures(LINE | {"sites": [{"id": "A"}], "outbound": lanes})


def test_on_routes_it_is_the_distance_from_the_depot():
    document = LINE | {"problem": "location-routing", "vehicles": [{"id": "van"}]}
    routes = {"sites": [{"site": "A"}], "routes": [{"site": "A", "customers": [1, 2]}]}
    assert figures(document, routes)["mean_distance"] == 87.5


@pytest.mark.parametrize("problem", own_problem_names())
def test_every_problem_takes_units_that_change_no_hash(problem):
    generator, options = GENERATORS.get(problem, ("azad", SMALL))
    plain = api.generate(generator, **options)
    labelled = api.generate(generator, **options, **LABELS, service_bands=9)
    assert (labelled.hash, labelled.units) == (plain.hash, LABELS | {"service_bands": "9"})


@pytest.mark.parametrize("problem", GENERATORS)
def test_distance_scale_is_as_if_the_places_lay_farther_apart(problem):
    generator, options = GENERATORS[problem]
    plain = api.generate(generator, **options)

    def spread(table):
        own = {k: 2 * v for k, v in table.columns.items() if k in ("x", "y", "distance")}
        return Table({**table.columns, **own})

    def arrays(held):
        if isinstance(held, Metric):
            held = held.matrix()
        if isinstance(held, np.ndarray) and held.dtype == float:
            yield from held.ravel().tolist()
        for name in getattr(held, "__dataclass_fields__", ()):
            yield from arrays(getattr(held, name))

    if "lat" in plain.tables["customers"]:
        flat = {
            name: Table({{"lat": "y", "lon": "x"}.get(k, k): v for k, v in table.columns.items()})
            for name, table in plain.tables.items()
        }
        plain = replace(plain, tables=flat)
    wide = replace(plain, tables={name: spread(table) for name, table in plain.tables.items()})
    scaled = api.load(plain, {"distance_scale": 2 * plain.parameters.distance_scale})
    assert list(arrays(scaled.network())) == pytest.approx(
        list(arrays(wide.network())), nan_ok=True
    )
    assert scaled.hash != plain.hash


@pytest.mark.parametrize("name", ["n.xlsx", "n.yaml", "folder"])
def test_units_survive_every_container(name):
    instance = api.load(LINE, LABELS | {"service_bands": [2.5, 100]})
    api.save(instance, name)
    assert api.load(name).units == instance.units


def test_other_units_and_bands_repeat_no_run():
    write("n.json", json.dumps(LINE))
    config = "{instances: [{files: n.json, parameters: %s}], methods: [milp], tables: [%s]}"
    write("c.yaml", config % ("{}", ""))
    scnd("run", "c.yaml", "--out", "s")
    table = "{name: t, values: [objective, stats.mean_distance, stats.share_within.60]}"
    write("c.yaml", config % (json.dumps(LABELS | {"service_bands": 60}), table))
    done = scnd("run", "c.yaml", "--out", "s")
    assert "0 to run" in done.stderr
    for words in ("Cost (=€/year)", "Mean distance (km)", "Within 60 km", "75.000%"):
        assert words in done.stdout
    write("c.yaml", config.replace("parameters", "sweep") % ("{service_bands: [60, 999]}", ""))
    scnd("run", "c.yaml", "--out", "swept")
    found = api.table("swept", rows=["service_bands"], values=["stats.share_within.60"]).frame()
    assert found.iloc[0, 1] == 0.75
