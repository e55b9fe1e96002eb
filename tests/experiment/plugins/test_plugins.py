"""Methods, generators and problems from a user's files and packages."""

import asyncio
import itertools
import json
import shutil
import subprocess
from pathlib import Path

import pytest

import scnd_cli
from helpers.location import line, pallets
from helpers.plugins import EAST, grid
from helpers.running import CASES, COMMAND, OPTIMA, case, scnd, solve, write
from scnd_cli import InputError
from scnd_cli.api.session import Request, open_session
from scnd_cli.core.bundled import bundled
from scnd_cli.core.errors import Infeasible, ignore
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.registry import find_method, method_names
from scnd_cli.experiment.plugins.loading import PluginFile, using_plugins

EXAMPLES = bundled("configs") / "plugins"
MODEL = """\
import pulp
import scnd_cli as scnd

@scnd.formulation("facility-location", exact={exact})
def east_only(network, options, lp):
    x = lp.add_variable("x", cat="Binary")
    lp += 240 * x + 30
    lp += x >= {least}
    rows = [{{"site": "E", "customer": customer}} for customer in "abc"]
    return lambda value: {{"sites": [{{"site": "E"}}] * value(x), "outbound": rows}}
"""


def keys(config):
    with open_session(Request(config=Path(config), dry_run=True), ignore) as session:
        return {job.label: job.key for job in session.campaign.jobs}


def plugged(*paths):
    return using_plugins([PluginFile(Path(path)) for path in paths])


def test_a_heuristic_is_supervised_checked_and_set_against_the_others_bounds():
    write("mine.py", EAST)
    methods = ["milp", {"name": "east", "sweep": {"site": ["E", "W"]}}]
    runs = scnd_cli.run(grid(methods, ["mine.py"]), jobs=1)
    assert runs["status"].tolist() == ["optimal", "feasible", "invalid"]
    assert runs["best_gap"][1] == pytest.approx(100 / 270)
    assert "above its capacity" in runs["message"][2]
    assert "east" not in method_names("facility-location")


def test_an_edit_makes_only_its_own_runs_stale_and_a_move_none():
    write("a/mine.py", "import near\nfrom kit import deep\n" + EAST)
    write("a/other.py", EAST.replace("def east", "def other"))
    edited = [write(f"a/{name}", "") for name in ("near.py", "kit/deep.py", "data.txt", "own.txt")]
    plugins = [{"file": "mine.py", "depends": "data.*"}, "other.py"]
    methods = [{"name": "east", "depends": ["own.txt"]}, "other", "milp"]
    methods.append({"name": "milp", "label": "warm", "warm_start": "other"})
    before = keys(grid(methods, plugins, "a/grid.yaml"))
    shutil.copytree("a", "b")
    assert keys("b/grid.yaml") == before
    for path, stale in (
        *((path, {"east"}) for path in (Path("a/mine.py"), *edited)),
        (Path("a/other.py"), {"other", "warm"}),
        (write("a/unused.py", ""), set()),
    ):
        path.write_text(path.read_text() + "\n# An edit.")
        before, after = keys("a/grid.yaml"), before
        assert {label for label in after if after[label] != before[label]} == stale, path


@pytest.mark.parametrize("cluster", [None, "local"])
def test_an_edit_during_the_experiment_stores_nothing_under_the_old_key(cluster):
    if cluster:
        pytest.importorskip("distributed")
    edit = f"open({str(Path('mine.py').resolve())!r}, 'a').write('# An edit.'); context.note("
    config = grid(["east", "milp"], ["mine.py"], seeds=[1, 2])

    async def as_in_a_notebook():
        scnd_cli.run(config, "store", jobs=1, cluster=cluster)

    write("mine.py", EAST.replace("context.note(", edit))
    with pytest.raises(InputError, match=r"mine\.py was changed while"):
        asyncio.run(as_in_a_notebook())
    with pytest.warns(UserWarning, match="1 of 4 runs are missing"):
        assert scnd_cli.results("store")["label"].tolist() == ["east", "milp", "milp"]


