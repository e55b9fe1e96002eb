import pytest

from helpers.records import experiment, run, texts
from scnd_cli.core.errors import InputError
from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.reporting.results import assess
from scnd_cli.reporting.tables import requested_grid

A, B = {"site": "A", "name": "Leeds", "level": "S"}, {"site": "B", "level": "S"}


def scenario(name, cost, bound=None, sites=(A,), **fields):
    fields = {"factors": {"case": name}, "stats": {"sites": list(sites)}} | fields
    return run(cost, cost if bound is None else bound, instance_hash=name, **fields)


def table(runs, factors=("case",), **spec):
    spec = TableSpec.parse({"name": "t", "kind": "what-if"} | spec)
    return requested_grid(spec, assess(runs), experiment(factors))


def column(grid, heading):
    return [row[grid.headings.index(heading)] for row in texts(grid)]


def test_each_case_is_set_against_the_base_by_its_cheapest_run():
    grid = table(
        [
            scenario("growth", 150, 100, sites=[B], label="weak"),
            scenario("growth", 120, sites=[A | {"level": "L"}, B]),
            scenario("base", 100),
            scenario("move", 90, sites=[B]),
            scenario("boom", None, status="infeasible", message="it is 5 short"),
        ]
    )
    assert column(grid, "case") == ["base", "growth", "move", "boom"]
    assert column(grid, "change") == ["base", "+20.00", "-10.00", ""]
    assert column(grid, "change %") == ["", "+20.000%", "-10.000%", ""]
    assert column(grid, "opens") == ["", "B (S)", "B (S)", ""]
    assert column(grid, "closes") == ["", "", "Leeds (S)", ""]
    assert column(grid, "alters") == ["", "Leeds: S to L", "", ""]
    assert grid.notes == ["Open in base: Leeds (S).", "boom: it is 5 short."]


def test_a_change_that_the_bounds_do_not_settle_says_so():
    runs = [scenario("base", 100, 95), scenario("near", 97), scenario("far", 110, 101)]
    assert column(table(runs), "change") == ["base", "-3 (within the gaps)", "+10.00"]


def test_each_network_has_its_own_base_which_against_chooses():
    runs = [
        run(
            cost := 100 * seed * rate,
            cost,
            instance=f"amiri seed={seed} rate={rate}",
            instance_hash=f"{seed} {rate}",
            factors={"instance_seed": seed, "rate": rate},
        )
        for seed in (1, 2)
        for rate in (1, 2)
    ]
    grid = table(runs, ["instance_seed", "rate"], against="rate=2")
    assert [row[:4] for row in texts(grid)] == [
        ["amiri seed=1", "2", "200.00", "base"],
        ["amiri seed=1", "1", "100.00", "-100.00"],
        ["amiri seed=2", "2", "400.00", "base"],
        ["amiri seed=2", "1", "200.00", "-200.00"],
    ]
    assert "lists no open sites" in grid.notes[0]
    with pytest.raises(InputError, match=r"unknown case 'rate=3'.* rate=1, rate=2"):
        table(runs, ["instance_seed", "rate"], against="rate=3")


def test_a_change_of_both_data_and_design_is_called_no_saving():
    today = run(100, 100, factors={"case": "base", "force.A": "open"})
    dearer = run(85, 85, instance_hash="x", factors={"case": "freight", "outbound_rate": 1.25})
    notes = table([today, dearer], ["case", "force.A", "outbound_rate"]).notes
    assert any("its change is no saving" in note for note in notes)


def test_a_base_without_a_solution_compares_nothing():
    grid = table([scenario("base", None, status="crashed"), scenario("other", 5)])
    assert column(grid, "change") == ["base", ""]
    assert grid.notes == ["There is nothing to compare with, as base has no solution."]
