"""Every delivery-delay method against enumeration, and the two exact ones against each other."""

import itertools
import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from differential.judge import optimum as least_cost
from differential.problems.delivery_delay import brute_force
from helpers.delivery_delay import SCALES, azad, one_lane, random_instance, rescaled
from helpers.kernels import kernels_on_the_clock
from helpers.location import assert_encodes
from helpers.running import OPTIMA, case, recorded, solve
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.parsing import parse_instance
from scnd_cli.problems.delivery_delay.arrays import make_arrays
from scnd_cli.problems.delivery_delay.completion import PlanCompleter
from scnd_cli.problems.delivery_delay.methods.milp import AzadModel
from scnd_cli.problems.delivery_delay.plans import plan_cost, read_plan, write_plan
from scnd_cli.problems.delivery_delay.search.relaxation import Relaxation
from scnd_cli.problems.delivery_delay.search.settings import DelaySettings
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.search import ascent
from scnd_cli.solving.search.ascent import AscentLimits
from scnd_cli.solving.search.threads import SearchThreads

HEURISTICS = ["tabu-sa", "sa", "tabu"]
METHODS = ["best", "milp", *HEURISTICS]
SEEDS = st.integers(0, 10**9)
TREE_ALONE = DelaySettings(heuristics=False)


def root_after(network, limits, cutoff, **how):
    threads = SearchThreads(Context(Limits(), 0, None, None))
    relaxation = Relaxation(make_arrays(network, every_level=False), DelaySettings(), threads)
    node = relaxation.root()
    relaxation.solve(node, limits, cutoff, **how)
    return node


def assert_exact(method, seed, scale, **how):
    document = rescaled(random_instance(seed), *scale)
    optimum = least_cost(document)
    if optimum == math.inf:
        with pytest.raises(Infeasible):
            solve(document, method, **how)
        return
    context = solve(document, method, gap_tolerance=0, **how)
    assert context.objective == pytest.approx(optimum, rel=1e-6, abs=0)
    assert context.bound == pytest.approx(optimum, rel=1e-6 if method == "best" else 1e-5, abs=0)


@pytest.mark.parametrize("method", ["best", "milp"])
@settings(max_examples=60)
@given(SEEDS, st.sampled_from(SCALES))
def test_exact_methods_agree_with_enumeration(method, seed, scale):
    assert_exact(method, seed, scale)


@pytest.mark.parametrize(
    "changes", [{}, {"most_columns": 0}, {"most_columns": 0, "most_bytes": -1}], ids=str
)
@settings(max_examples=60)
@given(SEEDS, st.sampled_from(SCALES))
def test_the_tree_alone_finds_the_optimum(changes, seed, scale):
    """Annealing finds most small optima at once, which would hide a node pruned by mistake."""
    assert_exact("best", seed, scale, tuning=replace(TREE_ALONE, **changes))


@pytest.mark.parametrize("heuristics", [False, True])
@settings(max_examples=40)
@given(SEEDS, st.sampled_from(SCALES))
def test_several_threads_agree_with_enumeration(heuristics, seed, scale):
    assert_exact("best", seed, scale, tuning=DelaySettings(heuristics=heuristics), threads=3)


def test_several_threads_agree_with_one_on_a_large_tree():
    one, three = (solve(azad(30, 8, 4, seed=2), "best", threads=count) for count in (1, 3))
    assert three.proven
    assert recorded(three, "stats")[0]["nodes"] > 20
    assert three.bound <= one.objective == pytest.approx(three.objective, rel=1e-4)


def test_where_a_slice_of_the_ascent_ends_changes_nothing(monkeypatch):
    usual = solve(azad(30, 8, 4, seed=2), "best", iterations=20)
    monkeypatch.setattr(ascent, "_LONGEST_SLICE", 1)
    sliced = solve(azad(30, 8, 4, seed=2), "best", iterations=20)
    for key in ("objective", "bound", "stats"):
        assert recorded(sliced, key) == recorded(usual, key)