def test_errors_show_the_users_traceback_and_none_of_ours():
    def output(*arguments):
        done = subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, check=False)
        assert "scnd_cli/" not in done.stdout + done.stderr
        return done.returncode, done.stdout + done.stderr

    generator = "@scnd.generator('facility-location')\ndef odd(options):\n    return {}['lost']\n"
    write("mine.py", EAST.replace("context.note(", "1 / 0; context.note(") + generator)
    code, text = output("run", grid(["east"], ["mine.py"]))
    assert code == 1
    assert "ZeroDivisionError: division by zero (mine.py, line 6)" in text
    assert 'mine.py", line 6, in east' in text
    code, text = output("generate", "odd", "--plugin", "mine.py", "--out", "odd.json")
    assert code == 2
    assert "line 11, in odd" in text


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def f(:", r"raised SyntaxError[\s\S]*line 1"),
        ("x = 1\nimport no_such_thing", r"ModuleNotFoundError[\s\S]*line 2, in <module>"),
        ("raise SystemExit(0)", "raised SystemExit"),
        ("x = 1", "adds no method"),
        (EAST.replace("def east", "def milp"), "there is a method 'milp' already"),
        (EAST.replace('"facility-location"', '"facility"'), "Did you mean 'facility-location'"),
        (EAST.replace('("facility-location", options={"site": "E"})', ""), "give the decorator"),
        (EAST.replace('{"site": "E"}', '{"seed": 1}'), "its own 'seed'"),
        (EAST.replace("options={", "name='a b', options={"), "cannot name a method"),
    ],
    ids=lambda text: text[-25:],
)
def test_a_plugin_that_cannot_be_loaded(source, words):
    with pytest.raises(InputError, match=f"mine.py: .*{words}"), plugged(write("mine.py", source)):
        pass


def test_what_a_plugin_prints_stays_out_of_the_results():
    write("mine.py", "print('loading')\n" + EAST)
    arguments = (write("line.json", line()), "--plugin", "mine.py", "--method", "east", "--json")
    assert json.loads(scnd("solve", *arguments).stdout)["objective"] == 270


def test_one_plugin_may_import_another_but_not_repeat_its_name():
    write("mine.py", EAST)
    with plugged("mine.py", write("user.py", "from mine import east")):
        assert method_names("facility-location").count("east") == 1
    with pytest.raises(InputError, match="already"), plugged("mine.py", write("copy_.py", EAST)):
        pass


def test_a_plugin_never_gets_the_helper_of_another():
    for folder, site in (("a", "E"), ("b", "W")):
        write(f"{folder}/aid.py", f"SITE = {site!r}")
        source = EAST.replace('"E"', "aid.SITE").replace("def east", f"def {folder}")
        write(f"{folder}/mine.py", f"import aid\n{source}")
        with plugged(f"{folder}/mine.py"):
            assert find_method("facility-location", folder).options().site == site
    with pytest.raises(InputError, match="'aid', which is both"), plugged("a/mine.py", "b/mine.py"):
        pass


def test_a_module_on_a_path_of_the_plugins_own_is_in_the_key():
    write("mine.py", f"import sys\nsys.path.insert(0, {str(Path('src').resolve())!r})\n{EAST}")
    write("mine.py", Path("mine.py").read_text() + "def later():\n    import algorithm\n")
    found = set()
    for source in ("", "# An edit."):
        write("src/algorithm.py", source)
        found.add(keys(grid(["east"], ["mine.py"]))["east"])
    assert len(found) == 2


def test_an_instance_gets_the_checker_of_the_plugins_at_hand():
    source = (EXAMPLES / "covering.py").read_text()
    instance = scnd_cli.generate("towns", towns=1, plugins=write("mine.py", source))
    costs = []
    for factor in ("1 * ", "2 * "):
        write("mine.py", source.replace('"fixed": ', f'"fixed": {factor}'))
        verdict = scnd_cli.verify(instance, {"sites": [{"site": "T0"}]}, plugins="mine.py")
        costs.append(verdict.objective)
    assert costs[1] == 2 * costs[0] > 0


def test_an_installed_package_adds_methods_and_a_broken_one_only_warns(monkeypatch):
    source = write("site/their_methods.py", EAST)
    write("site/theirs-1.0.dist-info/METADATA", "Name: theirs\nVersion: 1.0\n")
    entries = "[scnd.plugins]\ngood = their_methods\nbad = no_such_module\n"
    write("site/theirs-1.0.dist-info/entry_points.txt", entries)
    monkeypatch.syspath_prepend(Path("site").resolve())
    with pytest.warns(UserWarning, match="plug-in 'bad' is left out"):
        run = scnd_cli.solve(line(), "east")
    assert run.objective == 270
    assert run.provenance["solvers"]["theirs"].startswith("1.0+")
    source.write_text(EAST + "# An edit.")
    assert keys(grid(["east"]))["east"].partition("-")[2] != run.key.partition("-")[2]


