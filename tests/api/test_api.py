"""The names that `scnd_cli` exports."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import scnd_cli as scnd
from helpers.location import line
from helpers.plugins import grid
from helpers.running import read_csv, write


def test_every_name_is_there_and_none_is_imported_early():
    assert all(getattr(scnd, name) for name in scnd.__all__)
    with pytest.raises(AttributeError):
        _ = scnd.slove
    code = "import sys, scnd_cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_frames_rows_and_files_give_one_instance():
    document = line()
    del document["sites"][0]["capacity"]
    frames = {name: pd.DataFrame(document[name]) for name in ("customers", "sites")}
    instance = scnd.load(document | frames)
    for name in ("line.xlsx", "line.yaml", "folder"):
        scnd.save(instance, name)
        assert scnd.load(name).hash == instance.hash == scnd.load(document).hash
    changed = scnd.load(instance, {"single_source": True})
    assert changed.hash == scnd.load("line.yaml", {"single_source": True}).hash != instance.hash


def test_numpys_numbers_are_numbers():
    instance = scnd.generate("pallet-levels", customers=pd.Series([7])[0], sites=2)
    assert len(instance.tables["customers"]) == 7


def test_solve_and_verify():
    run = scnd.solve(line(), "milp", options={"solver": "highs"}, time_limit=30)
    assert (run.status, run.objective, run.limits["time_limit"]) == (scnd.Status.OPTIMAL, 170, 30)
    frames = {name: pd.DataFrame(rows) for name, rows in run.solution.items()}
    for solution in (run, run.solution, frames, write("run.json", run.plain())):
        assert scnd.verify(line(), solution).costs == run.costs
    assert "is not open" in scnd.verify(line(), run.solution | {"sites": []}).violations[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: scnd.load("nothing.json"), "cannot read it"),
        (lambda: scnd.generate("pallet-levels", custmers=3), "Did you mean 'customers'"),
        (lambda: scnd.solve(line(), "mlip"), "Did you mean 'milp'"),
        (lambda: scnd.solve(line(), seed=-1), "seed: -1 is not valid"),
        (lambda: scnd.solve(line(), time_limit=0), "time_limit: 0 is not valid"),
        (lambda: scnd.run(grid(["milp"]), jobs=0), "jobs: 0 is not valid"),
        (lambda: scnd.results("."), "holds no stored runs"),
    ],
)
def test_bad_input_raises_input_error(call, words):
    with pytest.raises(scnd.InputError, match=words):
        call()


def test_a_config_gives_the_frame_of_its_runs_csv(capfd):
    methods = [{"name": "milp", "label": "=m", "sweep": {"relax": [False, True]}}]
    frame = scnd.run(grid(methods), overrides={"seeds": [7]})
    assert capfd.readouterr() == ("", "")
    pd.testing.assert_frame_equal(frame, scnd.results("results/grid"))
    assert list(read_csv("results/grid/runs.csv")[0]) == [
        name for name in frame.columns if not name.startswith("costs.")
    ]
    first = frame.loc[0, ["label", "seed", "status", "relax", "costs.fixed"]]
    assert first.tolist() == ["=m relax=false", 7, "optimal", False, 50]
    assert frame["objective"].isna().tolist() == [False, True]
    assert Path("results/grid/tables/gap-time.md").exists()
