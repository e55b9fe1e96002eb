"""`scnd archive` and `scnd check`, as an author and a referee use them."""

import json
import shlex
import shutil
import zipfile
from pathlib import Path

import pytest

import scnd_cli
from helpers.location import line
from helpers.plugins import EAST, decided, grid
from helpers.running import scnd, write
from scnd_cli.core.errors import InputError, ignore
from scnd_cli.reporting.archive.checking import check
from scnd_cli.reporting.archive.packing import pack
from scnd_cli.reporting.loading import open_store

TESTS = Path(__file__).parents[1]
VARIANT = """\
import os
import scnd_cli as scnd
from fees import FEE

if mark := os.environ.get("MARK"):
    open(mark, "w").close()

@scnd.variant("facility-location", restricts=True)
def taxed(network, solution):
    return scnd.Verdict({"tax": FEE * len(solution["sites"])}, [])
"""
CAP = "1 2\n100 50\n10 20\n15 25\n"
PROGRAM = """\
#!/bin/sh
test -s "$1" && echo '{"sites": [{"site": "1"}], "outbound":
[{"site": "1", "customer": "1"}, {"site": "1", "customer": "2"}]}' >"$2"
"""


def archive(folder, *, include_benchmarks=False):
    """With a report at hand, which saves drawing one. Returns the warnings."""
    write(Path(folder, "report.html"), "<html>")
    warnings = []
    store = open_store(Path(folder))
    pack(*store, Path("paper.zip"), warnings.append, include_benchmarks=include_benchmarks)
    return warnings


def flaws(path):
    return [str(flaw) for flaw in check(Path(path), [], ignore).flaws]


def members(path="paper.zip"):
    with zipfile.ZipFile(path) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def repack(content):
    with zipfile.ZipFile("changed.zip", "w") as packed:
        for name, own in content.items():
            packed.writestr(name, own)
    return "changed.zip"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("made"))
        scnd_cli.run(grid(["east", "strong"], [str(write("east.py", EAST))]), "out")
        archive("out")
    return folder


@pytest.fixture
def runs(made):
    """The files of a copy of that store's runs, by method."""
    shutil.copytree(made, ".", dirs_exist_ok=True)
    return {json.loads(path.read_text())["method"]: path for path in Path("out/runs").iterdir()}


def test_a_referee_follows_the_readme(monkeypatch, tmp_path):
    write("my paper/code/fees.py", "FEE = 7.0\n")
    write("my paper/code/taxed.py", VARIANT)
    write("my paper/data/line.json", line())
    instances = [{"files": "../data/*.json", "problem": "taxed"}]
    config = {"plugins": "../code/taxed.py", "instances": instances, "methods": ["strong"]}
    scnd_cli.run(write("my paper/configs/grid.yaml", config), "out", overrides={"seeds": [4]})
    write("my paper/code/fees.py", "FEE = 8.0\n")  # Too late to count.
    scnd("archive", "out", "--out", "paper.zip")
    shutil.rmtree("my paper")
    packed = members()
    assert {"project/configs/grid.yaml", "report.html", "tables/costs.md"} <= packed.keys()
    assert any(name.startswith("figures/") for name in packed)
    assert b"highspy==" in packed["requirements.txt"]
    assert not any(str(tmp_path).encode() in content for content in packed.values())

    monkeypatch.setenv("MARK", str(mark := tmp_path / "ran"))
    printed = scnd("check", "paper.zip").stdout
    assert "1 solution(s) of the problem taxed, whose checker needs --plugin" in printed
    assert "Passed in part" in printed
    assert not mark.exists()
    found = check(Path("paper.zip"), [Path("project/code/taxed.py")], ignore)
    assert (found.priced, found.flaws, mark.exists()) == (1, [], True)

    shutil.unpack_archive("paper.zip", "referee")
    monkeypatch.chdir("referee")
    for text in packed["README.md"].decode().splitlines():
        if text.startswith("    scnd "):
            scnd(*shlex.split(text)[1:])
    assert decided("again") == decided(".")
    assert not flaws(".")


def test_public_files_go_in_by_checksum_unless_asked_for(monkeypatch, tmp_path):
    source = write("data/orlib_cap/tiny.txt", CAP)
    monkeypatch.setenv("SCND_DATA", str(tmp_path / "data"))
    write("solve", PROGRAM).chmod(0o755)
    instances = [{"files": "${SCND_DATA}/orlib_cap/*", "format": "orlib-cap"}]
    methods = [{"name": "published", "command": ["./solve", "{source}", "{solution}"]}]
    (key,) = scnd_cli.run(write("g.yaml", {"instances": instances, "methods": methods}), "out").key
    archive("out", include_benchmarks=True)
    Path("paper.zip").rename("whole.zip")
    archive("out")
    assert not any(name.startswith(("instances/", "benchmarks/")) for name in members())
    assert "orlib_cap/tiny.txt" in json.loads(members()["archive.json"])["public_files"]
    assert check(Path("paper.zip"), [], ignore).priced == 1

    source.unlink()
    found = check(Path("paper.zip"), [], ignore)
    assert (found.priced, found.flaws) == (0, [])
    assert "public files of orlib_cap" in found.not_checked[0]
    assert check(Path("whole.zip"), [], ignore).priced == 1
    with zipfile.ZipFile("whole.zip") as packed:
        packed.extractall("referee")
        Path("referee/project/solve").chmod(packed.getinfo("project/solve").external_attr >> 16)
    monkeypatch.setenv("SCND_DATA", str(tmp_path / "referee" / "benchmarks"))
    assert json.loads(scnd("rerun", "referee", key, "--json").stdout)["key"] == key


