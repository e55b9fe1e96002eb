"""Any program as a method."""

import json
import sys
from pathlib import Path

import pytest

import scnd_cli
from helpers.plugins import grid
from helpers.running import scnd, write
from scnd_cli import InputError
from scnd_cli.api.session import Request, open_session
from scnd_cli.core.errors import ignore

PROGRAM = f"""\
#!{sys.executable} -S
import json, os, sys, time
instance, solution, mode, *rest = sys.argv[1:]
ids = [row["id"] for row in json.load(open(instance))["customers"]]
east = {{"sites": [{{"site": "E"}}], "outbound": [{{"site": "E", "customer": c}} for c in ids]}}
answers = {{
    "tables": east,
    "bounded": {{"solution": east, "objective": 270, "bound": 100}},
    "flat": east | {{"status": "optimal", "objective": 270}},
    "false-cost": {{"solution": east, "objective": 1}},
    "odd-bound": {{"bound": "high"}},
    "infeasible": {{"status": "Infeasible", "message": "no way"}},
    "fails": east,
    "list": [1],
}}
if mode != "silent":
    open(solution, "w").write(json.dumps(answers[mode]) if mode in answers else "{{")
print(json.dumps([os.path.basename(os.getcwd()), *rest]))
sys.exit(3 if mode == "fails" else 0)
"""
ARGUMENTS = ["./solve", "{instance}", "{solution}"]


def config(*arguments, **entry):
    write("in/solve", PROGRAM).chmod(0o755)
    return grid([{"name": "mine", "command": list(arguments), **entry}], name="in/grid.yaml")


def key(path):
    with open_session(Request(config=path, dry_run=True), ignore) as session:
        return session.campaign.jobs[0].key


def test_each_answer_gets_its_status_and_arguments_stay_text():
    expected = {
        "tables": ("feasible", "", 270),
        "bounded": ("feasible", "", 270),
        "flat": ("feasible", "", 270),
        "false-cost": ("invalid", "false cost", 270),
        "odd-bound": ("invalid", "'high' is not a number", None),
        "infeasible": ("infeasible", "no way", None),
        "fails": ("crashed", "solve exited with the code 3", 270),
        "list": ("invalid", "malformed solution", None),
        "cut-short": ("invalid", "not valid JSON", None),
        "silent": ("no_solution", "", None),
    }
    words = ["{mode}", "-s={seed}", "{time_limit}", "{{seed}}", "$(touch x); a b", 0.50]
    with pytest.warns(UserWarning, match="contradiction.*calls it infeasible"):
        scnd_cli.run(config(*ARGUMENTS, *words, sweep={"mode": list(expected)}), "store")
    runs = [json.loads(path.read_text()) for path in Path("store/runs").iterdir()]
    assert len(runs) == len(expected)
    for run in runs:
        status, message, objective = expected[run["options"]["mode"]]
        assert (run["status"], run["objective"]) == (status, objective), run["label"]
        assert message in run["message"]
        assert run["bound"] == (100 if run["label"].endswith("bounded") else None)
        printed = json.dumps(["in", "-s=1", "60", "{seed}", "$(touch x); a b", "0.5"])
        assert status == "invalid" or printed in Path("store", run["log"]).read_text()


def test_the_program_its_files_and_its_arguments_are_in_the_key():
    settings = write("in/settings.ini", "a")
    path = config(*ARGUMENTS, "settings.ini")
    keys = [key(path)]
    for edited in (settings, Path("in/solve")):
        edited.write_text(edited.read_text() + "\n")
        keys.append(key(path))
    keys.append(key(config(*ARGUMENTS, "settings.ini", "--fast")))
    assert len(set(keys)) == 4
    assert len({one.partition("-")[0] for one in keys}) == 2  # As --keep-stale sees them.


