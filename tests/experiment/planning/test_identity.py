"""A new option or limit costs no stored run."""

import json
import re
from pathlib import Path

import scnd_cli
from helpers.plugins import EAST, grid
from helpers.running import CASES, read_csv, scnd, write
from scnd_cli.api.session import Request, open_session
from scnd_cli.core.errors import ignore
from scnd_cli.experiment.planning import identity


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def identities():
    return {path.name.partition("-")[0] for path in Path("results/grid/runs").iterdir()}


def pending(config):
    with open_session(Request(config=config, dry_run=True, keep_stale=True), ignore) as session:
        return [job.label for job in session.campaign.pending]


def test_a_new_option_and_a_new_limit_change_no_key_while_at_their_defaults(package):
    faulty = package / "problems/facility_location/methods/faulty.py"
    methods = ["faulty", {"name": "faulty", "label": "warm", "warm_start": "faulty"}]
    scnd("run", grid(methods))
    before = identities()
    edit(faulty, '    fault: str = "none"\n', '    fault: str = "none"\n    depth: int = 3\n')
    edit(package / "core/limits.py", "    threads:", "    nodes: int = 9\n    threads:")
    assert "2 stored, 0 to run" in scnd("run", "grid.yaml", "--keep-stale").stderr
    assert "0 stored, 2 to run" in scnd("run", "grid.yaml").stderr
    assert identities() == before
    for setting, count in (("nodes=8", 2), ("methods.0.options.depth=4", 1)):
        done = scnd("run", "grid.yaml", "--keep-stale", "--dry-run", "--set", setting)
        assert f"{count} to run" in done.stdout


def test_a_run_at_an_earlier_default_is_not_taken_for_one_at_the_new(package):
    scnd("run", grid(["faulty"]))
    faulty = package / "problems/facility_location/methods/faulty.py"
    edit(faulty, 'fault: str = "none"', 'fault: str = "odd-figures"')
    assert "0 stored, 1 to run" in scnd("run", "grid.yaml", "--keep-stale", "--dry-run").stdout


def test_a_plugins_new_option_costs_no_run_while_at_its_default():
    plugin = write("mine.py", EAST)
    methods = ["east", {"name": "east", "label": "warm", "warm_start": "east"}]
    scnd_cli.run(grid(methods, ["mine.py"]), jobs=1)
    before = read_csv("results/grid/runs.csv")
    edit(plugin, '{"site": "E"}', '{"site": "E", "depth": 3}')
    deeper = {"name": "east", "label": "deeper", "options": {"depth": 4}}
    assert pending(grid([*methods, deeper], ["mine.py"])) == ["deeper"]
    scnd_cli.run(grid(methods, ["mine.py"]), keep_stale=True)
    assert read_csv("results/grid/runs.csv") == before


def test_a_commands_run_is_not_taken_for_that_of_a_plugin_of_its_name():
    command = ["{python}", "-c", "", "{instance}", "{solution}"]
    scnd_cli.run(grid([{"name": "east", "command": command}]))
    write("mine.py", EAST)
    assert pending(grid(["east"], ["mine.py"])) == ["east"]


def test_the_options_in_every_key_are_those_of_the_first_release():
    facts = (CASES.parent / "release" / "6b8088d" / "names_and_options.txt").read_text()
    listed = json.loads(Path(identity.__file__).with_name("options_in_every_key.json").read_text())
    assert {(*method.split(), name) for method, names in listed.items() for name in names} == set(
        re.findall(r"^(\S+) method (\S+) takes (\w+)=", facts, re.MULTILINE)
    )