@pytest.mark.parametrize(
    ("method", "change", "expected"),
    [
        ("east", {"objective": 269.99}, "its cost is stored as 269.99, and is 270"),
        ("east", {"costs": {"fixed": 270}}, "its cost part 'fixed'"),
        ("east", {"solution": {"sites": []}}, "infeasible solution"),
        ("east", {"solution": {"sites": [{"town": 1}]}}, "malformed solution"),
        ("east", {"solution": None}, "only one of a cost and a solution"),
        ("east", {"status": "optimal"}, "it is called optimal"),
        ("east", {"bound": 270, "gap": 0}, "contradiction: line: the bound 270 of east"),
        ("east", {"seed": 5}, "its instance or seed is not the grid's"),
        ("east", {"seconds": 1e-9}, "wrong: runs.csv: line 2: its seconds"),
        ("strong", {"bound": 1.0}, "its gap is stored as"),
        ("strong", {"status": "infeasible"}, "calls it infeasible"),
        ("strong", {"objective": float("nan")}, "not a finite number"),
        ("strong", {"limits": 3}, "it is not the record of a run"),
    ],
)
def test_a_run_that_was_edited(runs, method, change, expected):
    write(runs[method], json.loads(runs[method].read_text()) | change)
    assert any(expected in flaw for flaw in flaws("out"))


def test_an_instance_that_was_edited_and_a_run_that_is_lost(runs):
    (instance,) = Path("out/instances").iterdir()
    write(instance, json.loads(instance.read_text()) | {"parameters": {"single_source": True}})
    runs["east"].unlink()
    found = json.loads(scnd("check", "out", "--json", code=1).stdout)
    named = [(flaw["kind"], f"out/{flaw['file']}") for flaw in found["flaws"]]
    assert named == [("damaged", str(instance)), ("missing", str(runs["east"]))]
    with pytest.raises(InputError, match="1 of its 2 runs are missing"):
        archive("out")


def test_any_member_that_is_lost_cut_or_added(runs):
    whole = members()
    assert not flaws(repack({f"in a folder/{name}": own for name, own in whole.items()}))
    for name, content in whole.items():
        assert flaws(repack({other: own for other, own in whole.items() if other != name})), name
        assert flaws(repack(whole | {name: content[: len(content) // 2] + b"?"})), name
    for name in ("project/new.py", "../outside.txt", str(Path("outside.txt").absolute())):
        assert [flaw.split(": ")[1] for flaw in flaws(repack(whole | {name: b""}))] == [name]
    assert not Path("outside.txt").exists()


def test_a_zip_file_that_is_damaged_or_too_large(runs, monkeypatch):
    content = Path("paper.zip").read_bytes()
    for changed in (content[:-30], content[:200] + bytes(50) + content[250:]):
        Path("changed.zip").write_bytes(changed)
        assert flaws("changed.zip")[0].startswith("damaged")
    monkeypatch.setenv("SCND_MAX_ARCHIVE_MB", "0.001")
    for path, message in (("paper.zip", "unpacked"), ("east.py", "not a zip"), ("x", "no such")):
        with pytest.raises(InputError, match=message):
            flaws(path)


def test_what_has_changed_since_the_runs_is_stated(runs):
    write("east.py", EAST + "# New.\n")
    scnd_cli.run("grid.yaml", "out", keep_stale=True)
    write("line.json", "{}")
    lost, stale = archive("out")
    assert lost.startswith("line.json is left out")
    assert stale.startswith("1 run(s) were made by other code")
    assert stale.encode() in members()["README.md"].replace(b"\\", b"")


def test_a_file_on_another_drive_is_left_out_and_named(runs):
    record = Path("out/inputs.json")
    write(record, record.read_text().replace('"line.json"', '"D:/data/line.json"'))
    assert archive("out") == ["D:/data/line.json is left out, as it is not on the config's drive"]
    assert not any(":" in name for name in members())


def test_a_store_of_the_first_release():
    shutil.copytree(TESTS / "release" / "6b8088d" / "store", "out")
    assert "no record of its files" in archive("out")[0]
    found = check(Path("paper.zip"), [], ignore)
    assert (found.flaws, found.runs) == ([], 5)
    assert found.priced == found.solutions > 0
