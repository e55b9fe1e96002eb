"""The steps of Azad and Ameli's heuristics."""

import numpy as np
import pytest

from helpers.delivery_delay import azad, one_lane
from helpers.running import OPTIMA, case, recorded, solve, verify
from scnd_cli.core.parsing import parse_instance
from scnd_cli.problems.delivery_delay.arrays import make_arrays
from scnd_cli.problems.delivery_delay.paper.acceptance import (
    BEST,
    CURRENT,
    MOV1_LEFT,
    anneal,
    begin,
    search,
)
from scnd_cli.problems.delivery_delay.paper.moves import FAILED, apply_move, evaluate
from scnd_cli.problems.delivery_delay.paper.settings import AnnealingOptions, HybridOptions
from scnd_cli.problems.delivery_delay.paper.walker import make_walk


def started(document, seed=0, options=None):
    data = make_arrays(parse_instance(document).network())
    walk, work = make_walk(data, options or AnnealingOptions(), np.random.default_rng(seed))
    assert any(begin(data, walk, work, False) for _ in range(100))
    return data, walk, work


def groups(state):
    return {frozenset(np.flatnonzero(state.site == j)) for j in np.unique(state.site)}


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("move", [1, 2, 3, 4])
def test_each_move_changes_what_the_paper_says(move, seed):
    data, walk, work = started(azad(24, 10, 3), seed)
    before, after = walk.current, walk.trial
    if move == 3:  # It needs a closed site.
        apply_move(data, after, work, 1)
        before.site[:], before.option[:] = after.site, after.option
    assert apply_move(data, after, work, move) != FAILED
    moved = before.site != after.site
    closed = np.flatnonzero((before.option > 0) & (after.option == 0))
    assert len(closed) == (move in (1, 3))
    assert np.count_nonzero((before.option == 0) & (after.option > 0)) == (move == 3)
    assert np.count_nonzero(after.option < before.option) == len(closed)  # No level falls.
    if move in (1, 3):
        assert (moved == (before.site == closed[0])).all()
    if move in (2, 3):
        assert groups(before) == groups(after)
    if move == 1:
        assert evaluate(data, after, work) < np.inf
    if move == 4:
        assert moved.sum() == 2
        assert (before.site[moved] == after.site[moved][::-1]).all()


def test_h1_chooses_by_the_whole_load_and_prices_each_shipment_by_itself():
    document = one_lane([100], [(0, 9), (100, 1)], supply=60)
    document["suppliers"].append({"id": "T"})
    document["inbound"].append({"supplier": "T", "site": "D", "from_quantity": 0, "cost": 2})
    _, walk, _ = started(document)
    assert walk.best_flow.tolist() == [[60, 40]]
    assert walk.cost[CURRENT] == 60 * 9 + 40 * 2


def test_mov1_is_given_up_after_max_mov1_failures():
    data, walk, work = started(one_lane([1], [(0, 1)]))
    walk.counts[MOV1_LEFT] = 5
    anneal(data, walk, work, 1000, 1000, 1.0)
    assert walk.counts[MOV1_LEFT] == 0


def test_the_tabu_list_refuses_what_annealing_would_accept():
    """Four customers on two sites have few moves, and a long list soon holds them all."""
    accepted = {}
    for options in (AnnealingOptions(), HybridOptions(tenure=1000)):
        data, walk, work = started(azad(4, 2, 1), options=options)
        accepted[type(options)] = anneal(data, walk, work, 600, 600, 1e12)[1]
    assert 0 < 2 * accepted[HybridOptions] < accepted[AnnealingOptions]


def test_cold_annealing_never_climbs_but_tabu_search_does():
    data, walk, work = started(azad(30, 8, 4))
    anneal(data, walk, work, 20_000, 20_000, 1e-9)
    assert walk.cost[CURRENT] == walk.cost[BEST]
    search(data, walk, work, 200, 2)
    assert walk.cost[CURRENT] > walk.cost[BEST]


@pytest.mark.parametrize("method", ["tabu-sa", "sa", "tabu"])
def test_restarts_come_near_the_optimum_of_the_case(method):
    options = {"restart": True, "moves_per_customer": 300}
    context = solve(case("delivery-delay"), method, options, iterations=200_000)
    assert context.objective <= 1.02 * OPTIMA["delivery-delay"]
    assert recorded(context, "stats")[0]["moves"] == 200_000


def test_a_walk_ends_by_itself_and_equilibrium_shortens_it():
    def moves(**options):
        context = solve(azad(30, 8, 4), "sa", {"moves_per_customer": 2000, **options})
        assert not recorded(context, "stopped_by")
        return recorded(context, "stats")[0]["moves"]

    hot = {"initial_temperature": 9, "freezing_temperature": 5, "epoch": 1}
    assert 10 * moves(**hot, epsilon=0.9) < moves(**hot, epsilon=1e-12) == 60_001


@pytest.mark.parametrize("method", ["tabu-sa", "sa", "tabu"])
def test_a_walk_begins_at_the_warm_start(method):
    """The start is a good plan but for one mov2. A walk that ignored it would beat neither."""
    document = azad(30, 8, 1, level_capacities=[2.5], level_costs=[1], site_spread=[1, 1])
    best = solve(document, "best", iterations=1)
    first, second = (row["site"] for row in best.solution["sites"][:2])
    other = {first: second, second: first}
    start = {
        name: [row | {"site": other.get(row["site"], row["site"])} for row in rows]
        for name, rows in best.solution.items()
    }
    options = {"candidates": 500} if method == "tabu" else {"initial_temperature": 0.0012}
    cold, warm = (solve(document, method, options, iterations=501, start=s) for s in (None, start))
    assert warm.objective < min(cold.objective, verify(document, start).objective)


def test_iterations_end_a_run_that_finds_no_start():
    document = one_lane([2, 2, 2], [(0, 1)])
    document["sites"] = [{"id": "D", "capacity": 3}, {"id": "E", "capacity": 3}]
    for table in ("inbound", "outbound"):
        document[table] += [row | {"site": "E"} for row in document[table]]
    context = solve(document, "tabu-sa", iterations=50)
    assert (context.solution, recorded(context, "stopped_by")) == (None, ["iterations"])


def test_short_walks_get_as_many_moves_as_full_ones():
    options = {"restart": True, "moves_per_customer": 1000, "candidates": 10}
    context = solve(case("delivery-delay"), "tabu", options, iterations=2 * 9000)
    assert 90 <= recorded(context, "stats")[0]["starts"] <= 101


def test_prohibitive_lanes_do_not_keep_a_walk_hot():
    instance = parse_instance(azad(30, 8, 4))
    document = instance.header() | {name: table.rows() for name, table in instance.tables.items()}
    dear = np.random.default_rng(1).random(len(document["outbound"])) < 0.2
    lanes = list(zip(document["outbound"], dear, strict=True))
    omitted = document | {"outbound": [row for row, out in lanes if not out]}
    priced = document | {"outbound": [row | {"cost": 1e12} if out else row for row, out in lanes]}
    costs = [solve(one, "sa", iterations=300_000).objective for one in (omitted, priced)]
    assert costs[1] <= 1.2 * costs[0]
