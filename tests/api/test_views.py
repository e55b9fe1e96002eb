"""Tables, figures and comparisons as objects, configs as mappings, and display in a notebook."""

from pathlib import Path

import numpy as np
import pytest

import scnd_cli as scnd
from helpers.location import line
from helpers.records import AWKWARD, run, store_of
from helpers.running import write


@pytest.fixture
def folder():
    runs = [
        run(cost, 90, label=label, instance=name, instance_hash=name, seconds=1.0)
        for name in AWKWARD
        for label, cost in (("a", 100), ("b", 120))
    ]
    return store_of("store", runs, tables=[{"name": "gaps", "values": ["gap"]}])


def test_a_table_gives_exact_numbers_and_every_format(folder):
    table = scnd.table(folder)
    assert table.frame()[["a gap", "b gap"]].values.tolist() == [[0.1, 0.25]] * 2
    assert r"\begin{table}" in table.latex()
    assert r"\begin{table}" not in table.latex(tabular=True)
    table.save("t.md")
    assert Path("t.md").read_text() == table.markdown()
    assert "&lt;b&gt;" in table._repr_html_()
    assert "<b>" not in table._repr_html_()
    with pytest.raises(scnd.InputError, match=r"End the name in \.md"):
        table.save("t.doc")


def test_a_table_takes_a_layout_or_changes_one_of_the_config(folder):
    own = scnd.table(folder, rows="method", columns=(), values="objective").frame()
    assert own[["method", "objective"]].values.tolist() == [["a", 100], ["b", 120]]
    assert "b gap" not in scnd.table(folder, "gaps", where={"method": "a"}).frame()
    with pytest.raises(scnd.InputError, match="unknown key 'valeus'"):
        scnd.table(folder, valeus="gap")


def test_a_figure_can_be_changed_and_saved(folder):
    drawn = scnd.plot(folder, kind="bar", x="instance", y="objective")
    heights = sorted(bar.get_height() for bar in drawn.figure.axes[0].patches)
    assert heights == [100, 100, 120, 120]
    drawn.figure.axes[0].set_ylabel("Mine")
    drawn.save("f.svg")
    assert "Mine" in Path("f.svg").read_text()
    assert drawn._repr_png_()[0].startswith(b"\x89PNG")


def test_a_comparison_lists_what_is_worse():
    before, after = (store_of(f"s{cost}", [run(cost, instance=AWKWARD[0])]) for cost in (100, 110))
    worse = scnd.compare(before, after)
    assert worse.failed
    assert worse.frame()["outcome"].tolist() == ["worse"]
    assert "<b>" not in worse._repr_html_()
    assert not scnd.compare(before, after, tolerance=0.2).failed


def test_a_mapping_is_the_same_config_as_its_file_and_its_runs_come_back_whole():
    config = {
        "instances": [{"files": write("line.json", line(name=AWKWARD[0]))}],
        "methods": ("strong",),
        "seeds": range(1, 2),
        "time_limit": np.int64(30),
    }
    (key,) = scnd.run(config)["key"]
    file = {"instances": [{"files": "line.json"}], "methods": ["strong"], "time_limit": 30}
    assert scnd.run(write("experiment.yaml", file))["key"].tolist() == [key]
    whole = scnd.stored_run("results/experiment", key[:8])
    last = whole.trajectory_frame().iloc[-1]
    assert (last["objective"], last["gap"]) == pytest.approx((170, 0), abs=1e-4)
    assert len(whole.solution["sites"]) == 2
    assert "strong on R&amp;D_#1 &lt;b&gt;" in whole._repr_html_()
    with pytest.raises(scnd.InputError, match="<config>: method: unknown key"):
        scnd.run(config | {"method": "best"})


def test_a_run_without_improvements_has_an_empty_trajectory():
    assert list(run().trajectory_frame()) == ["seconds", "objective", "bound", "gap"]


def test_an_instance_and_its_tables_show_briefly():
    instance = scnd.generate("yang", customers=30, sites=2)
    assert repr(instance).endswith("of facility-location: 30 customers, 2 sites, 60 outbound>")
    assert "<th>outbound</th><td>60 rows</td>" in instance._repr_html_()
    assert instance.tables["outbound"]._repr_html_().count("<tr>") == 21
