"""Variants of our problems: their checkers, inherited methods and extended formulations."""

import copy
import itertools
import math
import random
from pathlib import Path

import pytest

import scnd_cli
from differential.problems.facility_location import brute_force
from helpers.location import line, random_instance
from helpers.running import OPTIMA, case, solve, verify, write
from scnd_cli import Infeasible, InputError
from scnd_cli.core.errors import WrongAnswer
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.registry import find_method, method_names, methods_used
from scnd_cli.experiment.plugins.loading import PluginFile, using_plugins
from scnd_cli.experiment.running.pricing import price

SPACED = Path(__file__).parents[3] / "configs/plugins/spaced.py"
BOTH = [{"site": "W"}, {"site": "E"}]
TAXED = """\
import scnd_cli as scnd

COLUMNS = {{"sites": [scnd.NumberColumn("tax", default=0, low=-1e6)]}}

@scnd.variant("{base}", columns=COLUMNS, parameters={{"toll": 0.0}}, restricts={restricts})
def taxed(network, solution):
    tax = dict(zip(network.sites, network.column("sites", "tax")))
    costs = {{"tax": sum(tax[row["site"]] for row in solution["sites"].rows())}}
    if network.parameters.toll:
        costs["toll"] = network.parameters.toll * len(solution["outbound"])
    return scnd.Verdict(costs, [])
"""
EXTENSION = """
@scnd.formulation("taxed", extends="{ours}")
def mine(network, options, model):
    total = model.add_variable("all tax", None)
    model.add(total == (network.column("sites", "tax") * model.open).sum())
    model.add_cost(total)
"""


def plugin(text):
    return using_plugins([PluginFile(write("plugin.py", text))])


def taxed(base="facility-location", *, restricts=True, ours=None):
    text = TAXED.format(base=base, restricts=restricts)
    return text + (EXTENSION.format(ours=ours) if ours else "")


def with_tax(document, taxes, **parameters):
    document = copy.deepcopy(document) | {"problem": "taxed"}
    document["parameters"] = document.get("parameters", {}) | parameters
    for row, tax in zip(document["sites"], taxes, strict=False):
        row["tax"] = tax
    return document


def spaced_optimum(document, spacing):
    """The best of the base problem's optima, over each way to close sites that leaves no pair."""
    sites, best = document["sites"], math.inf
    for kept in itertools.product((False, True), repeat=len(sites)):
        pairs = list(zip(sites, kept, strict=True))
        points = [(row["x"], row["y"]) for row, keep in pairs if keep]
        if any(math.dist(*pair) < spacing for pair in itertools.combinations(points, 2)):
            continue
        if not any(row["force"] == "open" and not keep for row, keep in pairs):
            rows = [row if keep else row | {"force": "closed"} for row, keep in pairs]
            best = min(best, brute_force(document | {"sites": rows}))
    return best


def test_the_example_is_short():
    assert len(SPACED.read_text().splitlines()) < 60


@pytest.mark.parametrize("seed", range(40))
def test_the_extended_formulation_agrees_with_brute_force_and_inherited_bounds_hold(seed):
    base, spacing = random_instance(seed), random.Random(seed).uniform(0, 8)
    optimum = spaced_optimum(base, spacing)
    document = base | {"problem": "spaced", "parameters": base["parameters"] | {"spacing": spacing}}
    with using_plugins([PluginFile(SPACED)]):
        if optimum == math.inf:
            with pytest.raises(Infeasible):
                solve(document, "pairs")
            return
        exact, inherited = (solve(document, name, gap_tolerance=0) for name in ("pairs", "milp"))
    assert (exact.objective, exact.bound) == pytest.approx((optimum, optimum), rel=1e-5, abs=1e-6)
    assert inherited.bound <= optimum * (1 + 1e-5) + 1e-6
    assert inherited.objective is None or inherited.objective >= optimum * (1 - 1e-5)


def test_the_checker_is_ours_plus_the_addition():
    document = line(problem="spaced", parameters={"spacing": 11})
    served = [{"site": "W", "customer": name} for name in "abc"]
    with using_plugins([PluginFile(SPACED)]):
        overloaded = verify(document, {"sites": BOTH, "outbound": served})
        unknown = verify(document, {"sites": [{"site": "nowhere"}], "outbound": served})
    assert "capacity" in overloaded.violations[0]
    assert overloaded.violations[1:] == ["sites W and E are too close"]
    assert unknown.costs is None


@pytest.mark.parametrize(("restricts", "bound"), [(True, 170), (False, None)])
def test_an_inherited_bound_counts_only_if_declared(restricts, bound):
    with plugin(taxed(restricts=restricts)):
        context = solve(with_tax(line(), [5, 7]), "strong")
        assert find_method("taxed", "strong").export is None
    assert context.objective == pytest.approx(182)
    assert context.bound == pytest.approx(bound)


def test_a_false_declaration_makes_the_run_invalid():
    with plugin(taxed()), pytest.raises(WrongAnswer, match="Remove restricts=True"):
        solve(with_tax(line(), [-5, 0]), "strong")


def small(name):
    document = case(name)
    return document | {"customers": document["customers"][:4]} if "routing" in name else document


EXTENDABLE = [
    ("facility-location", "milp"),
    ("facility-location", "strong"),
    *(("two-stage", name) for name in ("am0", "am1", "m41", "m48")),
    ("delivery-delay", "milp"),
    ("quantity-discount", "milp"),
    ("economies-of-scale", "pwl"),
    ("economies-of-scale", "technology"),
    ("location-routing-mixed-fleet", "m1-flow"),
]


