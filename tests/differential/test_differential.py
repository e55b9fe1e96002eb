"""Seeded odd instances of every problem.

SCND_DIFFERENTIAL=FIRST:COUNT sets the seeds of each, and SCND_DIFFERENTIAL_METHOD picks one method.
"""

import json
import os
import random
from collections import Counter
from functools import partial

import pytest

from differential.judge import UNPROVEN, contestants, finding, module_of, optimum
from differential.shrink import shrink
from scnd_cli.core import registry
from scnd_cli.core.parsing import parse_instance

FIRST, COUNT = map(int, os.environ.get("SCND_DIFFERENTIAL", "0:60").split(":"))
ONLY = os.environ.get("SCND_DIFFERENTIAL_METHOD")
SHRUNK = 3  # The most kinds of fault that are shrunk.


def fails_alike(method, solver, kind, document):
    try:
        parse_instance(document).canonical.network()
        least = optimum(document)
    except Exception:  # No longer an instance, or not one that the brute force reads.
        return False
    return (finding(document, method, solver, least) or [None])[0] == kind


@pytest.mark.parametrize("problem", registry.problem_names())
def test_no_false_number(problem, capfd):
    counts, examples = Counter(), {}
    for seed in range(FIRST, FIRST + COUNT):
        rng = random.Random(seed)
        document = module_of(problem).draw(rng)
        least = optimum(document)
        for method, solver in contestants(problem, rng):
            if ONLY not in (None, method):
                continue
            counts["runs"] += 1
            if found := finding(document, method, solver, least):
                counts[method, solver, found[0]] += 1
                examples.setdefault((method, solver, found[0]), (seed, found[1], document))
        capfd.readouterr()  # The solvers' logs.
    lines = [f"{counts[key]} x {key}: seed {one[0]}, {one[1]}" for key, one in examples.items()]
    faults = [key for key in examples if key[2] != UNPROVEN]
    for key in faults[:SHRUNK]:
        lines.append(f"{key}: {json.dumps(shrink(examples[key][2], partial(fails_alike, *key)))}")
    capfd.readouterr()
    print(f"{problem}: {COUNT} instances, {counts['runs']} runs", *lines, sep="\n")  # noqa: T201
    assert not faults
    assert counts["best", None, UNPROVEN] <= COUNT / 10


def test_a_failure_is_shrunk():
    document = module_of("facility-location").draw(random.Random(0))
    document["customers"] += [{"id": f"extra{k}", "demand": 123.456} for k in range(3)]
    small = shrink(document, lambda one: any(row["demand"] > 100 for row in one["customers"]))
    assert [row["demand"] for row in small["customers"]] == [123]
    assert small["sites"] == []
