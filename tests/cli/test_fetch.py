"""`scnd fetch`, against a server of the tests' own. No test asks any other."""

import hashlib
import os
import socket
import sys
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from helpers.running import write
from scnd_cli.cli.app import main
from scnd_cli.formats.downloads import catalogue as module
from scnd_cli.formats.downloads.catalogue import catalogue
from scnd_cli.formats.downloads.fetching import inspect

PATH = "/nicholasio/PMedianTabuSearch/0cfd7e67dead86f3147761dc383645293c1722e8/test-data"
FILES = {f"pmed{n}.txt": f"3 2 1\r\n1 2 {n}\r\n2 3 7\r\n".encode() for n in (1, 2, 30)}
FOLDER = Path("data/orlib_pmed")
REAL = dict(catalogue())


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path)
        fault = self.server.faults.get(self.path.rpartition("/")[2])
        if content is None or fault == "absent":
            self.send_error(404)
            return
        if fault != "silent":
            self.send_response(200)
            if fault != "cut off unannounced":
                self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            self.wfile.write({None: content, "corrupt": content[::-1]}.get(fault, content[:5]))
        if fault in ("silent", "stalled"):
            self.server.ended.wait()

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Serves a small stand-in for `orlib_pmed`, which is then the only set."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.files = {f"{PATH}/{name}": content for name, content in FILES.items()}
        running.asked, running.faults, running.ended = [], {}, threading.Event()
        running.address = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        checksums = {name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}
        for name in REAL:
            monkeypatch.delitem(catalogue(), name)
        small = replace(REAL["orlib_pmed"], checksums=checksums)
        monkeypatch.setitem(catalogue(), "orlib_pmed", small)
        monkeypatch.setattr(module, "HOST", f"{running.address}/origin")
        monkeypatch.setenv("SCND_MIRROR", running.address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("SCND_DATA", "data")
        yield running
        running.ended.set()
        running.shutdown()


@pytest.fixture
def scnd(monkeypatch, capsys):
    def call(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["scnd", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        printed = capsys.readouterr()
        assert ending.value.code == code, printed
        return printed

    return call


def held(folder=FOLDER):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_set_arrives_whole_with_whom_to_cite(scnd):
    out = scnd("fetch", "orlib-pmed").out
    assert held() == FILES
    assert "3 of 3 files" in out
    assert "cite: Beasley (1985)" in out
    assert (FOLDER / "pmed1.txt").stat().st_mode == write("plain", "").stat().st_mode


def test_a_file_is_sought_in_each_of_its_places(scnd, server):
    server.files[f"{PATH}/25-40/pmed30.txt"] = server.files.pop(f"{PATH}/pmed30.txt")
    scnd("fetch", "all")
    assert held() == FILES


def test_a_file_that_its_origin_names_otherwise_gets_our_name(scnd, server, monkeypatch):
    renamed = replace(catalogue()["orlib_pmed"], paths={"pmed2.txt": "old/p2"})
    monkeypatch.setitem(catalogue(), "orlib_pmed", renamed)
    server.files[f"{PATH}/old/p2"] = server.files.pop(f"{PATH}/pmed2.txt")
    assert f"/origin{PATH}/old/p2\n" in scnd("fetch", "all", "--offline", code=1).out
    scnd("fetch", "all")
    assert held() == FILES


@pytest.mark.parametrize(
    ("fault", "reason", "goes_on"),
    [
        ("cut off", "was cut off", True),
        ("cut off unannounced", "wrong checksum", True),
        ("corrupt", "wrong checksum", True),
        ("absent", "answered 404", True),
        ("silent", "was silent for 0.5 s", False),
        ("stalled", "was silent for 0.5 s", False),
    ],
)
def test_a_failed_download_leaves_nothing_and_is_resumed(scnd, server, fault, reason, goes_on):
    server.faults["pmed2.txt"] = fault
    out, err = scnd("fetch", "orlib_pmed", *([] if goes_on else ["--timeout", "0.5"]), code=1)
    assert "orlib_pmed/pmed2.txt" in err
    assert reason in err
    assert "Missing: pmed2.txt" in out
    assert set(held()) == ({"pmed1.txt", "pmed30.txt"} if goes_on else {"pmed1.txt"})
    server.faults, server.asked = {}, []
    scnd("fetch", "orlib_pmed")
    assert held() == FILES
    assert len(server.asked) == (1 if goes_on else 2)


def test_without_a_server_it_says_which_files_to_put_where(scnd, server):
    with socket.socket() as closed:  # Ours while it is bound, and it never listens.
        closed.bind(("127.0.0.1", 0))
        mirror = f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}"
        out, err = scnd("fetch", "orlib_pmed", "--mirror", mirror, code=1)
    assert err.count("cannot reach 127.0.0.1") == 1
    assert "secret" not in out + err
    assert "Missing: pmed1.txt pmed2.txt" in out
    assert str(FOLDER) in out
    assert f"/origin{PATH}/NAME" in out
    assert scnd("fetch", "orlib_pmed", "--offline", code=1).out == out
    assert not server.asked
    assert not held()


def test_good_files_are_kept_without_asking(scnd, server):
    for name, content in FILES.items():
        write(FOLDER / name, "").write_bytes(content)
    assert "cite" in scnd("fetch", "orlib_pmed").out
    assert not server.asked


def test_a_different_file_is_reported_and_kept(scnd):
    write(FOLDER / "pmed2.txt", "my edit")
    assert "pmed2.txt: its checksum is not" in scnd("fetch", "orlib_pmed", code=2).err
    assert held() == FILES | {"pmed2.txt": b"my edit"}


@pytest.mark.parametrize("reason", ["not a directory", "permission denied"])
def test_an_unwritable_folder_is_refused_before_any_download(scnd, server, monkeypatch, reason):
    if reason == "not a directory":
        write("data", "a file")
    else:
        Path("data").mkdir(0o555)
        if os.access("data", os.W_OK):  # Nothing is closed to root.
            monkeypatch.setattr(os, "access", lambda *_: False)
    err = scnd("fetch", "orlib_pmed", code=2).err
    assert f"cannot write it: {reason}" in err
    assert not server.asked


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["orlib_pmed", "orlib_pmd"], "Did you mean 'orlib_pmed'?"),
        (["all", "--mirror", "some/folder"], "starts with https://"),
        (["all", "--mirror", "http://127.0.0.1:port"], "starts with https://"),
        (["all", "--timeout", "nan"], "--timeout: nan is out of range"),
    ],
)
def test_bad_arguments(scnd, server, arguments, message):
    assert message in scnd("fetch", *arguments, code=2).err
    assert not server.asked


