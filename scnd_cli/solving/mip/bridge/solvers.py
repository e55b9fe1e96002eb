"""The list of MIP solvers, with their installed versions and the ways to install them."""

from collections.abc import Callable
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from typing import Literal

from scnd_cli.core.errors import bad_input
from scnd_cli.solving.mip.bridge.cbc import cbc_version
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.matrix import Matrix
from scnd_cli.solving.mip.request import Answer, Request
from scnd_cli.solving.mip.sparse import run_highs

SolverName = Literal["highs", "cbc", "scip", "gurobi", "cplex"]

_PACKAGES = {"highs": "highspy", "scip": "pyscipopt", "gurobi": "gurobipy", "cplex": "cplex"}
_FREE_EDITION = " Without a licence it solves small models only."
INSTALLATION = {
    "highs": "Install it with `pip install highspy`.",
    "cbc": "Install it with `pip install 'pulp[cbc]'`, or put a `cbc` program on the PATH.",
    "scip": "Install it with `pip install pyscipopt`.",
    "gurobi": "Install it with `pip install gurobipy`." + _FREE_EDITION,
    "cplex": "Install it with `pip install cplex`." + _FREE_EDITION,
}


def installed_version(name: str) -> str | None:
    if name == "cbc":
        return cbc_version()
    try:
        return version(_PACKAGES[name])
    except PackageNotFoundError:
        return None


def solver_versions(name: str) -> dict[str, str]:
    found = installed_version(name)
    if found is None:
        raise bad_input(f"the solver {name!r} is not installed", INSTALLATION[name])
    return {name: found, "pulp": version("pulp")}


def find_solver(name: str) -> Callable[[Model, Request], Answer]:
    solve: Callable[[Model, Request], Answer] = import_module(f"{__package__}.{name}").solve
    return solve


def solve_matrix(
    name: str, matrix: Matrix, request: Request, check_clock: Callable[[], None]
) -> Answer:
    """Solve a model of arrays with any solver. HiGHS takes it directly, without PuLP's delay."""
    if name == "highs":
        return run_highs(matrix.load(output_flag=True), request, integer=bool(matrix.integer.any()))
    return find_solver(name)(Model.of(matrix, check_clock), request)