def test_rounding_in_huge_duals_is_no_bound():
    """Here the ascent tries duals of 1e25, which cancel."""
    assert_exact("best", 2141, (1, 1e9), tuning=TREE_ALONE)


@pytest.mark.parametrize("single_source", [False, True])
@settings(max_examples=80)
@given(SEEDS)
def test_the_lagrangian_bound_never_passes_the_optimum(single_source, seed):
    document = random_instance(seed)
    if 0 < (optimum := brute_force(document)) < math.inf:
        network, limits = parse_instance(document).network(), AscentLimits(400, 10)
        if network.customers:
            node = root_after(network, limits, 1.5 * optimum, single_source=single_source)
            assert 0 < node.bound <= optimum * (1 + 1e-7)


def test_the_bound_sees_that_a_supplier_cannot_fill_two_discounted_shipments():
    """With one dual on S's capacity, 1.5 shipments of 10 would get the rate 1, for 65 in all."""
    document = one_lane([10, 10], [(0, 10), (10, 1)], supply=15)
    document["sites"].append({"id": "E"})
    document["suppliers"].append({"id": "T"})
    document["outbound"][1]["site"] = "E"
    document["inbound"].append({"supplier": "T", "site": "D", "from_quantity": 0, "cost": 10})
    document["inbound"] += [row | {"site": "E"} for row in document["inbound"]]
    node = root_after(parse_instance(document).network(), AscentLimits(2000, 15), 120.0)
    assert node.bound == pytest.approx(110, rel=0.02)


def test_a_tiny_customer_does_not_make_highs_cut_off_the_optimum():
    """It fits within the checker's allowance. Without that, the least cost is 179."""
    document = random_instance(398, (4, 5, 12))
    document["customers"][-1]["demand"] *= 1e-7
    for method in ("best", "milp"):
        assert solve(document, method).objective == pytest.approx(159)


def test_annealing_finds_a_plan_where_sites_are_nearly_full():
    document = azad(80, 21, 7, level_capacities=[1.01], level_costs=[1], site_spread=[1, 1])
    context = solve(document, "best", iterations=1)
    assert context.solution
    assert recorded(context, "stats")[0]["solver_calls"] == 0


@pytest.mark.parametrize("seed", [1, 2])
def test_best_agrees_with_milp_on_the_papers_recipe(seed):
    document = azad(14, 4, 3, seed=seed)
    best, milp = (solve(document, method, gap_tolerance=0) for method in ("best", "milp"))
    assert best.proven
    assert best.objective == pytest.approx(milp.objective, rel=1e-7)


def test_best_proves_forty_customers_in_few_nodes():
    context = solve(azad(40, 12, 5, seed=101), "best", iterations=2000)
    assert context.proven
    assert context.objective == pytest.approx(133642.86, rel=1e-4)  # As milp finds.


def test_narrow_ranges_of_load_do_not_stall_the_bound():
    """A discount that only a nearly full site earns leaves few sets of customers that fit."""
    context = solve(azad(30, 8, 4, seed=2), "best", iterations=1000)
    assert context.proven


@pytest.mark.parametrize("method", HEURISTICS)
@settings(max_examples=40)
@given(SEEDS, st.sampled_from(SCALES))
def test_heuristics_price_their_plans_as_the_checker_does(method, seed, scale):
    """The context refuses an infeasible plan and a false cost."""
    document = random_instance(seed)
    if (optimum := brute_force(document) * math.prod(scale)) < math.inf:
        context = solve(rescaled(document, *scale), method, iterations=500)
        assert context.objective is None or context.objective >= optimum * (1 - 1e-9)
        assert context.bound is None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("demands", "start"),
    [([400, 600], 1000), ([0.1, 0.7], 0.8), ([999.9995], 1000), ([1_999_999], 2_000_000)],
)
def test_a_shipment_on_a_breakpoint_gets_the_lower_rate(method, demands, start):
    context = solve(one_lane(demands, [(0, 5), (start, 3)], sum(demands)), method, iterations=99)
    assert context.objective == pytest.approx(3 * sum(demands))
    assert (context.bound or 0) <= context.objective * (1 + 1e-6)


