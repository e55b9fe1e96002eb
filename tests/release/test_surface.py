"""A program that was written against a release keeps working."""

from pathlib import Path

import pytest

from release import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/commands.txt"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
@pytest.mark.parametrize("part", surface.PARTS, ids=lambda part: part.__name__)
def test_every_fact_of_a_release_still_holds(release, part, request, monkeypatch):
    if part is surface.benchmark_hashes:
        monkeypatch.setenv("SCND_DATA", str(request.getfixturevalue("data")))
    recorded = (release / f"{part.__name__}.txt").read_text("utf-8").splitlines()
    assert recorded
    assert sorted(set(recorded) - set(part())) == []
