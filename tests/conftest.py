import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


_DATA = Path(os.environ["SCND_DATA"]).resolve() if os.environ.get("SCND_DATA") else None


@pytest.fixture
def data():
    """The folder of public benchmark files."""
    if _DATA is None or not _DATA.is_dir():
        pytest.skip("SCND_DATA does not name a folder of benchmark files")
    return _DATA
