"""A rerun solves only what is missing, and never serves a stale result."""

import json
import shutil
from pathlib import Path

import pytest

from helpers.location import line
from helpers.running import CASES, read_csv, scnd, write
from scnd_cli.core import registry
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment import fingerprint
from scnd_cli.experiment.storage.store import save_instance
from scnd_cli.formats.instances import read_instance

GRID = {"instances": [{"files": "line.json"}], "methods": ["faulty"]}


def run(*arguments, code=0, **changes):
    return scnd("run", write("grid.yaml", GRID | changes), "--out", "store", *arguments, code=code)


def missing(*arguments, **changes):
    return "0 to run" not in run("--dry-run", *arguments, **changes).stdout


def snapshot():
    return {path: path.read_bytes() for path in Path("store").rglob("*") if path.is_file()}


def edit(path):
    path.write_text(path.read_text() + "\n# An edit.\n")


@pytest.mark.usefixtures("package")
def test_a_rerun_solves_only_what_is_missing():
    run(seeds=[1, 2])
    before = {path: content for path, content in snapshot().items() if path.parent.name == "runs"}
    assert "3 runs: 2 stored, 1 to run" in run(seeds=[1, 2, 3]).stderr
    run(seeds=[3])
    assert [row["seed"] for row in read_csv("store/runs.csv")] == ["3"]
    assert len(list(Path("store/runs").iterdir())) == 3
    assert before.items() <= snapshot().items()


@pytest.mark.usefixtures("package")
def test_whatever_could_change_a_result_changes_the_key():
    run()
    assert not missing()
    assert missing(methods=[{"name": "faulty", "options": {"fault": "raise"}}])
    assert missing(methods=[{"name": "faulty", "warm_start": "milp"}])
    assert missing(instances=[{"files": "line.json", "parameters": {"outbound_rate": 2}}])
    for limit in (
        "time_limit=5",
        "iterations=5",
        "threads=2",
        "gap_tolerance=0",
        "memory_limit_mb=900",
    ):
        assert missing("--set", limit), limit
    edited = line()
    edited["customers"][0]["demand"] += 1e-9
    write("line.json", edited)
    assert missing()
    assert missing("--keep-stale")


@pytest.mark.usefixtures("package")
def test_new_names_need_no_new_runs():
    run()
    write("other.yaml", line(name="renamed", customers=line()["customers"][::-1]))
    methods = [{"name": "faulty", "label": one, "options": {"fault": "none"}} for one in "AB"]
    done = run(instances=[{"files": "other.yaml"}], methods=methods, time_limit=60.0)
    assert "0 to run" in done.stderr
    rows = read_csv("store/runs.csv")
    assert [(row["instance"], row["label"]) for row in rows] == [("renamed", "A"), ("renamed", "B")]


def test_edited_code_makes_runs_stale(package):
    run()
    for module, stale in {
        "problems/facility_location/methods/faulty.py": True,
        "problems/two_stage/checker.py": False,
        "reporting/values.py": False,
    }.items():
        source = (package / module).read_text()
        edit(package / module)
        assert missing() == stale, module
        assert "0 to run" in run("--keep-stale").stderr
        assert len(read_csv("store/runs.csv")) == 1
        (package / module).write_text(source)


def test_the_fingerprint_covers_each_package_below_its_problem_and_any_new_one(
    package, monkeypatch
):
    for module in (fingerprint, registry):
        monkeypatch.setattr(module, "PACKAGE", package)
    write(package / "renamed" / "__init__.py", "")
    seen = {fingerprint.code_fingerprint.__wrapped__("two-stage")}
    for name in ("problems/two_stage", "families", "solving", "core", "renamed"):
        for module in sorted((package / name).glob("**/__init__.py")) or pytest.fail(name):
            edit(module)
            new = fingerprint.code_fingerprint.__wrapped__("two-stage")
            assert new not in seen, module
            seen.add(new)


def test_a_solvers_version_is_in_the_key(monkeypatch):
    from scnd_cli.experiment.planning.job import MethodCall
    from scnd_cli.solving.mip.bridge import solvers

    before = MethodCall.of("facility-location", "milp", {}).fingerprint
    monkeypatch.setattr(solvers, "installed_version", lambda _: "99")
    assert MethodCall.of("facility-location", "milp", {}).fingerprint != before


@pytest.mark.usefixtures("package")
def test_bad_input_and_dry_runs_touch_nothing():
    assert "Worst case, if every run takes its time limit: 2.0 min with 2 jobs" in (
        run("--dry-run", "--jobs", 2, seeds=[1, 2, 3]).stdout
    )
    assert not Path("store").exists()
    run()
    before = snapshot()
    assert "stored: feasible" in run("--dry-run", seeds=[1, 2]).stdout
    run(code=2, instances=[{"files": ["line.json", str(write("bad.json", line(sites=[])))]}])
    run(code=2, seeds=[2], tables=[{"name": "t", "values": ["gapp"]}])
    run(code=2, seeds=[2], methods=["faulty", {"name": "milp", "options": {"relx": True}}])
    assert snapshot() == before


