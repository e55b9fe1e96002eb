"""Places with more useful stacks than the search takes at once."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from differential.problems.two_stage import brute_force
from helpers.location import optimum
from helpers.running import recorded, solve
from helpers.two_stage import random_network
from scnd_cli.problems.two_stage.methods import best

FAULTS = Path(__file__).parents[2] / "faults" / "numbers"


def test_sixteen_levels_get_a_solution_at_the_root():
    context = solve(json.loads((FAULTS / "stack.json").read_text()), "best", iterations=1)
    cheapest_known = 34_828.28  # After 2,000 nodes.
    assert context.objective == pytest.approx(cheapest_known, rel=0.15)
    assert 0.9 * cheapest_known < context.bound <= min(cheapest_known, context.objective)
    assert recorded(context, "stats")[-1]["nodes"] == 1


@settings(max_examples=40)
@given(st.integers(0, 10**9))
def test_ever_tighter_relaxations_end_at_the_optimum(seed):
    document = random_network(seed, most=(1, 2, 4), most_levels=3)
    document["parameters"]["stack_levels"] = True
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(best, "_FIRST_STACKS", 1)
        assert optimum(document, "best") == pytest.approx(brute_force(document), rel=1e-5)


def test_a_small_load_beside_a_large_capacity_is_supplied():
    context = solve(json.loads((FAULTS / "two-stage-invalid.json").read_text()), "best")
    assert context.objective == pytest.approx(84_637_497.62)
