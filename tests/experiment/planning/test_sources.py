from pathlib import Path

import pytest

from helpers.running import case, write
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.plan import make_plan
from scnd_cli.experiment.planning.sources import FileSource, find_files
from scnd_cli.formats.instances import write_instance

UNNAMED = {key: value for key, value in case().items() if key != "name"}


def test_globs_find_workbooks_and_folders_but_not_their_parts():
    instance = parse_instance(UNNAMED)
    Path("data/v1.2").mkdir(parents=True)
    for name in ("data/v1.2", "data/book.xlsx", "data/deep/north"):
        write_instance(instance, Path(name))
    write("data/~$book.xlsx", "a lock")
    found = find_files("data/**", Path())
    loaded = [FileSource(path, None, {}).load() for path in found]
    assert [one.name for one in loaded] == ["book", "north", "v1.2"]
    assert {one.hash for one in loaded} == {instance.hash}
    assert FileSource(found[1] / "instance.yaml", None, {}).load().name == "north"
    with pytest.raises(InputError, match=r"not a folder with instance\.yaml"):
        FileSource(*find_files("data/deep", Path()), None, {}).load()


def test_a_sweep_takes_reading_settings_and_warns_once():
    write("net/instance.yaml", "problem: facility-location")
    write("net/customers.csv", "id;x;y;demand;colour\nC;0;0;1,250;red")
    write("net/sites.csv", "id;x;y\nS;1;0")
    entry = {"files": "net", "parameters": {"decimal": "comma"}, "sweep": {"scale.demand": [1, 2]}}
    warnings = []
    plan = make_plan(ConfigFile(write("c.yaml", {"instances": [entry]})), warnings.append)
    assert [one.load().network().demand[0] for one in plan.sources.values()] == [1.25, 2.5]
    assert len(warnings) == 1
