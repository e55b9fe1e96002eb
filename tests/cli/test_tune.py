"""The command `scnd tune`."""

import json
from contextlib import nullcontext
from pathlib import Path

import pytest
import yaml

import scnd_cli
from helpers.location import line
from helpers.running import read_csv, scnd, write
from scnd_cli import InputError
from scnd_cli.api.session import Request
from scnd_cli.api.tuning import open_tuner
from scnd_cli.core.errors import ignore
from scnd_cli.experiment.storage.store import Store

pytest.importorskip("optuna")

PLUGIN = """\
import scnd_cli as scnd

@scnd.method("facility-location", options={"west": 0, "note": ""})
def split(network, options, context):
    '''The first customers from W, and the others from E. Two is best, and three overloads W.'''
    sites = ["W"] * options.west + ["E"] * (3 - options.west)
    rows = [{"site": site, "customer": one} for site, one in zip(sites, network.customers)]
    return {"sites": [{"site": site} for site in set(sites)], "outbound": rows}
"""


def rates(*values):
    return [{"files": "line.json", "sweep": {"outbound_rate": list(values)}}]


def config(methods=None, **tune):
    write("line.json", line())
    write("split.py", PLUGIN)
    document = {
        "plugins": ["split.py"],
        "instances": rates(4, 5, 6, 7, 8, 9),
        "methods": methods or ["best", {"name": "split", "options": {"note": "no: 1.0"}}],
        "tune": {"method": "split", "options": {"west": [0, 1, 2, 3]}, "train": rates(1, 2, 3)}
        | tune,
    }
    return write("c.yaml", document)


def test_a_search_finds_the_best_setting_resumes_and_prints_an_entry_to_paste():
    first = scnd("tune", config())
    assert "beats the defaults on the test: better on 6 and worse on 0 of 6" in first.stdout
    trials = read_csv("results/c-tuning/tables/trials.csv")
    counts = {row["setting"]: (row["runs"], row["failed"]) for row in trials}
    assert (trials[0]["setting"], counts["west=2"]) == ("west=2", ("3", "0"))
    assert counts["west=3"] == ("2", "2")
    assert len(scnd_cli.results("results/c-tuning")) == sum(int(row["runs"]) for row in trials)

    lost = next(Path("results/c-tuning/runs").iterdir())
    lost.unlink()
    again = scnd("tune", "c.yaml", "--jobs", 2)
    assert again.stderr.count("[1/1]") == again.stderr.count("[") == 1
    assert lost.exists()

    pasted = yaml.safe_load(again.stdout[again.stdout.index("methods:") :])["methods"]
    options = {"note": "no: 1.0", "west": 2}
    assert pasted == [{"name": "split", "label": "split-tuned", "options": options}]


def refusal(path):
    with pytest.raises(InputError) as caught, open_tuner(Request(config=path), nullcontext, ignore):
        pass
    return str(caught.value)


@pytest.mark.parametrize(
    ("tune", "message"),
    [
        ({"test": rates(3, 4)}, "is a training instance too"),
        ({"train": None}, "is a training instance too"),
        ({"method": None}, "Name one of: best, split"),
        ({"options": {"wets": [1]}}, "tune.options.wets (line 1): unknown option of split: 'wets'"),
        ({"options": {"west": {"low": 0.5, "high": 2}}}, "tune.options.west (line 1): 0.5 is not"),
        ({"options": {"west": {"low": 2, "high": 1}}}, "Give a `low` below `high`"),
        ({"options": {"west": {"low": 0, "high": 2, "log": True}}}, "a `low` above 0"),
        ({"train": [{"files": "absent.json"}]}, "tune.train.0: no file matches"),
    ],
)
def test_a_faulty_search_is_refused_before_any_run(tune, message):
    assert message in refusal(config(**tune))
    assert not Path("results").exists()


def test_an_instance_of_an_earlier_search_is_no_test_instance():
    path = config()
    instance = scnd_cli.load(json.loads(Path("line.json").read_text()), {"outbound_rate": 9})
    Store(Path("results/c-tuning")).save_instance(instance)
    assert "was trained on in results/c-tuning" in refusal(path)
