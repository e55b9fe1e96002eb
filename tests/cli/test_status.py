"""`scnd status`, beside a runner that is at work, dead or gone."""

import json
import subprocess
import time
from dataclasses import replace
from pathlib import Path

from helpers.plugins import EAST, grid
from helpers.records import run, store_of
from helpers.running import COMMAND, eventually, scnd, write
from scnd_cli.experiment.storage.heartbeat import Heartbeat
from scnd_cli.reporting.loading import open_store
from scnd_cli.reporting.status import campaign_status

STALLING = EAST.replace(
    "    rows =",
    """\
    assert context.seed != 2
    if context.seed == 3:
        open("stalled", "w").close()
        __import__("time").sleep(100)
    rows =""",
)


def counts(found):
    return [found[name] for name in ("total", "done", "running", "failed", "left", "alive")]


def test_during_a_campaign_and_after_its_runner_is_killed():
    config = grid(["east"], [str(write("east.py", STALLING))], seeds="1..5", time_limit=100)
    with subprocess.Popen([*COMMAND, "run", config, "--out", "out", "--jobs", "1"]) as runner:
        try:
            eventually(Path("stalled").exists)
            found = json.loads(scnd("status", "out", "--json").stdout)
            printed, table = scnd("status", "out").stdout, scnd("table", "out")
        finally:
            runner.kill()
    assert counts(found) == [5, 1, 1, 1, 2, True]
    assert 0 <= found["seconds_remaining"] < 100  # The first runs used little of their limits.
    assert [one["seed"] for one in found["running_runs"] + found["failed_runs"]] == [3, 2]
    assert f"alive: process {runner.pid}" in printed
    assert "running: line, east, seed 3" in printed
    assert "3 of 5 runs are missing" in table.stderr
    assert "270" in table.stdout

    found = json.loads(scnd("status", "out", "--json").stdout)
    assert counts(found) == [5, 1, 0, 1, 3, False]
    assert found["seconds_remaining"] is None


def test_a_runner_on_another_host_is_alive_until_it_falls_silent():
    runs = [run(1), run(status="crashed"), run(status="crashed"), run(1)]
    store, experiment = open_store(store_of("out", runs))
    assert counts(campaign_status(store, experiment).plain()) == [4, 2, 0, 2, 0, False]
    (store.folder / "runs" / "k3.json").write_text("{")

    beat = replace(Heartbeat.now({"k1": 1.0}, ["k2"], 50.0), host="another")
    beat.write(store)  # It is repeating the two failures.
    assert counts(campaign_status(store, experiment).plain()) == [4, 1, 1, 0, 2, True]
    replace(beat, written=time.time() - 600).write(store)
    assert counts(campaign_status(store, experiment).plain()) == [4, 1, 0, 2, 1, False]