@pytest.mark.usefixtures("package")
def test_damage_is_set_aside_and_a_newer_format_is_refused():
    run()
    (path,) = Path("store/runs").iterdir()
    record = json.loads(path.read_text())
    path.write_text(path.read_text()[:50])
    next(Path("store/instances").iterdir()).write_text("{")
    assert f"{path} is damaged" in run().stderr
    assert Path("store/damaged", path.name).exists()
    assert read_csv("store/runs.csv")[0]["status"] == "feasible"
    write(path, record | {"format_version": 2})
    assert "format version 2" in run(code=2).stderr


@pytest.mark.usefixtures("package")
def test_tables_of_an_earlier_grid_go_and_a_users_files_stay():
    run(tables=[{"name": "old"}])
    write("store/tables/notes.md", "mine")
    run(tables=[{"name": "../new"}])
    names = {path.name for path in Path("store/tables").iterdir()}
    assert names == {"_._new.md", "_._new.csv", "_._new.tex", "notes.md"}


def test_the_number_of_jobs_changes_no_result():
    instances = [{"generator": "pallet-levels", "options": {"customers": 60, "sites": 12}}]
    solutions = []
    for jobs in (1, 2):
        run("--jobs", jobs, instances=instances, methods=["milp", "best"], iterations=3)
        runs = [json.loads(path.read_text()) for path in sorted(Path("store/runs").iterdir())]
        solutions.append([(one["solution"], one["bound"]) for one in runs])
        shutil.rmtree("store")
    assert solutions[0] == solutions[1]


def test_a_warm_start_lends_its_solution_and_not_its_bound():
    instances = [
        {
            "generator": "pallet-levels",
            "options": {"customers": 100, "sites": 30},
        }
    ]
    warm = {
        "name": "milp",
        "options": {"stop_gap": 0.9},
        "warm_start": {"name": "best", "iterations": 1000},
    }
    run(instances=instances, methods=["best", warm])
    best, milp = read_csv("store/runs.csv")
    assert float(milp["objective"]) == pytest.approx(float(best["objective"]), rel=1e-4)
    assert (milp["status"], milp["stopped_by"]) == ("feasible", "stop_gap")
    assert float(milp["best_gap"]) <= 1e-4 < float(milp["gap"])


def test_a_large_instance_is_stored_packed_and_opens_whole(tmp_path):
    ids = [{"id": f"ü{k}"} for k in range(150)]
    lanes = [{"site": a["id"], "customer": b["id"], "cost": 1 / 3} for a in ids for b in ids]
    instance = parse_instance(
        line(sites=ids, customers=[i | {"demand": 1} for i in ids], outbound=lanes)
    )
    path = save_instance(instance, tmp_path)
    assert path.name == f"{instance.hash}.npz"
    assert read_instance(path).hash == instance.hash


def test_a_store_of_format_1_opens_whole():
    from scnd_cli.experiment.storage.store import Store
    from scnd_cli.reporting.loading import stored_runs

    folder = CASES.parent / "experiment" / "storage" / "format-1"
    store = Store(folder)
    runs = list(stored_runs(store, store.experiment(), pytest.fail))
    assert [(run.label, run.status) for run in runs] == [("milp", "optimal"), ("lp", "bound")]
    (instance,) = (folder / "instances").iterdir()
    assert read_instance(instance).hash == runs[0].instance_hash
    assert (
        "3,521,313.76" in scnd("verify", instance, folder / "runs" / f"{runs[0].key}.json").stdout
    )


@pytest.mark.usefixtures("package")
def test_entries_that_differ_in_a_limit_or_parameter_get_rows_of_their_own():
    differences = ({}, {"time_limit": 5}, {"parameters": {"max_distance": 50}})
    run(instances=[{"files": "line.json"} | one for one in differences])
    names = [row["instance"] for row in read_csv("store/tables/gap-time.csv")]
    assert names == ["line", "line time_limit=5.0", "line max_distance=50"]


@pytest.mark.usefixtures("package")
@pytest.mark.parametrize("name", ["runs.csv", "experiment.json"])
def test_someone_elses_file_is_not_replaced(name):
    mine = write(f"store/{name}", "mine")
    assert "did not write this file" in run(code=2).stderr
    assert mine.read_text() == "mine"


@pytest.mark.usefixtures("package")
def test_a_name_that_is_not_unicode():
    write("line.json", line(name="caf\udce9"))
    run()
    assert not missing()