@pytest.mark.parametrize("method", ["best", "milp"])
def test_a_free_shipment_is_put_exactly_on_its_step(method):
    document = one_lane([10.5], [(0, 9), (4.25, 2)])
    document["suppliers"].append({"id": "T", "capacity": 9})
    document["inbound"].append({"supplier": "T", "site": "D", "from_quantity": 0, "cost": 1.5})
    rows = solve(document, method).solution["inbound"]
    assert [row["quantity"] for row in rows] == [4.25, 6.25]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("table", "total"), [("suppliers", 200), ("levels", 400)])
def test_too_little_capacity_is_infeasible_with_the_totals(method, table, total):
    document = case("delivery-delay")
    document[table] = [row | {"capacity": 100} for row in document[table]]
    with pytest.raises(Infeasible, match=f"total demand is 3539, .* capacity of {total}"):
        solve(document, method)


@pytest.mark.parametrize("method", METHODS)
def test_without_demand_only_forced_sites_cost_anything(method):
    document = one_lane([0, 0], [(0, 5)])
    document["sites"] = [
        {"id": "D", "fixed_cost": 3},
        {"id": "E", "fixed_cost": 7, "force": "open"},
    ]
    assert solve(document, method, iterations=99).objective == 7


@pytest.mark.parametrize("method", ["best", *HEURISTICS])
def test_a_seed_and_iterations_fix_the_solution(method):
    document, limit = azad(60, 17, 6), 3 if method == "best" else 5000
    first, again, other = (solve(document, method, seed=s, iterations=limit) for s in (1, 1, 2))
    assert first.solution == again.solution != other.solution
    assert recorded(first, "stopped_by") == ["iterations"]


def test_milp_has_the_papers_rows_and_takes_a_warm_start():
    model, network = Model(relax=False), parse_instance(case("delivery-delay")).network()
    translation = AzadModel(model, network)
    steps = 2 * 4 * 4
    assert model.sizes == {
        "variables": 16 + 36 + 2 * steps,
        "binaries": 16 + 36 + steps,
        "constraints": 9 + 3 * 4 + 2 + 8 + 2 * steps,
    }
    start = solve(case("delivery-delay"), "best").solution
    assert_encodes(model, translation, start, OPTIMA["delivery-delay"])


def test_best_builds_on_a_warm_start():
    """The start is a good plan with two customers exchanged, which no run of one node rivals."""
    document = azad(60, 17, 6)
    network = parse_instance(document).canonical.network()
    data = make_arrays(network)
    good = read_plan(network, data, solve(document, "best", iterations=60).solution)
    exchanged = []
    for pair in map(list, itertools.combinations(range(20), 2)):
        site = good.site.copy()
        site[pair] = site[pair[::-1]]
        if (site != good.site).any() and (plan := PlanCompleter(data).from_flows(site, good.flow)):
            exchanged.append(plan)
    start = min(exchanged, key=lambda plan: plan_cost(data, plan))
    tuning, starts = DelaySettings(root_moves=0), (None, write_plan(network, data, start))
    cold, warm = (solve(document, "best", iterations=1, start=s, tuning=tuning) for s in starts)
    assert warm.objective + 1 < plan_cost(data, start) < cold.objective


def test_a_warm_start_may_build_a_dominated_level():
    document = one_lane([4], [(0, 1)])
    document["levels"] = [
        {"site": "D", "level": name, "capacity": 5, "fixed_cost": cost}
        for name, cost in (("cheap", 3), ("dear", 9))
    ]
    start = solve(document, "milp").solution | {"sites": [{"site": "D", "level": "dear"}]}
    network = parse_instance(document).network()
    assert read_plan(network, make_arrays(network, every_level=False), start).option == [1]
    assert solve(document, "best", start=start).objective == 7


@pytest.mark.parametrize("method", ["best", "tabu-sa", "tabu"])
def test_no_odd_instance_compiles_a_kernel_on_the_clock(method):
    assert kernels_on_the_clock([random_instance(seed) for seed in range(12)], method) == []