@pytest.mark.parametrize(("name", "ours"), EXTENDABLE)
def test_a_tax_on_open_sites_is_a_change_of_fixed_costs(name, ours):
    base, tax = small(name), OPTIMA[name] / 4
    shifted = copy.deepcopy(base)
    first = base["sites"][0]["id"]
    for row in shifted.get("levels") or shifted["sites"]:
        if row.get("site", row.get("id")) == first:
            row["fixed_cost"] = row.get("fixed_cost", 0) + tax
    expected = solve(shifted, ours, gap_tolerance=0)
    with plugin(taxed(base["problem"], ours=ours)):
        found = solve(with_tax(base, [tax]), "mine", gap_tolerance=0)
    assert found.bound == pytest.approx(expected.bound, rel=1e-5)
    assert found.objective == pytest.approx(expected.objective, rel=1e-5)


READ_BACK = """
import numpy as np
import scnd_cli as scnd

@scnd.formulation("{base}", extends="{ours}")
def mine(network, options, model):
    for opened in model.open:
        model.add(opened == 1)
    for share in np.ravel(model.share[..., 0, 0]):
        model.add(share == 0)
    shipped = (model.share * network.demand[..., None, :]).sum(axis=-1)
    for load, total in zip(model.load.ravel(), shipped.ravel()):
        model.add(load == total)
"""


@pytest.mark.parametrize(("name", "ours"), EXTENDABLE)
def test_a_solution_keeps_what_the_documented_variables_say(name, ours):
    """Every site is open, and the first may not serve the first customer."""
    base = small(name)
    network = parse_instance(base).canonical.network()
    with plugin(READ_BACK.format(base=base["problem"], ours=ours)):
        solution = solve(base, "mine").solution
    assert {row["site"] for row in solution["sites"]} == set(network.sites)
    for row in solution.get("outbound") or solution["routes"]:
        if row["site"] == network.sites[0]:
            assert network.customers[0] not in row.get("customers", [row.get("customer")])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (taxed("covering"), "unknown problem of scnd 'covering'"),
        (taxed().replace('"tax", default', '"capacity", default'), "has a column 'capacity'"),
        (taxed().replace('"toll": 0.0', '"open_sites": 1'), "has a setting 'open_sites'"),
        (taxed(ours="best"), "no formulation 'best' that can be extended. Choose from: milp, str"),
    ],
    ids=["base", "column", "parameter", "formulation"],
)
def test_a_faulty_variant_gets_a_clear_error(text, message):
    with pytest.raises(InputError, match=message), plugin(text):
        find_method("taxed", "mine")


def test_a_sum_without_a_limit_is_not_taken_for_a_constraint():
    text = taxed(ours="milp").replace("add(total ==", "add(total -")
    with plugin(text), pytest.raises(TypeError, match="is not a constraint"):
        solve(with_tax(line(), [1]), "mine")


def test_a_variant_may_replace_an_inherited_method():
    with plugin(taxed(ours="strong").replace("def mine", "def best")):
        assert method_names("taxed").count("best") == 1
        assert ("facility-location", "strong") in methods_used("taxed", "best")


def test_a_column_follows_the_networks_customers():
    document = line(problem="spaced")
    document["customers"][0]["demand"] = 0
    with using_plugins([PluginFile(SPACED)]):
        network = parse_instance(document).network()
    assert network.column("customers", "id") == network.customers == ["b", "c"]
    assert network.distances("sites", "customers").tolist() == [[4, 9], [6, 1]]


def test_verify_claims_no_more_of_filled_in_flows_than_the_variant_allows():
    with using_plugins([PluginFile(write("plugin.py", taxed())), PluginFile(SPACED)]):
        by_sites, by_flows, too_close = (
            price(parse_instance(document), {"sites": BOTH}, best_flows=True)
            for document in (
                with_tax(line(), [5, 7]),
                with_tax(line(), [5, 7], toll=1),
                line(problem="spaced", parameters={"spacing": 11}),
            )
        )
    assert (by_sites.verdict.objective, by_sites.proven) == (pytest.approx(182), True)
    assert (by_flows.verdict.objective, by_flows.bound) == (pytest.approx(185), None)
    assert too_close.status == "infeasible"


def test_generators_and_files_feed_a_variant_in_a_config():
    variant = {"problem": "spaced", "parameters": {"spacing": 0.15}}
    small = {"customers": 12, "sites": 6, "capacity_ratio": 4}
    write("line.json", line())
    instances = [{"generator": "yang", "options": small}, {"files": "line.json"}]
    config = {"plugins": str(SPACED), "methods": ["pairs", "best"], "time_limit": 20}
    runs = scnd_cli.run(write("c.yaml", config | {"instances": [e | variant for e in instances]}))
    assert set(runs["problem"]) == {"spaced"}
    assert runs[runs["method"] == "pairs"]["status"].tolist() == ["optimal"] * 2
    assert set(runs["status"]) <= {"optimal", "feasible", "bound"}


def test_only_a_variant_of_the_instances_problem_is_accepted():
    with pytest.raises(InputError, match="spaced is no variant of this instance's problem"):
        scnd_cli.load(case("two-stage"), {"problem": "spaced"}, plugins=SPACED)
