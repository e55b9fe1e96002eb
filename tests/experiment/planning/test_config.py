"""From a config to its grid, and the errors on the way."""

import pytest

from helpers.location import line
from helpers.running import write
from scnd_cli.core.bundled import bundled
from scnd_cli.core.errors import InputError, ignore
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.plan import make_plan, plugin_files
from scnd_cli.experiment.plugins.loading import using_plugins
from scnd_cli.experiment.titles import run_title
from scnd_cli.reporting.derived import check_views

FILE = "instances: [{files: line.json}]\n"


def jobs(text, profile=None, **overrides):
    write("in/line.json", line())
    file = ConfigFile(write("in/grid.yaml", text), profile, overrides)
    with using_plugins(plugin_files(file)):
        plan = make_plan(file, ignore)
    check_views(file, plan.jobs)
    return plan.jobs


def test_the_grid_is_the_product_of_sweeps_and_seeds():
    grid = jobs("""
instances:
  - generator: pallet-levels
    options: {customers: 5, sites: 3}
    sweep: {single_source: [false, true], seed: [1, 2]}
methods:
  - best
  - {name: milp, sweep: {relax: [false, true], time_limit: [1]}}
  - {name: milp, label: warm, warm_start: {name: best, time_limit: 5}}
seeds: [1, 2, 3]
""")
    assert len({job.key for job in grid}) == len(grid) == 4 * 4 * 3
    labels = ["best", "milp relax=false time_limit=1", "milp relax=true time_limit=1", "warm"]
    assert [job.label for job in grid[:12:3]] == labels
    assert grid[-4].factors == {
        "single_source": True,
        "instance_seed": 2,
        "relax": True,
        "time_limit": 1,
    }
    assert grid[-1].instance == "pallet-levels customers=5 sites=3 single_source=true seed=2"


def test_a_list_of_mappings_names_the_cases():
    listed = jobs(
        "instances: [{files: line.json, sweep: [{open_sites: 1}, {name: far, outbound_rate: 9}]}]"
    )
    assert [job.factors["case"] for job in listed] == ["open_sites=1", "far"]
    sizes = "{size: [{customers: 4, sites: 2}, {customers: 6, sites: 3}], seed: [1, 2]}"
    grid = jobs(f"instances: [{{generator: pallet-levels, sweep: {sizes}}}]")
    assert [(job.factors["sites"], job.factors["instance_seed"]) for job in grid] == [
        (2, 1),
        (2, 2),
        (3, 1),
        (3, 2),
    ]


def test_a_title_gives_each_swept_value_once():
    grid = jobs("""
instances:
  - generator: pallet-levels
    sweep: {size: [{customers: 5, sites: 3}, {name: wide, customers: 5, sites: 4}]}
methods: [best]
""")
    assert list(map(run_title, grid)) == [
        "pallet-levels customers=5 sites=3, best, seed 1",
        "pallet-levels customers=5 sites=4 size=wide, best, seed 1",
    ]


def test_the_methods_limits_beat_the_instances_which_beat_the_configs():
    grid = jobs("""
instances: [{files: line.json, time_limit: 20, iterations: 7}]
methods: [milp, {name: best, time_limit: 30, iterations: null}]
time_limit: 10
gap_tolerance: 1e-3
""")
    limits = [
        (j.limits["time_limit"], j.limits["iterations"], j.limits["gap_tolerance"]) for j in grid
    ]
    assert limits == [(20, 7, 0.001), (30, None, 0.001)]


def test_set_beats_the_profile_which_beats_the_config():
    text = (
        FILE
        + "methods: [milp]\nthreads: 3\n"
        + "profiles: {quick: {time_limit: 2, seeds: [4], methods.0.label: q}}"
    )
    (job,) = jobs(text, "quick", **{"time_limit": 5, "methods.0.options.relax": True})
    assert (job.limits["time_limit"], job.limits["threads"], job.seed, job.label) == (5, 3, 4, "q")
    assert job.call.options["relax"] is True


@pytest.mark.parametrize(
    ("given", "seeds", "warned"),
    [
        ("10", [10], True),
        ("[10]", [10], False),
        ("1", [1], False),
        ("2..4", [2, 3, 4], False),
        ("[0..1, 7, 9..9]", [0, 1, 7, 9], False),
    ],
)
def test_seeds_take_ranges_and_a_lone_number_is_no_count(given, seeds, warned):
    write("line.json", line())
    warnings = []
    file = ConfigFile(write("grid.yaml", f"{FILE}methods: [milp]\nseeds: {given}"))
    assert [job.seed for job in make_plan(file, lambda text: warnings.append(text)).jobs] == seeds
    assert ["10 is one seed, not a count. Write 1..10" in text for text in warnings] == [
        True
    ] * warned


def test_yamls_traps_are_no_traps_here():
    (job,) = jobs(FILE + "methods: [{name: milp, label: NO}]\nseeds: [010]\ngap_tolerance: 1e-4")
    assert (job.label, job.seed, job.limits["gap_tolerance"]) == ("NO", 10, 1e-4)


