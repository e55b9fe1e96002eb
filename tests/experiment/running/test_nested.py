"""One method calling another on a changed instance."""

import pytest

import scnd_cli
from helpers.location import line
from helpers.plugins import EAST
from helpers.running import write
from scnd_cli import InputError
from scnd_cli.experiment.planning.job import MethodCall
from scnd_cli.experiment.plugins.loading import PluginFile, using_plugins

CALLER = """\
import scnd_cli as scnd

@scnd.method("facility-location")
def clock(network, options, context):
    context.explain(context.limits.time_limit)

@scnd.method("facility-location", calls=["best", "east", "clock"])
def closing(network, options, context):
    whole = context.solve(context.instance)
    part = context.solve(context.instance, settings={"force.W": "closed"}, start=whole.solution)
    none = context.solve(context.instance, settings={"force": {"E": "closed"}})
    east = context.solve(context.instance, "east", options={"site": "E"})
    seconds = context.solve(context.instance, "clock", share=0.25).message
    calls = dict(whole=whole, part=part, none=none, east=east)
    figures = {name: [one.status, one.objective, one.bound] for name, one in calls.items()}
    context.note(calls=figures, seconds=seconds)
    return part.solution

@scnd.method("facility-location")
def undeclared(network, options, context):
    context.solve(context.instance, "strong")

@scnd.method("facility-location", calls="east")
def misled(network, options, context):
    context.solve(context.instance, "east", options={"site": "W"})

@scnd.method("facility-location", calls="bets")
def misspelt(network, options, context):
    pass
"""


@pytest.fixture
def plugins():
    return [write("caller.py", CALLER), write("east.py", EAST)]


def test_a_calls_bound_and_infeasibility_are_not_the_runs(plugins):
    run = scnd_cli.solve(line(), "closing", plugins=plugins, time_limit=40)
    assert (run.status, run.objective, run.bound) == ("feasible", 270, None)
    assert run.stats["seconds"] == "10.0"
    assert run.stats["calls"] == {
        "whole": ["optimal", pytest.approx(170), pytest.approx(170, rel=1e-4)],
        "part": ["optimal", pytest.approx(270), pytest.approx(270, rel=1e-4)],
        "none": ["infeasible", None, None],
        "east": ["feasible", 270, None],
    }


@pytest.mark.parametrize(
    ("method", "status", "message"),
    [
        ("undeclared", "crashed", 'Add "facility-location/strong" to `calls`'),
        ("misled", "invalid", "in the call of east: infeasible solution"),
    ],
)
def test_a_faulty_call_fails_the_run(plugins, method, status, message):
    run = scnd_cli.solve(line(), method, plugins=plugins)
    assert run.status == status
    assert message in run.message


def test_an_edit_to_a_called_method_makes_the_caller_stale(plugins):
    def fingerprint():
        with using_plugins(map(PluginFile, plugins)):
            return MethodCall.of("facility-location", "closing", {}).fingerprint

    before = fingerprint()
    write("east.py", EAST + "# Edited.")
    assert fingerprint() != before


def test_an_unknown_call_is_refused_before_the_run(plugins):
    with pytest.raises(InputError, match=r"misspelt, calls: unknown .* 'bets'. Did you mean"):
        scnd_cli.solve(line(), "misspelt", plugins=plugins)
