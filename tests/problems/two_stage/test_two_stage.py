import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from differential.judge import ACCEPTED
from differential.problems.two_stage import brute_force
from helpers.location import WITHOUT_HEURISTICS, assert_encodes, optimum
from helpers.running import case, generated, solve, verify, write
from helpers.two_stage import random_network
from scnd_cli.core.errors import Infeasible, InputError, NotApplicable
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.sources import GeneratorSource
from scnd_cli.formats.instances import read_instance
from scnd_cli.problems.two_stage.methods import am0, am1, m41, m48, m51, ml48
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.bridge.solvers import find_solver
from scnd_cli.solving.mip.request import Request

MODELS = {False: ["am0", "am1", "m41", "m48"], True: ["m51", "ml48"]}
SEEDS = st.integers(0, 10**9)


@settings(max_examples=80)
@given(SEEDS)
def test_all_agree_with_brute_force(seed):
    document = random_network(seed)
    expected = brute_force(document, ACCEPTED)
    for method in ["best", *MODELS[document["parameters"]["stack_levels"]]]:
        assert optimum(document, method) == pytest.approx(expected, rel=1e-6), method


@settings(max_examples=60)
@given(SEEDS, st.booleans())
def test_best_agrees_with_the_milp(seed, heuristics):
    document = random_network(seed, most=(4, 6, 12), most_levels=3)
    expected = optimum(document, MODELS[document["parameters"]["stack_levels"]][-1])
    tuning = None if heuristics else WITHOUT_HEURISTICS
    assert optimum(document, "best", tuning) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("module", "sizes"),
    [
        (m41, (18_250, 250, 780)),
        (m48, (15_850, 250, 660)),
        (m51, (15_850, 250, 610)),
        (ml48, (17_150, 1550, 660)),
    ],
)
def test_the_sizes_that_the_thesis_prints(module, sizes):
    model = Model(relax=False)
    module.build(model, GeneratorSource("amiri", {}).load().network())
    assert tuple(model.sizes.values()) == sizes


EXAMPLE_1 = {
    "problem": "two-stage",
    "customers": [
        {"id": f"C{i}", "x": 2, "y": 0, "demand": d} for i, d in enumerate((1500, 1500, 1000))
    ],
    "sites": [{"id": "D", "x": 1, "y": 0}],
    "levels": [
        {"site": "D", "level": t, "capacity": 2000 * t - 1000, "fixed_cost": t} for t in (1, 2, 3)
    ],
    "suppliers": [{"id": "S", "x": 0, "y": 0, "capacity": 6000, "fixed_cost": 10}],
}


@pytest.mark.parametrize(
    ("module", "ranges"),
    [(am0, [(0, 4), (0, 4 / 3), (0, 0.8)]), (m41, [(0, 0), (0, 0), (0.8, 0.8)])],
)
def test_example_1(module, ranges):
    """The least and the most of each u over all optima: am0 admits inconsistent ones."""
    for level, sign in itertools.product(range(3), (1, -1)):
        model, points = Model(relax=False), []
        built = module.build(model, parse_instance(EXAMPLE_1).network())
        model.add(model.lp.objective * model.cost_unit <= 8013)
        model.minimise(sign * built.flow[level])
        request = Request(
            remaining=lambda: 60,
            on_solution=points.append,
            on_bound=lambda _: None,
            gap=0,
            nodes=None,
            threads=1,
            seed=1,
        )
        find_solver("highs")(model, request)
        assert points[-1][built.flow.span][level] == pytest.approx(
            ranges[level][sign < 0], abs=1e-6
        )


def test_a_surplus_of_inbound_goods_is_trimmed():
    model = Model(relax=False)
    built = am1.build(model, parse_instance(EXAMPLE_1).network())
    solution = built.decode(np.array([0, 0, 1, 1, 1, 1, 1, 5500.0]))
    assert solution["inbound"] == [{"supplier": "S", "site": "D", "quantity": 4000}]


@pytest.mark.parametrize("module", [am0, am1, m41, m48, m51, ml48])
def test_a_warm_start_is_a_feasible_point(module):
    document = case("two-stage-stacked" if module in (m51, ml48) else "two-stage")
    best, model = solve(document, "best"), Model(relax=False)
    assert_encodes(
        model,
        module.build(model, parse_instance(document).network()),
        best.solution,
        best.objective,
    )