@pytest.mark.parametrize("relative", [False, True])
def test_paths_expand_variables_and_globs_in_natural_order(relative, monkeypatch, tmp_path):
    for number in (10, 9):
        write(f"d[1]/n{number}.json", line(parameters={"outbound_rate": number}))
    monkeypatch.setenv("FOLDER", "d[1]" if relative else str(tmp_path / "d[1]"))
    assert [job.instance for job in jobs("instances: [{files: '${FOLDER}/n*.json'}]")] == [
        "n9",
        "n10",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            FILE + "time_limt: 5",
            r"time_limt \(line 2\): unknown key 'time_limt'. Did you mean 'time_limit'",
        ),
        (FILE + "time_limit: -1", "-1 is not valid. It should be greater than 0"),
        (FILE + "time_limit: true", "true is not valid"),
        (FILE + "time_limit: nan", "finite"),
        (
            FILE + "time_limit: 1\ntime_limit: 2",
            "line 3: duplicate key 'time_limit', first on line 2",
        ),
        (FILE + "seeds: [1, 1]", "each value once"),
        (FILE + "seeds: [1..3, 2]", "each value once"),
        (FILE + "seeds: 5..1", "smaller seed first"),
        (FILE + "seeds: 1-10", r"Write a range as 1\.\.10"),
        (FILE + "seeds: 1..1999999999", "at most 1,000,000 seeds.*SCND_MAX_RUNS"),
        (FILE + "seeds: [true]", "true is not valid"),
        (FILE + "methods: []", "at least 1"),
        (
            FILE + "methods: [mlip]",
            r"methods.0 \(line 2\): unknown method 'mlip'. Did you mean 'milp'",
        ),
        (FILE + "methods: [milp, milp]", "label 'milp' is taken"),
        (FILE + "methods: [{name: milp, lable: x}]", "Did you mean 'label'"),
        (FILE + "methods: [{name: milp, options: {relx: true}}]", "Did you mean 'relax'"),
        (FILE + "methods: [{name: milp, sweep: {solver: [glpk]}}]", "'glpk' is not valid.*'highs'"),
        (FILE + "methods: [{name: milp, sweep: {relax: true}}]", "sweep.relax: true is not a list"),
        (FILE + "methods: [{name: milp, sweep: {seed: [1]}}]", "under `seeds`"),
        (FILE + "methods: [{name: milp, warm_start: bset}]", "warm_start.*Did you mean 'best'"),
        (
            FILE + "methods: [{name: milp, warm_start: {name: best, time: 1}}]",
            "from: name, options",
        ),
        (FILE + "tables: [{name: t, rows: [size]}]", "rows: unknown field 'size'"),
        (FILE + "tables: [{name: t}, {name: T}]", "is taken"),
        (FILE + "profiles: {full: {time_limt: 1}}", "profile full.*time_limt"),
        (FILE + "profiles: {full: {instances.3.format: x}}", "no entry '3'"),
        (FILE + "plugins: [mine.py]", "plugins.0.*no file matches 'mine.py'"),
        ("methods: [milp]", "instances: this key is missing"),
        ("instances: [{files: none*.txt}]", r"no file matches 'none\*.txt'"),
        ("instances: [{files: '${SCND_UNSET}/x'}]", "SCND_UNSET is not set"),
        ("instances: [{files: line.json, generator: pallet-levels}]", "either"),
        ("instances: [{files: line.json, format: orlib_cap}]", "Did you mean 'orlib-cap'"),
        ("instances: [{files: line.json, sweep: {open_sites: [-1]}}]", "instances.0.*-1 is not"),
        ("instances: [{generator: pallet}]", "Did you mean 'pallet-levels'"),
        ("instances: [{generator: pallet-levels, sweep: {seed: [1, 1]}}]", "repeated"),
        (
            f"instances: [{{files: line.json, sweep: { ({k: [*range(101)] for k in 'abc'}) }}}]",
            "1,030,301",
        ),
        ("- a list", "is not a config"),
        ("", "the file is empty"),
    ],
    ids=lambda value: value[-40:],
)
def test_an_error_names_the_file_the_place_the_value_and_the_fix(text, words):
    with pytest.raises(InputError, match=f"in/grid.yaml: .*{words}"):
        jobs(text)


def test_an_unknown_profile():
    with pytest.raises(InputError, match=r"unknown profile 'quik'\. Did you mean 'quick'"):
        jobs(FILE + "profiles: {quick: {}}", "quik")


@pytest.mark.parametrize(
    "path", sorted(bundled("configs").rglob("*.yaml")), ids=lambda path: path.stem
)
def test_the_shipped_configs_are_valid(path):
    config = ConfigFile(path).config
    assert config.name == path.stem
    if path.parent.name == "papers":
        assert list(config.profiles) == ["quick", "standard", "full"]
        plan = make_plan(file := ConfigFile(path, "quick"), ignore)
        check_views(file, plan.jobs)
        assert sum(job.limits["time_limit"] for job in plan.jobs) <= 2 * 120