def test_a_scripts_imports_and_namesakes_elsewhere_are_in_the_key():
    write("in/main.py", "import helper")
    files = [write(name, "").resolve() for name in ("in/helper.py", "a/p.txt", "b/p.txt")]
    path = config("{python}", "main.py", *ARGUMENTS[1:], *map(str, files[1:]))
    keys = {key(path)}
    for edited in files:
        edited.write_text("# An edit.")
        keys.add(key(path))
    assert len(keys) == 4


def test_options_may_have_decimals():
    assert key(config(*ARGUMENTS, "{rate}", sweep={"rate": [0.9, 0.99]}))


def test_placeholders_need_no_quotes():
    quoted = key(config(*ARGUMENTS))
    methods = "methods: [{name: mine, command: [./solve, {instance}, {solution}]}]"
    assert key(write("in/bare.yaml", f"instances: [{{files: line.json}}]\n{methods}")) == quoted


@pytest.mark.parametrize(
    ("arguments", "entry", "words"),
    [
        (["./nothing", *ARGUMENTS[1:]], {}, "there is no program './nothing'"),
        (["./line.json", *ARGUMENTS[1:]], {}, "make it executable"),
        ([*ARGUMENTS, "{sead}"], {}, "Did you mean 'seed'"),
        (ARGUMENTS[:2], {}, "it has no {solution}"),
        (ARGUMENTS, {"options": {"speed": 1}}, "it has no {speed}"),
        ([*ARGUMENTS, "{seed}"], {"options": {"seed": 1}}, "fills in {seed} itself"),
        (ARGUMENTS, {"name": "best"}, "there is a method 'best' already"),
        (ARGUMENTS, {"problem": "two-stage"}, "would run on no instance|none of the methods"),
        (ARGUMENTS, {"command": "./solve {instance}"}, "No shell is used"),
    ],
)
def test_a_command_that_cannot_work_is_refused_before_any_run(arguments, entry, words):
    with pytest.raises(InputError, match=words):
        key(config(*arguments, **entry))


CAP = "2 2\n100 20\n100 30\n10\n5 50\n10\n70 7\n"
READS_CAP = f"""\
#!{sys.executable} -S
import json, sys
customers = int(open(sys.argv[1]).read().split()[1])
rows = [{{"site": "1", "customer": str(n + 1)}} for n in range(customers)]
json.dump({{"sites": [{{"site": "1"}}], "outbound": rows}}, open(sys.argv[2], "w"))
"""


def source_config(**instance):
    write("solve", READS_CAP).chmod(0o755)
    methods = [{"name": "published", "command": ["./solve", "{source}", "{solution}"]}]
    return write("grid.yaml", {"instances": [instance], "methods": methods})


def test_a_command_reads_the_original_file_whose_bytes_are_in_its_key():
    write("cap.txt", CAP)
    path = source_config(files="cap.txt", format="orlib-cap")
    assert scnd_cli.run(path)[["status", "objective"]].values.tolist() == [["feasible", 95]]
    before = key(path)
    assert json.loads(scnd("rerun", "results/grid", before, "--json").stdout)["key"] == before
    write("cap.txt", CAP + "\n")
    assert key(path) != before
    assert key(path).partition("-")[2] == before.partition("-")[2]


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        ({"generator": "yang", "options": {"customers": 3}}, "does not come from one file"),
        (
            {"files": "cap.txt", "format": "orlib-cap", "parameters": {"scale.demand": 2}},
            "without the change scale",
        ),
    ],
)
def test_a_source_that_is_not_the_instance_is_refused(instance, message):
    write("cap.txt", CAP)
    with pytest.raises(InputError, match=message):
        key(source_config(**instance))


def test_an_option_may_still_be_called_source():
    path = config(*ARGUMENTS, "tables", "{source}", options={"source": "mine"})
    assert scnd_cli.run(path)["status"].tolist() == ["feasible"]
    assert '"mine"' in next(Path("results/grid/logs").iterdir()).read_text()
