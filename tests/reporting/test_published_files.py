"""Published values that are found by a file's checksum, as its instance hash is not listed."""

import hashlib
from dataclasses import replace

import pytest

import scnd_cli
from helpers.running import read_csv, write
from scnd_cli.core.bundled import bundled
from scnd_cli.formats.downloads.catalogue import catalogue
from scnd_cli.reporting.published import published_for_file


def test_every_row_without_a_hash_is_found_by_its_checksum():
    for row in read_csv(bundled("instances") / "reference.csv"):
        if not row["instance_hash"]:
            checksum = catalogue()[row["set"]].checksums[row["file"]]
            settings = dict(one.split("=") for one in row["settings"].split())
            assert published_for_file(checksum, None, settings).value == float(row["value"])


@pytest.mark.parametrize(
    ("name", "file_format", "settings"),
    [
        ("p3", "orlib-cap", {}),
        ("p3", None, {"single_source": False}),
        ("p3", None, {"open_sites": 4}),
    ],
)
def test_a_file_that_is_read_otherwise_has_no_value(name, file_format, settings):
    checksum = catalogue()["yang"].checksums[name]
    assert published_for_file(checksum, "holmberg", {})
    assert published_for_file(checksum, file_format, settings) is None


def test_the_value_feeds_the_deviation(monkeypatch):
    """A stand-in for i300_3, whose published optimum with split demand is 15,474.84."""
    path = write("renamed", "1 1\n\n1\n\n5\n\n30000\n\n949.68\n")
    checksums = {"i300_3": hashlib.sha256(path.read_bytes()).hexdigest()}
    monkeypatch.setitem(catalogue(), "tbed1", replace(catalogue()["tbed1"], checksums=checksums))
    entry = {"files": "renamed", "format": "tbed1", "parameters": {"single_source": False}}
    with pytest.warns(UserWarning, match="above the published cost 15474.84"):
        runs = scnd_cli.run(write("c.yaml", {"instances": [entry], "methods": ["milp"]}))
    assert runs["deviation"].tolist() == pytest.approx([1])