def test_the_two_problems_never_mix():
    with pytest.raises(NotApplicable, match="use m51 or ml48"):
        solve(case("two-stage-stacked"), "m48")
    assert (
        "built twice" in verify(case("two-stage"), case("two-stage-stacked.solution")).violations[0]
    )


def broken(**changes):
    flows = [{"site": "D", "customer": f"C{i}"} for i in range(3)]
    good = {
        "sites": [{"site": "D", "level": 3}],
        "suppliers": [{"supplier": "S"}],
        "outbound": flows,
    }
    return good | {"inbound": [{"supplier": "S", "site": "D", "quantity": 4000}]} | changes


@pytest.mark.parametrize(
    ("solution", "words", "objective"),
    [
        (broken(), None, 8013),
        (broken(inbound=[]), "receives 0, but ships 4000", 4013),
        (broken(inbound=[{"supplier": "S", "site": "D", "quantity": 4001}]), "receives 4001", 8014),
        (
            broken(inbound=[{"supplier": "S", "site": "D", "quantity": 7000}]),
            "capacity of 6000",
            11_013,
        ),
        (
            broken(inbound=[{"supplier": "S", "site": "D", "quantity": 2000}] * 2),
            "second row",
            8013,
        ),
        (broken(inbound=[{"supplier": "S", "site": "D", "quantity": -1}]), "negative", None),
        (
            broken(inbound=[{"supplier": "T", "site": "D", "quantity": 1}]),
            "not in the instance",
            None,
        ),
        (broken(suppliers=[]), "but is not open", None),
        (broken(sites=[{"site": "D", "level": 2}]), "capacity of 3000", 8012),
    ],
)
def test_the_checker(solution, words, objective):
    verdict = verify(EXAMPLE_1, solution)
    assert words in " ".join(verdict.violations) if words else verdict.feasible
    assert verdict.objective == objective


def test_stacked_levels_add_up_and_must_differ():
    stacked = EXAMPLE_1 | {"parameters": {"stack_levels": True}}
    assert verify(stacked, broken(sites=[{"site": "D", "level": t} for t in (1, 2)])).feasible
    assert not verify(stacked, broken(sites=[{"site": "D", "level": 2}] * 2)).feasible


@pytest.mark.parametrize("method", ["m48", "best"])
def test_too_little_capacity_gives_both_totals(method):
    small = EXAMPLE_1 | {"suppliers": [EXAMPLE_1["suppliers"][0] | {"capacity": 3999}]}
    with pytest.raises(Infeasible, match=r"total demand is 4000, but the suppliers .* 3999"):
        solve(small, method)


def test_a_level_of_an_unknown_supplier():
    with pytest.raises(InputError, match="'T' is not an id in table suppliers"):
        parse_instance(EXAMPLE_1 | {"supplier_levels": [{"supplier": "T", "level": 1}]})


def test_the_generator():
    assert GeneratorSource("amiri", {}).load().hash == "82561b74a37908c1e772"
    plain, scaled = generated("amiri"), generated("amiri", fixed_cost_scale=9)
    assert plain["customers"] == scaled["customers"]
    assert [9 * row["fixed_cost"] for row in plain["levels"]] == [
        row["fixed_cost"] for row in scaled["levels"]
    ]
    demand = sum(row["demand"] for row in plain["customers"])
    assert all(0.799 < row["capacity"] / (3 * demand / 30) < 1.201 for row in plain["levels"][2::5])


def test_the_reader():
    text = "1 2 3\n4\n5\n6\n50 70\n1 2\n20 8\n30 9\n1 2 3\n4 5 6\n"
    network = read_instance(write("file", text)).network()
    assert (network.demand.tolist(), network.inbound.tolist()) == ([4, 5, 6], [[1, 2]])
    assert network.outbound.cost.tolist() == [[1, 2, 3], [4, 5, 6]]
    assert (network.supplier_levels.capacity.tolist(), network.levels.fixed_cost.tolist()) == (
        [50],
        [8, 9],
    )
