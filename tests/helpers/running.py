"""Running the command as a user does, and running a method in the test's own process."""

import csv
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.parsing import parse_instance
from scnd_cli.core.registry import find_method
from scnd_cli.experiment.planning.sources import GeneratorSource

CASES = Path(__file__).parents[1] / "cases"
CASE = CASES / "facility-location.json"
OPTIMA = {
    row["case"]: float(row["optimum"])
    for row in csv.DictReader((CASES / "optima.csv").read_text().splitlines())
}
COMMAND = [sys.executable, "-m", "scnd_cli"]


def scnd(*arguments, code=0, env=None):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        check=False,
    )
    assert "Traceback" not in done.stderr
    assert done.returncode == code, done.stdout + done.stderr
    return done


def eventually(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def write(name, content):
    """Text as it is, and anything else as JSON, which is YAML too."""
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return path


def read_csv(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def case(name="facility-location"):
    return json.loads((CASES / f"{name}.json").read_text())


def verify(document, solution):
    instance = parse_instance(document)
    return instance.problem.verify(instance.network(), solution)


def solve(document, method, options=None, *, seed=1, start=None, tuning=None, **limits):
    """The context after the method has ended, with all that it recorded as `events`.

    `tuning` is the settings object of a search.
    """
    instance = parse_instance(document).canonical
    network = instance.network()
    found = find_method(instance.problem.name, method)
    parsed = found.options.parse(options or {})
    if found.prepare:
        found.prepare(network, parsed)
    if found.toys:
        from scnd_cli.solving.kernels.warm_up import warm_up

        warm_up(instance.problem.name, method)
    events = []
    context = Context(
        Limits(**limits), seed, partial(instance.problem.verify, network), events.append
    )
    context.events = events
    if start:
        context.offer(start)
    with suppress(OutOfTime):
        found.solve(network, parsed, context, *([tuning] if tuning else []))
    return context


def generated(generator, **settings):
    """A generator's instance, as a document."""
    instance = GeneratorSource(generator, settings).load()
    return instance.header() | {name: table.rows() for name, table in instance.tables.items()}


def recorded(context, key):
    return [event[key] for event in context.events if key in event]
