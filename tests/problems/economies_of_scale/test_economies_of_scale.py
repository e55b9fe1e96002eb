import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from differential.problems.economies_of_scale import brute_force, random_network
from helpers.location import WITHOUT_HEURISTICS, assert_encodes, line, optimum
from helpers.running import case, generated, recorded, solve, verify
from scnd_cli.core.errors import Infeasible, InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.sources import GeneratorSource
from scnd_cli.problems.economies_of_scale.methods import pwl, technology
from scnd_cli.problems.economies_of_scale.model import PiecewiseOptions
from scnd_cli.solving.mip.bridge.model import Model

NAME = "economies-of-scale"


@settings(max_examples=120)
@given(st.integers(0, 10**9), st.sampled_from(["even", [2, 5, 11], [100]]))
def test_all_against_brute_force(seed, breakpoints):
    document = random_network(seed)
    expected = brute_force(document)
    assert optimum(document, "concave") == pytest.approx(expected, rel=1e-6)
    tuning = WITHOUT_HEURISTICS if seed % 2 else None
    assert optimum(document, "best", tuning) == pytest.approx(expected, rel=1e-6)
    if expected < math.inf:
        runs = [
            solve(document, name, {"breakpoints": breakpoints}, gap_tolerance=0)
            for name in ("pwl", "technology")
        ]
        assert runs[0].bound == pytest.approx(runs[1].bound, rel=1e-6, abs=1e-6)
        assert all(run.bound - 1e-6 <= expected <= run.objective + 1e-6 for run in runs)


def test_costs_by_hand():
    curves = {"operating_coefficient": 2, "building_coefficient": 3, "building_exponent": 0.5}
    flows = [{"site": site, "customer": customer} for site, customer in ("Wa", "Wb", "Ec")]
    solution = {"sites": [{"site": "W"}, {"site": "E"}], "outbound": flows}
    costs = verify(line(problem=NAME, parameters=curves), solution).costs
    expected = {
        "fixed": 50,
        "operating": 120,
        "building": 6 * 30**0.5,
        "inbound": 0,
        "outbound": 120,
    }
    assert costs == pytest.approx(expected)
    halves = [{"site": site, "customer": "c", "share": 0.5} for site in "WE"]
    assert "has 2 sites" in " ".join(
        verify(line(problem=NAME), solution | {"outbound": flows[:2] + halves}).violations
    )


TABLE_18 = {1: (210, 131), 2: (100, 70), 3: (90, 68), 4: (57, 45), 5: (48, 42), 6: (392, 186)}
TABLE_18 |= {7: (300, 159), 8: (140, 94), 9: (90, 68)}


@pytest.mark.parametrize(("example", "sizes"), TABLE_18.items())
def test_technology_has_the_sizes_of_table_18(example, sizes):
    model = Model(relax=False)
    network = GeneratorSource("pallet-concave", {"example": example}).load().network()
    technology.build(model, network, PiecewiseOptions())
    assert (model.sizes["variables"], model.sizes["constraints"]) == sizes


def test_technology_names_the_range_that_holds_each_load():
    context = solve(case(NAME), "technology")
    loads = [row["load"] for row in verify(case(NAME), context.solution).stats["sites"]]
    found = [row["technology"] for row in recorded(context, "stats")[-1]["technologies"]]
    assert found == [1 + sum(load > end for end in (750, 1650, 2900, 5000)) for load in loads]


@pytest.mark.parametrize("build", [technology.build, pwl.ConvexCombinationModel])
def test_a_warm_start_is_a_feasible_point(build):
    run, model = solve(case(NAME), "technology", gap_tolerance=0), Model(relax=False)
    translation = build(model, parse_instance(case(NAME)).canonical.network(), PiecewiseOptions())
    assert_encodes(model, translation, run.solution, run.bound)


def test_concave_keeps_to_a_budget_of_nodes():
    context = solve(case(NAME), "concave", iterations=1)
    assert recorded(context, "stopped_by") == ["iterations"]
    assert recorded(context, "stats") == [{"rounds": 1}]


@pytest.mark.parametrize("exponent", [0, -0.5, 1.01])
def test_an_exponent_outside_its_range(exponent):
    with pytest.raises(InputError, match=f"building_exponent: {exponent} is not valid"):
        parse_instance(line(problem=NAME, parameters={"building_exponent": exponent}))


@pytest.mark.parametrize("breakpoints", [[], [5, 5], [0, 1], "odd"])
def test_bad_breakpoints(breakpoints):
    with pytest.raises(InputError, match="breakpoints"):
        PiecewiseOptions.parse({"breakpoints": breakpoints})


@pytest.mark.parametrize("method", ["concave", "pwl", "technology", "best"])
def test_too_little_capacity_gives_both_totals(method):
    with pytest.raises(Infeasible, match=r"total demand is 19000, .* capacity of 10000"):
        solve(generated("pallet-concave", sites=1), method)


def test_the_generator():
    assert GeneratorSource("pallet-concave", {}).load().hash == "7be831100ecc4374501f"
    for seed in range(10):
        document = generated("pallet-concave", example=9, seed=seed)
        assert sum(row["demand"] for row in document["customers"]) == pytest.approx(29_362)
        assert solve(document, "best").proven
