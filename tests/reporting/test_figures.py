"""`scnd plot`, and the figures that a config lists."""

from pathlib import Path

import numpy as np
import pytest

from helpers.records import run, store_of
from helpers.running import scnd, write
from scnd_cli.experiment.planning.figure_spec import FigureSpec
from scnd_cli.reporting.figures.making import requested_figure
from scnd_cli.reporting.loading import load_results, open_store


@pytest.fixture
def store():
    def made(label, size, seed):
        cost = 100.0 * size + seed + 10 * (label != "m")
        points = [
            {"seconds": 0.1 * seed, "objective": 2 * cost, "bound": None},
            {"seconds": 1.0, "objective": cost, "bound": 90.0 * size},
        ]
        names = {"instance": f"i{size}", "instance_hash": f"h{size}", "factors": {"n": size}}
        names |= {"label": label, "seed": seed}
        if (label, size) == ("$x_1$", 3) or (label, size, seed) == ("m", 2, 2):
            return run(status="crashed", **names)
        costs = {"fixed": 40.0, "outbound": cost - 40}
        return run(cost, 90.0 * size, seconds=2, trajectory=points, costs=costs, **names)

    runs = [made(m, n, seed) for m in ("m", "$x_1$") for n in (1, 2, 3) for seed in (1, 2)]
    return store_of("s", runs, ["n"])


def drawn(folder, **spec):
    store, experiment = open_store(folder)
    results = load_results(store, experiment, pytest.fail)
    return requested_figure(FigureSpec(name="f", **spec), store, experiment, results).figure


def test_a_line_has_the_tables_numbers_and_shows_failures(store):
    figure = drawn(store, kind="line", x="n", y="objective")
    (axes,) = figure.axes
    assert axes.lines[0].get_xydata().tolist() == [[1, 101.5], [2, 201], [3, 301.5]]
    assert [text.get_text() for text in axes.texts] == ["*"]
    assert "of 6 runs: 2 crashed" in " ".join(figure.get_supxlabel().split())
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["m", r"\$x_1\$"]
    assert figure.get_figwidth() * 25.4 == pytest.approx(84)


def test_a_scatter_keeps_the_instance_that_only_one_method_solved(store):
    points, lone, *_ = drawn(store, kind="scatter", x="m", y="$x_1$").axes[0].lines
    assert points.get_xydata()[:2].tolist() == [[101.5, 111.5], [201, 211.5]]
    assert lone.get_xdata().tolist() == [301.5]


def test_convergence_starts_when_every_seed_has_a_solution(store):
    line = drawn(store, kind="convergence", where={"n": 1}).axes[0].lines[0]
    seconds, cost = line.get_xydata().T
    assert np.isnan(cost[seconds < 0.2]).all()
    assert (cost[seconds > 0.2][0], cost[-1]) == (203, 101.5)


def test_a_failed_run_counts_in_a_profile(store):
    lines = drawn(store, kind="profile", x="deviation").axes[0].lines
    assert [line.get_ydata()[-1] for line in lines] == pytest.approx([5 / 6, 4 / 6])


def test_shares_of_the_cost_add_up(store):
    bars = drawn(store, kind="costs", share=True).axes[0].patches
    assert [bar.get_y() + bar.get_height() for bar in bars[2:]] == pytest.approx([100, 100])


@pytest.mark.parametrize(("kind", "suffix"), [("bar", "pdf"), ("box", "svg"), ("line", "png")])
def test_the_same_runs_give_the_same_bytes(store, kind, suffix):
    for name in "ab":
        scnd("plot", store, "--kind", kind, "--x", "n", "--y", "gap", "--out", f"{name}.{suffix}")
    content = Path(f"a.{suffix}").read_bytes()
    assert content == Path(f"b.{suffix}").read_bytes()
    assert suffix != "pdf" or (b"/FontFile2" in content and b"/Type3" not in content)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--kind", "line", "--x", "n", "--y", "secnds"], "y: unknown field 'secnds'"),
        (["--kind", "line", "--y", "gap"], "x: a line needs it"),
        (["--kind", "bar", "--y", "gap", "--where", "n=7"], "no run matches"),
        (["--kind", "bar", "--y", "status"], "is not a number"),
        (["--kind", "scatter", "--x", "m", "--y", "q"], "unknown method 'q'"),
        (["--kind", "map"], "the runs are on 3"),
        (["--kind", "pie"], "kind"),
        ([], "which figure"),
    ],
)
def test_bad_requests(store, arguments, words):
    assert words in scnd("plot", store, *arguments, "--out", "f.pdf", code=2).stderr
    assert not Path("f.pdf").exists()


def test_a_configs_figures_are_checked_first_and_then_written_and_reported():
    config = "{instances: [{generator: yang, options: {customers: 5, sites: 3}}], methods: [milp], "
    write("c.yaml", config + "figures: [{name: f, kind: bar, y: secnds}]}")
    assert "figures.0" in scnd("run", "c.yaml", "--out", "s", code=2).stderr
    write("c.yaml", config + "figures: [{name: f, kind: map, caption: <b>Ours}]}")
    scnd("run", "c.yaml", "--out", "s")
    assert sorted(path.name for path in Path("s/figures").iterdir()) == ["f.pdf", "f.png", "f.svg"]
    scnd("report", "s", "--most-instances", "0")
    assert "<figcaption>&lt;b&gt;Ours</figcaption>" in Path("s/report.html").read_text()