def test_no_argument_lists_the_sets(scnd, server):
    write(FOLDER / "pmed1.txt", "").write_bytes(FILES["pmed1.txt"])
    assert "orlib_pmed p-median 3 1" in " ".join(scnd("fetch").out.split())
    assert not server.asked


@pytest.mark.skipif(sys.platform != "linux", reason="moves the cache by XDG_CACHE_HOME")
def test_configs_find_the_cache_and_point_to_the_command(scnd, monkeypatch, tmp_path):
    monkeypatch.delenv("SCND_DATA")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "my [cache]"))
    write("c.yaml", "instances: [{files: '${SCND_DATA}/orlib_pmed/pmed*.txt'}]")
    assert "Run `scnd fetch orlib_pmed`" in scnd("run", "c.yaml", "--dry-run", code=2).err
    scnd("fetch", "orlib_pmed")
    assert held(tmp_path / "my [cache]/scnd/data/orlib_pmed") == FILES
    assert "c has 3 runs" in scnd("run", "c.yaml", "--dry-run").out


def test_a_missing_file_points_to_the_command_only_if_that_has_it(scnd):
    assert "Run `scnd fetch orlib_pmed`" in scnd("solve", f"{FOLDER}/pmed1.txt", code=2).err
    assert "Nor is it among the 3 files" in scnd("solve", f"{FOLDER}/pmed9.txt", code=2).err
    assert "fetch" not in scnd("solve", "mine/orlib_pmed/pmed1.txt", code=2).err


@pytest.mark.parametrize("name", REAL)
def test_the_checksums_are_those_of_the_published_files(data, name):
    inventory = inspect(REAL[name], data)
    if not inventory.folder.exists():
        pytest.skip(f"{name} is not in SCND_DATA")
    assert inventory.good
    assert not inventory.different


def test_every_file_has_a_place_at_a_pinned_commit():
    for benchmark in REAL.values():
        for file in benchmark.checksums:
            assert {len(place.split("/")[2]) for place in benchmark.places(file)} == {40}
    assert REAL["barreto"].places("Perl83Dep12x2")[0].endswith("/depots-files/Perl83Dep12x2")
    pmed = REAL["orlib_pmed"]
    assert [n for n in range(1, 41) if len(pmed.places(f"pmed{n}.txt")) > 1] == [*range(25, 41)]
