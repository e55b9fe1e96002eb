"""Each command, as a user meets it."""

import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from helpers.location import line
from helpers.plugins import EAST
from helpers.running import CASE, CASES, COMMAND, case, read_csv, scnd, write


def solved(*arguments, code=0):
    return json.loads(scnd("solve", *arguments, "--json", code=code).stdout)


def test_help_imports_nothing_heavy():
    code = "import sys, scnd_cli.cli.app; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numpy", "pulp", "numba", "joblib", "scipy", "yaml", "rich.console"}
    assert all(name in scnd("--help").stdout for name in ("run", "solve", "verify", "export"))


def test_init_then_the_quickstart():
    scnd("init", "demo")
    scnd("init", "demo")
    done = scnd("run", "demo/configs/quickstart.yaml", "--set", "instances.0.sweep.customers=[20]")
    assert "gap-time" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr
    assert len(read_csv("results/quickstart/runs.csv")) == 6
    assert "best seconds" in read_csv("results/quickstart/tables/gap-time.csv")[0]
    assert "Leipzig" in scnd("solve", "demo/instances/example.yaml").stdout


def test_init_overwrites_nothing():
    mine = write("demo/configs/quickstart.yaml", "mine")
    assert "differs" in scnd("init", "demo", code=2).stderr
    assert mine.read_text() == "mine"
    assert not Path("demo/instances").exists()


def test_or_librarys_files_in_parallel(data):
    config = write(
        "c.yaml", "instances: [{files: '${DATA}/orlib_cap/cap4*.txt'}]\nmethods: [strong, best]"
    )
    scnd("run", config, "--jobs", 2, env={"DATA": str(data)})
    rows = read_csv("results/c/runs.csv")
    assert [row["status"] for row in rows] == ["optimal"] * 8
    assert all(float(row["deviation"]) <= 1e-4 for row in rows)
    assert (
        "published   1,040,444.38 (optimum)" in scnd("solve", data / "orlib_cap/cap41.txt").stdout
    )


