"""What every registered method, generator and checker owes, on its problem's cases."""

import json
import subprocess
from importlib.resources import files

import pytest

from helpers.kernels import kernels_on_the_clock
from helpers.running import CASES, COMMAND, OPTIMA, case, scnd, verify, write
from scnd_cli.core import registry
from scnd_cli.core.bundled import bundled
from scnd_cli.core.errors import ignore
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.plan import make_plan


def with_marks(name, method):
    found = registry.find_method(case(name)["problem"], method)
    return pytest.param(name, method, marks=[pytest.mark.without_pulp] * (not found.uses_pulp))


def applies(name, method):
    parameters = parse_instance(case(name)).parameters
    return all(getattr(parameters, key) == value for key, value in method.requires.items())


PAIRS = [
    with_marks(name, method)
    for name in OPTIMA
    for method in registry.method_names(case(name)["problem"])
]


def test_every_problem_has_a_case_and_a_default_method():
    assert {case(name)["problem"] for name in OPTIMA} == set(registry.problem_names())
    assert all("best" in registry.method_names(name) for name in registry.problem_names())


@pytest.mark.parametrize("problem", registry.problem_names())
def test_every_problem_folder_has_the_same_shape(problem):
    folder = files(f"scnd_cli.problems.{problem.replace('-', '_')}")
    parts = {part.name for part in folder.iterdir()} - {"__pycache__"}
    required = {"instance.py", "checker.py", "generators", "methods"}
    assert required <= parts
    assert {part for part in parts - required if "." not in part} <= {"paper", "search", "kernels"}


@pytest.mark.parametrize("name", OPTIMA)
def test_the_checker_prices_the_known_optimum(name):
    verdict = verify(case(name), case(f"{name}.solution"))
    assert verdict.violations == []
    assert verdict.objective == pytest.approx(OPTIMA[name], abs=1e-3)


@pytest.mark.parametrize(("name", "method"), PAIRS)
def test_a_method_gives_a_checked_solution_and_a_valid_bound(name, method):
    path, optimum = CASES / f"{name}.json", OPTIMA[name]
    arguments = [*COMMAND, "solve", path, "--method", method, "--gap-tolerance", "0", "--json"]
    found = registry.find_method(case(name)["problem"], method)
    proves = found.kind == "exact" and not found.slow
    if not proves:
        arguments += ["--time-limit", "3"]
    run = json.loads(subprocess.run(arguments, capture_output=True, check=False).stdout)
    if not applies(name, found):
        assert run["status"] == "not_applicable"
        assert run["message"]
        return
    if found.kind == "bound":
        assert run["status"] == "bound"
        assert 0 < run["bound"] <= optimum + 1e-3
        return
    assert run["status"] in ("optimal", "feasible")
    assert list(run) == list(Run.__dataclass_fields__)
    assert run["objective"] >= optimum - 1e-3
    assert run["objective"] == pytest.approx(sum(run["costs"].values()))
    assert run["bound"] is None or run["bound"] <= optimum + 1e-3
    if proves:
        assert run["status"] == "optimal"
        assert run["objective"] == pytest.approx(optimum, abs=1e-3)
    points = run["trajectory"]
    assert (points[-1]["objective"], points[-1]["bound"]) == (run["objective"], run["bound"])
    for field, falling in (("seconds", False), ("bound", False), ("objective", True)):
        values = [point[field] for point in points if point[field] is not None]
        assert values == sorted(values, reverse=falling)
    verdict = verify(case(name), run["solution"])
    assert verdict.violations == []
    assert verdict.objective == pytest.approx(run["objective"], rel=1e-12)
    if method == "best":
        checked = json.loads(scnd("verify", path, write("run.json", run), "--json").stdout)
        assert checked["feasible"]
        assert checked["objective"] == pytest.approx(run["objective"], rel=1e-12)


def test_the_regression_config_has_every_method_on_a_budget():
    jobs = make_plan(ConfigFile(bundled("configs") / "regression.yaml"), ignore).jobs
    assert {(job.call.problem, job.call.method) for job in jobs} == {
        (problem, method)
        for problem in registry.problem_names()
        for method in registry.method_names(problem)
    }
    assert all(job.limits["iterations"] for job in jobs)


@pytest.mark.without_pulp
@pytest.mark.parametrize(
    ("problem", "method"),
    [
        (problem, method)
        for problem in registry.problem_names()
        for method in registry.method_names(problem)
        if (found := registry.find_method(problem, method)).toys or not found.uses_pulp
    ],
)
def test_no_kernel_is_compiled_on_the_clock(problem, method):
    found = registry.find_method(problem, method)
    names = [name for name in OPTIMA if case(name)["problem"] == problem and applies(name, found)]
    assert kernels_on_the_clock(list(map(case, names)), method) == []