@pytest.mark.parametrize("solver", ["highs", "cbc", "scip", "gurobi", "cplex"])
def test_a_formulation_gets_every_solver_and_the_relaxation(solver):
    from scnd_cli.solving.mip.bridge.solvers import installed_version

    if not installed_version(solver):
        pytest.skip(f"{solver} is not installed")
    document = pallets(customers=8, sites=3)
    optimum = solve(document, "milp", gap_tolerance=0).objective
    with plugged(EXAMPLES / "compact.py"):
        exact = solve(document, "compact", {"solver": solver}, gap_tolerance=0)
        relaxed = solve(document, "compact", {"solver": solver, "relax": True})
    assert (exact.objective, exact.bound) == pytest.approx((optimum, optimum))
    assert relaxed.objective is None
    assert 0 < relaxed.bound < 0.999 * optimum


def test_a_restricted_model_claims_neither_a_bound_nor_infeasibility():
    def outcome(**blanks):
        with plugged(write("mine.py", MODEL.format(**blanks))):
            context = solve(line(), "east-only")
        return context.objective, context.bound

    assert outcome(exact=True, least=1) == (270, 270)
    assert outcome(exact=False, least=1) == (270, None)
    assert outcome(exact=False, least=2) == (None, None)
    with pytest.raises(Infeasible):
        outcome(exact=True, least=2)


def test_an_unbounded_model_proves_no_infeasibility():
    source = MODEL.format(exact=True, least=1).replace("+ 30", "+ lp.add_variable('z')")
    with plugged(write("mine.py", source)), pytest.raises(RuntimeError, match=r"(?i)unbounded"):
        solve(line(), "east-only")


def test_the_value_of_a_sum_and_of_a_variable_that_the_model_does_not_use():
    source = MODEL.format(exact=True, least=1).replace("value(x)", "int(value(2 * x - y))")
    with plugged(
        write("mine.py", source.replace("rows =", "y = lp.add_variable('y', 1, 1); rows ="))
    ):
        assert solve(line(), "east-only").objective == 270


def test_a_formulation_can_be_exported():
    with plugged(EXAMPLES / "compact.py"):
        method = find_method("facility-location", "compact")
        method.export(parse_instance(line()).network(), method.options(), Path("model.lp"))
    assert "built_1" in Path("model.lp").read_text()


def test_a_whole_problem_through_a_workbook_against_brute_force():
    plugins = EXAMPLES / "covering.py"
    instance = scnd_cli.generate("towns", towns=8, reach=40, plugins=plugins)
    scnd_cli.save(instance, "towns.xlsx")
    run = scnd_cli.solve("towns.xlsx", "cover", plugins=plugins)
    ids, network = instance.tables["sites"].text("id").tolist(), instance.network()
    subsets = (chosen for size in range(9) for chosen in itertools.combinations(ids, size))
    verdicts = [
        instance.problem.verify(network, {"sites": [{"site": site} for site in chosen]})
        for chosen in subsets
    ]
    assert run.status == "optimal"
    assert run.objective == min(verdict.objective for verdict in verdicts if verdict.feasible)
    with pytest.raises(InputError, match="unknown problem 'covering'"):
        scnd_cli.load("towns.xlsx")


def test_the_networks_have_the_attributes_that_the_manual_promises():
    page = (CASES.parents[1] / "docs/guides/extending.md").read_text()
    rows = page.partition("| Problem | Attributes |")[2].partition("\n\n")[0].splitlines()[2:]
    common, *others = (row.split("`")[1::2] for row in rows)
    assert len(others) == 9
    instances = {case(name)["problem"]: case(name) for name in OPTIMA}
    for problem, *names in others:
        network = scnd_cli.load(instances[problem]).network()
        holders = (network, getattr(network, "steps", None))
        for name in (*common, *names):
            assert any(hasattr(holder, name) for holder in holders), (problem, name)


def test_a_plug_in_keeps_a_name_that_became_ours_later():
    text = (bundled("configs") / "plugins" / "covering.py").read_text()
    write("old.py", text.replace('"covering"', '"network-design"'))
    instance = scnd_cli.generate("towns", plugins="old.py")
    assert instance.problem.name == "network-design"
    assert instance.problem is not scnd_cli.generate("towns", customers=3, sites=2).problem
