"""A store that a release made still opens, and its runs are reused."""

import shutil
from pathlib import Path

import pytest

import scnd_cli as scnd
from scnd_cli.experiment.storage.store import Store, run_json

HERE = Path(__file__).parent

pytestmark = pytest.mark.parametrize(
    "released", sorted(HERE.glob("*/store")), ids=lambda path: path.parent.name
)


def run_files(folder):
    return {path.stem: path.read_text() for path in Path(folder, "runs").iterdir()}


def test_keep_stale_reuses_every_run(released):
    shutil.copytree(released, "store")
    statuses = ["optimal", "bound", "optimal", "bound", "not_applicable"]
    assert scnd.results("store")["status"].tolist() == statuses
    assert scnd.run(HERE / "stored.yaml", "store", keep_stale=True)["status"].tolist() == statuses
    assert run_files("store") == run_files(released)


def test_every_stored_value_is_read_as_it_was_written(released):
    store = Store(released)
    runs = {key: store.load(key, with_solution=True) for key in run_files(released)}
    odd = next(run for run in runs.values() if run.method == "odd")
    assert odd.stats == {"nan": None, "infinite": None, "large": 10**30, "name": "caf\udce9"}
    assert run_files(released)[odd.key].startswith(run_json(odd).partition(', "provenance"')[0])
    for run in runs.values():
        if run.solution:
            instance = store.instance_file(run.instance_hash)
            assert scnd.verify(instance, run).objective == pytest.approx(run.objective)
