"""A grid in parts, and the parts joined."""

import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import scnd_cli
from helpers.plugins import EAST, decided, grid
from helpers.running import read_csv, write
from scnd_cli import InputError
from scnd_cli.api.session import Request, open_session
from scnd_cli.cli.app import app
from scnd_cli.core.errors import ignore


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shards")
    write(folder / "mine.py", EAST)
    config = grid(["east"], ["mine.py"], folder / "grid.yaml", seeds=[1, 2, 3, 4, 5])
    for name, shard in (("whole", None), ("1", "1/2"), ("2", "2/2")):
        scnd_cli.run(config, folder / name, shard=shard, jobs=1)
    return folder


@pytest.fixture
def stores(made):
    shutil.copytree(made, ".", dirs_exist_ok=True)


def merge(*folders, code, out="all"):
    done = CliRunner().invoke(app, ["merge", *folders, "--out", out], catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done.output


def change(folder, **fields):
    path = sorted(Path(folder, "runs").iterdir())[0]
    write(path, json.loads(path.read_text()) | fields)


@pytest.mark.parametrize("count", [1, 3, 20])
def test_shards_share_out_every_run_once_and_evenly(count):
    methods = [{"name": "milp", "sweep": {"time_limit": [1, 100]}}]
    config = grid([*methods, {"name": "milp", "label": "twin", "time_limit": 1}], seeds=[*range(6)])
    parts = []
    for number in range(1, count + 1):
        request = Request(config=config, shard=f"{number}/{count}", dry_run=True)
        with open_session(request, ignore) as session:
            parts.append(session.campaign.pending)
    assert len({job.key for part in parts for job in part}) == sum(map(len, parts)) == 12
    long = [sum(job.limits["time_limit"] == 100 for job in part) for part in parts]
    assert max(long) - min(long) <= 1
    assert session.store.folder == Path(f"results/grid-shard-{count}-of-{count}")


@pytest.mark.parametrize("shard", ["0/2", "3/2", "1", "a/b", "1/0", ""])
def test_a_shard_that_is_none(shard):
    with pytest.raises(InputError, match="is not a shard"):
        scnd_cli.run(grid(["milp"]), shard=shard)


@pytest.mark.usefixtures("stores")
def test_merged_shards_equal_the_whole_and_need_no_more_runs():
    assert scnd_cli.run("grid.yaml", "empty", shard="9/9").empty
    assert "Merged 5 runs: 0 missing, 0 conflicts" in merge("2", "1", code=0)
    assert decided("all") == decided("whole")
    assert [row["seed"] for row in read_csv("all/runs.csv")] == list("12345")
    assert len([*Path("all/logs").iterdir(), *Path("all/instances").iterdir()]) == 6
    with open_session(Request(config=Path("grid.yaml"), out=Path("all")), ignore) as session:
        assert not session.campaign.pending


@pytest.mark.usefixtures("stores")
def test_missing_and_damaged_runs_are_named_and_can_come_later():
    assert merge("1", code=1).count("missing: line, east, seed") == 2
    merge("2", code=0)
    sorted(Path("2/runs").iterdir())[0].write_text("{")
    assert "is damaged" in merge("1", "2", out="other", code=1)


@pytest.mark.usefixtures("stores")
def test_results_that_disagree_are_a_conflict_and_the_first_stands():
    change("1", objective=271)
    assert "cost 270 in whole, which is kept, and feasible, cost 271" in merge("whole", "1", code=1)
    assert decided("all") == decided("whole")


@pytest.mark.usefixtures("stores")
def test_a_repeated_run_replaces_its_failure():
    change("1", status="crashed")
    merge("1", "2", "whole", out="1", code=0)
    assert decided("1") == decided("whole")


@pytest.mark.usefixtures("stores")
def test_shards_of_other_code_or_another_grid_are_a_conflict():
    scnd_cli.run("grid.yaml", "3", shard="9/9", overrides={"time_limit": 5})
    assert "3 and 1 are shards of different grids" in merge("1", "2", "3", code=1)
    write("mine.py", EAST + "# An edit.")
    scnd_cli.run("grid.yaml", "4", shard="9/9")
    assert "4 and 1 were made by different code" in merge("1", "2", "4", code=1)


@pytest.mark.usefixtures("stores")
@pytest.mark.parametrize(
    ("changes", "edit", "variants"),
    [
        ({"methods": [{"name": "east", "warm_start": "east"}]}, "", ["warm_start="] * 2),
        ({"iterations": 7}, "", ["iterations=null", "iterations=7"]),
        ({}, "# An edit.", ["code=", "code="]),
    ],
)
def test_other_options_limits_or_code_stay_apart_after_a_merge(changes, edit, variants):
    write("mine.py", EAST + edit)
    scnd_cli.run("grid.yaml", "other", overrides={"seeds": [6]} | changes)
    merge("whole", "other", code=0)
    headings = [name for name in read_csv("all/tables/costs.csv")[0] if "objective" in name]
    for heading, variant in zip(headings, variants, strict=True):
        assert heading.startswith(f"east [{variant}")
    assert {row["label"] for row in read_csv("all/runs.csv")} == {"east"}


@pytest.mark.usefixtures("stores")
def test_a_mixture_that_no_table_could_see_is_a_conflict():
    shutil.copy("line.json", "twin.json")
    twin = {"instances": [{"files": "twin.json", "parameters": {"outbound_rate": 2}}], "seeds": [1]}
    scnd_cli.run("grid.yaml", "same", overrides=twin)
    scnd_cli.run("grid.yaml", "longer", overrides=twin | {"time_limit": 600})
    merge("whole", "same", code=0)
    assert "'east' has other limits and instances in longer" in merge("whole", "longer", code=1)
    for seed in (1, 2):
        command = ["{python}", "-c", f"{seed}", "{instance}", "{solution}"]
        methods = [{"name": "mine", "command": command}]
        scnd_cli.run("grid.yaml", f"c{seed}", overrides={"methods": methods, "seeds": [seed]})
    assert "'mine' is another command in c2 than in c1" in merge("c1", "c2", code=1)


@pytest.mark.usefixtures("stores")
def test_times_from_different_processors_get_a_warning():
    change("1", provenance={"processor": "Another"})
    merge("1", "2", code=0)
    assert "different processors" in Path("all/tables/gap-time.md").read_text()
    assert "different processors" not in Path("all/tables/costs.md").read_text()
