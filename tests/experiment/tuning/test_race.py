"""The race among settings and the drawing of them, on runs that are made by hand."""

import math

import pytest

from helpers.records import run
from scnd_cli.experiment.planning.search_spec import Search
from scnd_cli.experiment.tuning.race import DEFAULTS, Race, Trial

CASES = [(f"h{number}", 1) for number in range(8)]


def race_of(outcome, measure="objective"):
    """`outcome` gives a run's fields, from the setting and the number of the case."""

    def make_runs(trials):
        for trial in trials:
            trial.runs = [
                run(instance_hash=CASES[number][0], **outcome(trial.setting, number))
                for number in range(trial.cases)
            ]

    return Race(CASES, measure, make_runs)


def trials(*values):
    return [Trial(f"trial {n}" if n else DEFAULTS, {"x": x}) for n, x in enumerate(values)]


def test_the_worse_half_is_dropped_at_each_checkpoint_but_never_the_defaults():
    race = race_of(lambda setting, case: {"objective": 10**case * (100 + setting["x"])})
    race.add(trials(9, 1, 2, 3, 4, 5, 6, 7))
    assert [trial.cases for trial in race.trials] == [8, 8, 8, 8, 4, 2, 2, 2]
    assert race.ranking()[0].setting == {"x": 1}
    assert race.score(race.trials[0]) == pytest.approx(8 / 109)


def test_a_failed_run_counts_against_a_setting_that_is_otherwise_the_best():
    def outcome(setting, case):
        failed = setting["x"] == 0 and case == 7
        return {"objective": 100 + setting["x"], "status": "timed_out" if failed else "feasible"}

    race = race_of(outcome)
    race.add(trials(5, 0, 9))
    assert [trial.setting["x"] for trial in race.ranking()] == [5, 0, 9]
    assert race.score(race.trials[1]) == pytest.approx(1 / 8)


def test_settings_that_only_fail_are_dropped_even_where_most_do():
    race = race_of(lambda s, _: {"status": "crashed"} if s["x"] else {"objective": 1})
    race.add(trials(0, 1, 2, 3))
    assert [trial.cases for trial in race.trials] == [8, 2, 2, 2]


def test_a_quick_run_without_a_proof_loses_on_seconds():
    def outcome(setting, _):
        return {"objective": 1, "seconds": setting["x"], "status": "optimal"} | (
            {"status": "feasible"} if setting["x"] < 1 else {}
        )

    race = race_of(outcome, "seconds")
    race.add(trials(0.1, 30, 20))
    assert race.ranking()[0].setting == {"x": 20}
    assert race.score(race.trials[0]) == 600


def searched(seed, options, cost, defaults, count):
    sampling = pytest.importorskip("scnd_cli.experiment.tuning.sampling", exc_type=ImportError)
    sampler = sampling.Sampler(Search.parse({"options": options, "seed": seed}), defaults)
    race = race_of(lambda setting, _: {"objective": cost(setting)})
    race.add([Trial(DEFAULTS, defaults)])
    for _ in range(count):
        drawn = sampler.draw(8, race, [trial.setting for trial in race.trials])
        race.add([Trial("trial", setting) for setting in drawn])
    return race


def test_later_batches_close_in_on_the_optimum_and_repeat_exactly():
    def cost(setting):
        return 1 + abs(math.log10(setting["rate"]) + 3) + (setting["rule"] != ["b"])

    options = {"rate": {"low": 1e-6, "high": 1, "log": True}, "rule": [["a"], ["b"], None]}
    first, again = (searched(1, options, cost, {"rate": 2.0, "rule": None}, 5) for _ in range(2))
    costs = [cost(trial.setting) for trial in first.trials]
    assert [trial.setting for trial in first.trials] == [trial.setting for trial in again.trials]
    assert sum(costs[-8:]) < sum(costs[1:9])
    assert cost(first.ranking()[0].setting) < 1.3


def test_a_small_space_is_tried_once_through():
    race = searched(1, {"x": {"low": 1, "high": 5}}, lambda setting: setting["x"], {"x": 3}, 2)
    assert sorted(trial.setting["x"] for trial in race.trials) == [1, 2, 3, 4, 5]
