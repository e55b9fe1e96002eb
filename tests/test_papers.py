"""The papers' PDF lists every table and figure of their configs."""

import yaml

from scnd_cli.core.bundled import bundled
from scnd_cli.experiment.planning.config_file import ConfigFile


def test_the_contents_name_each_table_and_figure_once():
    folder = bundled("configs") / "papers"
    contents = yaml.safe_load((folder / "contents.txt").read_bytes())
    configs = [ConfigFile(path).config for path in folder.glob("*.yaml")]
    views = [(config.name, view) for config in configs for view in config.tables + config.figures]
    listed = [item for items in contents.values() for item in items]
    assert sorted(listed) == sorted(f"{name}/{view.name}" for name, view in views)
    assert all(view.caption for _, view in views)
