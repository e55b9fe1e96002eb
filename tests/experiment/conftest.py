import shutil
from pathlib import Path

import pytest

from helpers.location import line
from helpers.running import write
from scnd_cli.core.bundled import bundled
from scnd_cli.core.registry import PACKAGE
from scnd_cli.experiment.running import execute


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A copy of the package that commands will use, with one more method and a short grace."""
    copy = tmp_path / "code" / "scnd_cli"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("kernels-*", "bundled"))
    shutil.copytree(bundled("instances"), copy / "bundled" / "instances")
    methods = copy / "problems" / "facility_location" / "methods"
    shutil.copy(Path(__file__).parent / "faulty_methods" / "faulty.py", methods)
    with (copy / Path(execute.__file__).resolve().relative_to(PACKAGE)).open("a") as source:
        source.write("GRACE_SECONDS = 1.0\n")
    monkeypatch.setenv("PYTHONPATH", str(copy.parent))
    write("line.json", line())
    return copy
