"""A run's identity: the digest of its inputs, which is the first part of its key.

An option or limit counts only where it differs from its default, so that a new one changes no
stored key. But the first release hashed every default. Its limits, its methods' options and all
options of plug-ins therefore always count, and the lists of them must never change.
"""

import json
from collections.abc import Container
from functools import cache
from pathlib import Path
from typing import Any

from scnd_cli.core.limits import Limits
from scnd_cli.core.options import Options
from scnd_cli.core.registry import find_method, origin_of
from scnd_cli.core.run import Run
from scnd_cli.experiment.fingerprint import digest
from scnd_cli.experiment.planning.config import WarmStart

_OPTIONS_FILE = Path(__file__).with_name("options_in_every_key.json")
_OPTIONS_IN_EVERY_KEY = json.loads(_OPTIONS_FILE.read_bytes())
_WARM_START_IN_EVERY_KEY = ("name", "options", "time_limit", "iterations")
_LIMITS_IN_EVERY_KEY = ("time_limit", "iterations", "memory_limit_mb", "threads", "gap_tolerance")

_Values = dict[str, Any]


@cache
def _defaults(model: type[Options]) -> _Values:
    return model.model_construct().model_dump(mode="json", warnings=False)


def _counted(model: type[Options], values: _Values, always: Container[str]) -> _Values:
    defaults = _defaults(model)
    return {
        name: value
        for name, value in (defaults | values).items()
        if name in always or (name, value) not in defaults.items()
    }


def _counted_options(problem: str, method: str, options: _Values) -> _Values:
    model = find_method(problem, method).options
    if origin_of("method", problem, method):
        return _defaults(model) | options
    return _counted(model, options, _OPTIONS_IN_EVERY_KEY.get(f"{problem} {method}", ()))


def method_inputs(
    problem: str, method: str, options: _Values, warm_start: _Values | None, *, command: bool
) -> list[Any]:
    """What a method adds to an identity. An option that is not given has its default."""
    if warm_start:
        own = _counted_options(problem, warm_start["name"], warm_start["options"])
        warm_start = _counted(WarmStart, warm_start, _WARM_START_IN_EVERY_KEY) | {"options": own}
    return [method, options if command else _counted_options(problem, method, options), warm_start]


def run_identity(
    instance_hash: str, method: list[Any], seed: int, limits: _Values, *arguments: list[str]
) -> str:
    """The digest of a run's inputs.

    `method` comes from `method_inputs`. Only a command has `arguments`.
    """
    limits = _counted(Limits, limits, _LIMITS_IN_EVERY_KEY)
    return digest([instance_hash, *method, seed, limits, *arguments], 20)


def present_identity(run: Run) -> str:
    """The identity of a stored run, with any option that its method has gained at its default."""
    stored = identity_of(run.key)
    inputs = method_inputs(run.problem, run.method, run.options, run.warm_start, command=False)
    if origin_of("method", run.problem, run.method):
        as_made = ([run.method, run.options, warm] for warm in (run.warm_start, inputs[-1]))
        if all(run_identity(run.instance_hash, m, run.seed, run.limits) != stored for m in as_made):
            return stored  # A command made it, under the name that a plug-in has now.
    return run_identity(run.instance_hash, inputs, run.seed, run.limits)


def identity_of(key: str) -> str:
    """The first part of a run's key, which stands for its inputs."""
    return key.partition("-")[0]


def fingerprint_of(key: str) -> str:
    """The second part of a run's key, which stands for the code and solvers that made it."""
    return key.partition("-")[2]
