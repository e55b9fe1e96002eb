"""The engine, under the node solver that docs/development/adding-a-search.md shows."""

import itertools
import math
import random
import re
import threading
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.running import recorded
from scnd_cli.core.errors import Infeasible
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Verdict
from scnd_cli.solving.search.branch_and_bound import BranchAndBound, Heuristic, SearchSettings
from scnd_cli.solving.search.incumbent import CutoffRule, Incumbent

PAGE = Path(__file__).parents[3] / "docs/development/adding-a-search.md"
EXAMPLE = {"__name__": __name__}
exec(re.search(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.S)[1], EXAMPLE)
Network, CoverSolver = EXAMPLE["Network"], EXAMPLE["CoverSolver"]


def network(seed, sites=8, demand=None):
    rng = random.Random(seed)
    capacity, cost = ([rng.randint(10, 30) for _ in range(sites)] for _ in range(2))
    return Network(capacity, cost, demand or rng.randint(1, 20 * sites))


def brute_force(given):
    subsets = itertools.product((0, 1), repeat=len(given.cost))
    costs = (
        math.fsum(itertools.compress(given.cost, subset))
        for subset in subsets
        if sum(itertools.compress(given.capacity, subset)) >= given.demand
    )
    return min(costs, default=math.inf)


def context_for(given, **limits):
    def check(solution):
        sites = [row["site"] for row in solution["sites"]]
        short = sum(given.capacity[site] for site in sites) < given.demand
        return Verdict({"fixed": sum(given.cost[site] for site in sites)}, ["short"] * short)

    events = []
    context = Context(Limits(**{"gap_tolerance": 0} | limits), 1, check, events.append)
    context.events = events
    return context


def run(given, solver=CoverSolver, heuristics=(), tuning=None, rule=None, **limits):
    context = context_for(given, **limits)
    incumbent = Incumbent(context, EXAMPLE["write"], EXAMPLE["read"], rule)
    engine = BranchAndBound(
        lambda _: solver(given, incumbent), heuristics, tuning or SearchSettings()
    )
    engine.run(incumbent)
    return context


@settings(max_examples=100)
@given(st.integers(0, 10**9), st.sampled_from([1, 3]))
def test_the_example_agrees_with_brute_force(seed, threads):
    given = network(seed)
    context, expected = context_for(given, threads=threads), brute_force(given)
    if expected == math.inf:
        with pytest.raises(Infeasible):
            EXAMPLE["solve"](given, None, context)
        return
    EXAMPLE["solve"](given, None, context)
    assert context.objective == context.bound == expected


def test_the_search_is_best_first_until_its_nodes_fill_their_memory():
    def parents_bounds(tuning):
        seen = []

        class Watched(CoverSolver):
            node_bytes = 100

            def child(self, parent, decision, yes):
                seen.append(parent.bound)
                return super().child(parent, decision, yes)

        assert run(given, Watched, tuning=tuning).objective == brute_force(given)
        return seen

    given = network(3, sites=12, demand=131)
    best_first = parents_bounds(SearchSettings())
    depth_first = parents_bounds(SearchSettings(most_bytes=100))
    assert best_first == sorted(best_first)
    assert depth_first != sorted(depth_first)


def test_a_leaf_that_is_not_finished_holds_the_bound_down():
    class Unfinished(CoverSolver):
        def child(self, parent, decision, yes):
            node = super().child(parent, decision, yes)
            node.branches = []
            return node

    given = network(3, sites=12, demand=131)
    assert run(given, Unfinished).bound < brute_force(given)


def test_a_thread_without_a_node_solves_a_sibling():
    given, solved_by = network(3, sites=12, demand=131), {}
    context, sibling_begun = context_for(given, threads=2), threading.Event()
    incumbent = Incumbent(context, EXAMPLE["write"])

    def make_solver(threads):
        class Slow(CoverSolver):
            def child(self, parent, decision, yes):
                solved_by.setdefault(yes, self)
                if yes:
                    sibling_begun.set()
                with threads.unlocked():
                    assert sibling_begun.wait(60)
                return super().child(parent, decision, yes)

        return Slow(given, incumbent)

    BranchAndBound(make_solver, [], SearchSettings(share_siblings=True)).run(incumbent)
    assert solved_by[False] is not solved_by[True]
    assert context.objective == context.bound == brute_force(given)


def test_whole_costs_round_the_bound_up():
    given = network(3, sites=12, demand=131)
    plain, whole = (run(given, rule=CutoffRule(integral=i), iterations=1) for i in (False, True))
    assert plain.bound < whole.bound == math.ceil(plain.bound)
    assert recorded(whole, "stopped_by") == ["iterations"]


@pytest.mark.parametrize("share", [0.25, 3])
def test_a_heuristic_gets_its_share_of_the_work(share):
    calls = []
    heuristic = Heuristic(lambda *_: calls.append(1) or 1, share, repeats=True)
    context = run(network(3, sites=20, demand=201), heuristics=[heuristic])
    nodes = recorded(context, "stats")[-1]["nodes"]
    assert nodes > 20
    assert share * (nodes - 2) <= len(calls) <= share * nodes + 1


def test_an_idle_heuristic_that_keeps_the_lock_does_not_starve_the_root():
    class Slow(CoverSolver):
        def solve_root(self, root):
            yield
            with self.threads.unlocked():
                assert busy.wait(30)
            yield from super().solve_root(root)

    def solver(threads):
        made = Slow(given, incumbent)
        made.threads = threads
        return made

    given, busy = network(1), threading.Event()
    context = context_for(given, threads=2, time_limit=30)
    incumbent = Incumbent(context, EXAMPLE["write"])
    spinning = Heuristic(lambda *_: context.check_clock() or busy.set() or 1, 0.1)
    BranchAndBound(solver, [spinning], SearchSettings()).run(incumbent)
    assert context.objective == brute_force(given)


def test_the_incumbent_starts_as_the_warm_start():
    given = network(1, demand=5)
    context = context_for(given)
    context.offer({"sites": [{"site": 2}, {"site": 4}]})
    incumbent = Incumbent(context, EXAMPLE["write"], EXAMPLE["read"])
    assert (incumbent.plan, incumbent.cost) == ([2, 4], given.cost[2] + given.cost[4])
    incumbent.offer(list(range(8)), sum(given.cost))
    assert incumbent.plan == [2, 4]
    incumbent.offer([2], given.cost[2])
    assert (incumbent.plan, context.objective) == ([2], given.cost[2])
