"""Runs a problem's methods on one instance, and says what is false in their results."""

import importlib
import math
from fractions import Fraction

from helpers.running import solve
from scnd_cli.core import registry
from scnd_cli.core.errors import Infeasible, NotApplicable
from scnd_cli.core.parsing import parse_instance
from scnd_cli.solving.mip.bridge.solvers import INSTALLATION, installed_version

ACCEPTED = 1 + Fraction(1, 10**6)  # The checker accepts every load up to this part of a capacity,
REJECTED = ACCEPTED + Fraction(1, 10**9)  # and none from this on.
OTHER_SOLVERS = [name for name in INSTALLATION if name != "highs" and installed_version(name)]
UNPROVEN = "unproven"  # Nothing false, but an exact method ended without a proof.


def module_of(problem):
    return importlib.import_module(f"differential.problems.{problem.replace('-', '_')}")


def contestants(problem, rng):
    """The screen, and each method that can claim a bound. A third also get another solver."""
    found, other = [("screen", None)], rng.choice(OTHER_SOLVERS or [None])
    for name in registry.method_names(problem):
        method = registry.find_method(problem, name)
        if method.kind != "heuristic" or method.uses_pulp:
            found.append((name, None))
        if method.uses_pulp and other and rng.random() < 1 / 3:
            found.append((name, other))
    return found


def optimum(document, stretch=ACCEPTED):
    return float(module_of(document["problem"]).brute_force(document, stretch))


def finding(document, method, solver, least):
    """The kind of fault and its figures, or None. `least` is the optimum."""
    try:
        if method == "screen":
            instance = parse_instance(document).canonical
            instance.problem.screen(instance.network())
            return None
        options = {"solver": solver} if solver else None
        context = solve(document, method, options, gap_tolerance=0, time_limit=5)
    except NotApplicable:
        return None
    except Infeasible as reason:
        return None if least == math.inf else ("false infeasible", f"{reason}; {least=}")
    except Exception as error:
        return f"crash: {type(error).__name__}", str(error)
    cost, bound = context.objective, context.bound
    figures = f"{cost=}, {bound=}, {least=}"
    if bound is not None and bound > min(least, math.inf if cost is None else cost) * (1 + 1e-6):
        return "false bound", figures
    if cost is not None and cost < least * (1 - 1e-6):
        least = optimum(document, REJECTED)
        if cost < least * (1 - 1e-6):
            return "false cost", figures
    exact = registry.find_method(document["problem"], method).kind == "exact"
    return (UNPROVEN, figures) if exact and not context.proven else None