def test_a_terminal_gets_a_progress_bar_and_whole_figures():
    config = write("c.yaml", {"instances": [{"files": str(CASE)}], "methods": ["milp", "strong"]})
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "70"}
    with subprocess.Popen([*COMMAND, "run", config], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        screen = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                screen += chunk
    os.close(ours)
    assert all(word in screen for word in (b"/2 runs", b"running", b"0 failed", b"left"))
    assert screen.count(b"3,521,313.76") == 2


def test_the_summary_of_solve():
    summary = " ".join(
        scnd("solve", write("i.json", line(name="[bold]x")), "--out", "run.json").stdout.split()
    )
    for part in (
        "[bold]x",
        "status optimal",
        "objective 170.00",
        "fixed 50.00",
        "gap 0.000%",
        "W 30 40 2",
    ):
        assert part in summary
    assert json.loads(Path("run.json").read_text())["objective"] == 170


def test_solve_sets_parameters():
    run = solved(CASE, "--set", "single_source=true", "--method", "strong", "--gap-tolerance", 0)
    assert run["objective"] == pytest.approx(3543687.6882)


@pytest.mark.parametrize("method", ["milp", "best"])
def test_an_objective_of_zero_has_a_gap_of_zero(method):
    free = line(parameters={"outbound_rate": 0}, sites=[{"id": "W", "x": 0, "y": 0}])
    run = solved(write("i.json", free), "--method", method)
    assert (run["status"], run["objective"], run["gap"]) == ("optimal", 0, 0)


@pytest.mark.parametrize("method", ["milp", "best"])
def test_a_time_out_is_not_optimal(method):
    scnd(
        "generate",
        "pallet-levels",
        "customers=300",
        "total_demand=200000",
        "seed=3",
        "--out",
        "i.json",
    )
    arguments = ("solve", "i.json", "--method", method, "--time-limit", "1", "--json")
    run = json.loads(
        subprocess.run([*COMMAND, *arguments], capture_output=True, check=False).stdout
    )
    assert run["status"] in ("feasible", "bound", "no_solution")
    assert run["stopped_by"] == "time_limit"


def test_a_stop_on_a_loose_gap_is_not_shown_as_optimal():
    scnd("generate", "pallet-levels", "customers=40", "sites=12", "seed=3", "--out", "i.yaml")
    run = solved("i.yaml", "--method", "milp", "--option", "stop_gap=0.3")
    assert (run["status"], run["stopped_by"]) == ("feasible", "stop_gap")
    summary = scnd("solve", "i.yaml", "--method", "milp", "--gap-tolerance", 0.3).stdout
    assert "within 30%" in summary
    assert "optimal" not in summary


def test_solve_exits_with_1_only_without_a_solution_or_bound():
    assert solved(CASE, "--method", "milp", "--option", "relax=true")["status"] == "bound"
    run = solved(CASE, "--set", "open_sites=1", "--method", "milp", code=1)
    assert (run["status"], run["bound"]) == ("infeasible", None)
    assert "19000" in run["message"]


def test_verify():
    good = CASES / "facility-location.solution.json"
    assert "3,521,313.76" in scnd("verify", CASE, good).stdout
    solution = case("facility-location.solution")
    solution["sites"][0]["level"] = 1
    verdict = json.loads(scnd("verify", CASE, write("s.yaml", solution), "--json", code=1).stdout)
    assert list(verdict) == ["feasible", "objective", "costs", "violations"]
    assert verdict["objective"] > 0
    assert verdict["violations"] == ["site 'D1' ships 1203, above its capacity of 500"]


def test_export_and_list():
    scnd("export", CASE, "--method", "milp", "--out", "model.mps")
    assert "y_5_12" in Path("model.mps").read_text()
    listing = scnd("list").stdout
    for word in (
        "facility-location",
        "pallet-levels",
        "method strong",
        "relax=false",
        "holmberg",
        "cplex",
    ):
        assert word in listing


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "none.json"], "none.json: cannot read it"),
        (["solve", "."], "not a folder with instance.yaml"),
        (
            ["solve", "bad.json"],
            "bad.json: table sites, row 1, column capacity: -5 is negative. Give 0",
        ),
        (["solve", "i.json", "--method", "mlip"], "Did you mean 'milp'"),
        (["solve", "i.json", "--set", "open_site=1"], "Did you mean 'open_sites'"),
        (["solve", "i.json", "--set", "open_sites"], "KEY=VALUE"),
        (["solve", "i.json", "--time-limit", "nan"], "time_limit: nan"),
        (["solve", "i.json", "--seed", "-1"], "seed: -1 is not valid"),
        (["solve", "i.json", "--out", "i.json"], "it is the input file"),
        (["solve", "i.json", "--out", "i.json/run.json"], "cannot write it"),
        (["verify", "i.json", "i.json"], "unknown table"),
        (["run", "i.json"], "an instance, not a config"),
        (["generate", "pallet-levels", "sites=2", "customers=2", "--out", "i.txt"], ".json, .yaml"),
        (["export", "i.json", "--method", "best", "--out", "m.lp"], "Choose from: milp, strong"),
        (["export", "i.json", "--method", "milp", "--out", "m.txt"], ".mps or .lp"),
    ],
)
def test_bad_input_exits_with_2(arguments, words):
    write("i.json", line())
    write("bad.json", line(sites=[{"id": "W", "capacity": -5}]))
    done = scnd(*arguments, code=2)
    assert words in done.stderr
    assert done.stdout == ""


ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def test_names_that_the_locale_lacks_are_written_as_in_utf_8():
    write("Köln.json", line())
    write("für.py", EAST.replace("context.note(", "print('東京'); context.note("))
    write("Größe.py", "import os, sys; assert os.fsencode(sys.argv[1]) == 'ü'.encode()")
    command = ["{python}", "Größe.py", "ü", "{instance}", "{solution}"]
    config = {
        "name": "Zürich",
        "plugins": "für.py",
        "instances": [{"files": "Kö*.json"}],
        "methods": [{"name": "east", "label": "Ōst"}, {"name": "own", "command": command}],
        "tables": [{"name": "Übersicht"}],
    }
    scnd("run", write("c.yaml", json.dumps(config, ensure_ascii=False)), env=ASCII_LOCALE)
    east, own = read_csv("results/Zürich/runs.csv")
    assert (east["label"], east["status"], own["status"]) == ("Ōst", "feasible", "no_solution")
    assert "東京" in "".join(
        log.read_text("utf-8") for log in Path("results/Zürich/logs").iterdir()
    )
    assert Path("results/Zürich/tables/Übersicht.md").exists()
