"""A what-if change gives the instance that editing the file by hand would give."""

from dataclasses import replace
from pathlib import Path

import pytest

from helpers.running import CASES, OPTIMA, case, write
from scnd_cli.core.errors import InputError, ignore
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.plan import make_plan
from scnd_cli.experiment.planning.sources import FileSource, GeneratorSource
from scnd_cli.experiment.planning.what_if import apply_what_if

SMALL = {
    "problem": "two-stage",
    "customers": [{"id": "C", "x": 0, "y": 0, "demand": 1100}],
    "sites": [
        {"id": "1.10", "name": "Leeds", "x": 1, "y": 0, "capacity": 2000, "force": "open"},
        {"id": "B", "name": "Twin", "x": 2, "y": 0},
        {"id": "D", "name": "Twin", "x": 3, "y": 0},
    ],
    "suppliers": [{"id": "S", "x": 4, "y": 0, "capacity": 3000}],
}


def load(path, **settings):
    return FileSource(Path(path), None, settings).load()


@pytest.mark.parametrize("name", OPTIMA)
def test_every_problem_scales_its_demand_and_forces_a_site(name):
    document = case(name)
    for row in document.get("demand", document["customers"]):
        column = "mean" if "mean" in row else "demand"
        row[column] = float(f"{row[column] * 1.1:.15g}")
    document["sites"][1]["force"] = "closed"
    changes = {"scale": {"demand": 1.1}, "force": {document["sites"][1]["id"]: "Closed"}}
    path = CASES / f"{name}.json"
    assert load(path, **changes).hash == parse_instance(document).hash != load(path).hash
    assert load(path, scale={"demand": 1}).hash == load(path).hash


def test_parameters_defaults_and_blanks():
    changes = {"scale.outbound_rate": 1.1, "scale.sites.capacity": 0.5, "force.Leeds": "free"}
    instance = load(write("i.json", SMALL), **changes)
    assert instance.parameters.changed() == {"outbound_rate": 1.1}
    assert [row.get("capacity") for row in instance.tables["sites"].rows()] == [1000, None, None]
    assert not instance.network().forced_open.any()
    items = load(CASES / "location-inventory.json").tables["items"]
    doubled = load(CASES / "location-inventory.json", scale={"shipping_factor": 2}).tables["items"]
    assert (doubled.numbers("shipping_factor") == 2 * items.numbers("shipping_factor", 1)).all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"scale.demnd": 2}, "scale.demnd: unknown column .* Did you mean 'demand'"),
        ({"scale.capacity": 2}, "Write scale.sites.capacity or scale.suppliers.capacity"),
        ({"scale.fixed_cost": 2}, "blank or 0 throughout"),
        ({"scale.demand": "20%"}, "'20%' is not a factor"),
        ({"scale.demand": -1}, "-1 is not a factor"),
        ({"scale.demand": True}, "true is not a factor"),
        ({"scale.demand": 1e14}, "a value of customers.demand would be 1.1e"),
        ({"scale.demand": 2, "scale.customers.demand": 3}, "the same as 'scale.demand'"),
        ({"scale.demand": 2, "scale": {"demand": 3}}, "given twice"),
        ({"force.Leds": "open"}, "no site 'Leds'. Did you mean 'Leeds'"),
        ({"force.Twin": "open"}, "Give one of their IDs: B, D"),
        ({"force.B": "close"}, "Did you mean 'closed'"),
    ],
)
def test_a_change_that_is_unclear_or_has_no_effect_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        load(write("i.json", SMALL), **changes)


def test_a_problem_without_force_says_so():
    instance = parse_instance(SMALL)
    tables = tuple(schema for schema in instance.problem.tables if schema.name != "sites")
    instance = replace(instance, problem=replace(instance.problem, tables=tables))
    with pytest.raises(InputError, match="has no table sites with a column force"):
        apply_what_if(instance, {"force.B": "open"})


def test_a_config_merges_and_sweeps_changes_and_its_sources_repeat_them():
    write("i.json", SMALL)
    config = """
instances:
  - files: i.json
    parameters: {scale: {outbound_rate: 2}}
    sweep: {scale: {demand: [1, 1.5]}, force: {1.10: [open, closed]}}
"""
    plan = make_plan(ConfigFile(write("c.yaml", config)), ignore)
    assert plan.instance_factors == ["scale.demand", "force.1.10"]
    assert len({job.key for job in plan.jobs}) == 4
    for job in plan.jobs:
        instance = plan.sources[job.instance_hash].load()
        assert instance.hash == job.instance_hash
        assert instance.parameters.outbound_rate == 2
        assert instance.network().demand[0] == 1100 * job.factors["scale.demand"]


def test_a_generated_instance_takes_changes_too():
    size = {"customers": 5, "sites": 2}
    plain = GeneratorSource("amiri", size).load().network()
    doubled = GeneratorSource("amiri", size | {"scale.demand": 2}).load().network()
    assert doubled.demand == pytest.approx(2 * plain.demand)
