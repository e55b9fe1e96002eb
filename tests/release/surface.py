"""What users' programs rely on, as one line of text per fact.

`python tests/release/surface.py FOLDER` records the facts of the installed scnd. A later version
may add facts, and must keep all that a release has recorded.
"""

import dataclasses
import inspect
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import typer

import scnd_cli as scnd
from scnd_cli.cli.app import app
from scnd_cli.core import registry
from scnd_cli.core.limits import Limits
from scnd_cli.formats.benchmarks import READERS

TESTS = Path(__file__).resolve().parents[1]
CASES = sorted(path for path in (TESTS / "cases").glob("*.json") if ".solution" not in path.name)

DOCUMENTED_MEMBERS = {
    "Context": "offer check prove check_clock remaining elapsed limits seed rng solution objective "
    "bound proven instance note stop",
    "Instance": "name hash problem parameters tables",
    "Table": "rows numbers",
    "Run": "plain",
    "Status": "failed",
    "Verdict": "feasible objective costs violations",
    "InputError": "faults",
}
CONSTRUCTED_BY_USERS = ("NumberColumn", "Problem", "TableSchema", "TextColumn", "Verdict")

_LEVELS = " ".join(
    f"levels.{name}" for name in ("owner", "name", "capacity", "fixed_cost", "unit_cost")
)
_EVERY_NETWORK = "sites customers demand forced_open forced_closed"
NETWORK_ATTRIBUTES = {
    "facility-location": f"unit_cost {_LEVELS} capacity single_source open_sites",
    "two-stage": f"unit_cost {_LEVELS} capacity suppliers supplier_levels.owner inbound stacked",
    "economies-of-scale": f"unit_cost {_LEVELS} curves",
    "quantity-discount": f"{_LEVELS} operating_cost outbound suppliers inbound steps.supplier "
    "steps.start steps.end steps.price",
    "delivery-delay": f"unit_cost {_LEVELS} capacity suppliers supply starts rates",
    "location-inventory": f"unit_cost {_LEVELS} transport_weight mean variance lead_time "
    "order_cost item_order_cost",
    "location-routing": "distance fixed_cost unit_cost capacity vehicles vehicle_capacity "
    "vehicle_cost distance_rate vehicle_count",
    "location-routing-inventory": "distance fixed_cost unit_cost capacity variance terms",
}

BENCHMARK_FILES = {
    "orlib_cap/cap101.txt": "orlib-cap",
    "orlib_pmed/pmed1.txt": "orlib-pmed",
    "holmberg/p1": "holmberg",
    "diaz_fernandez/p1": "diaz-fernandez",
    "tscflp_fernandes/PSC1-C1-50.txt": "tscflp",
    "barreto/Perl83Cli12x2": "barreto",
    "prodhon/coord100-10-1.dat": "prodhon",
    "tuzun/coordP111112.dat": "prodhon",
    "schneider/100-10-1c.json": "schneider",
}


def _parameters(owner, function):
    parameters = list(inspect.signature(function).parameters.values())
    required = [one.name for one in parameters if one.default is one.empty]
    yield f"{owner} requires {required}"
    for position, one in enumerate(parameters):
        where = "by keyword" if one.kind is one.KEYWORD_ONLY else f"at {position}"
        default = "" if one.default is one.empty or callable(one.default) else f"={one.default!r}"
        yield f"{owner} takes {one.name}{default} {where}"


def python_api():
    instance = scnd.load(CASES[0])
    samples = {
        "Context": scnd.Context(Limits(), 1, print, print),
        "Instance": instance,
        "Table": instance.tables["sites"],
        "Run": scnd.Run,
        "Status": scnd.Status.OPTIMAL,
        "Verdict": scnd.Verdict({}, []),
        "InputError": scnd.InputError([]),
    }
    for name in scnd.__all__:
        exported = getattr(scnd, name)
        yield f"{name} is exported"
        if inspect.isfunction(exported) or name in CONSTRUCTED_BY_USERS:
            yield from _parameters(name, exported)
        for member in DOCUMENTED_MEMBERS.get(name, "").split():
            found = getattr(samples[name], member)
            yield f"{name} has {member}"
            if inspect.ismethod(found):
                yield from _parameters(f"{name}.{member}", found)
    yield from (f"Status.{status.name} is {status.value}" for status in scnd.Status)
    yield from (f"Run has {field.name}" for field in dataclasses.fields(scnd.Run))
    yield from (f"Context.limits has {name}" for name in Limits.model_fields)


def commands():
    root = typer.main.get_command(app)
    for name, command in {"scnd": root, **root.commands}.items():
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        required = sum(one.required for one in command.params)
        # A parameter may become optional, as that breaks no call.
        for count in range(required, len(command.params) + 1):
            yield f"{name} requires {count} parameters"
        for position, argument in enumerate(arguments):
            yield f"{name} takes argument {position}, nargs={argument.nargs}"
        for option in command.params:
            if option not in arguments:
                kind = "flag" if option.is_flag else "repeated" if option.multiple else "value"
                for spelling in (*option.opts, *option.secondary_opts):
                    yield f"{name} takes {spelling} ({kind}), by default {option.default}"


def _scnd(*arguments):
    command = [sys.executable, "-P", "-m", "scnd_cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def config_keys():
    def walk(schema, path):
        if isinstance(schema, dict) and "$ref" in schema:
            schema = document["$defs"][schema["$ref"].rpartition("/")[2]]
        if not isinstance(schema, dict):
            return
        for key, inner in schema.get("properties", {}).items():
            yield f"{path}{key}"
            if not key.endswith(("options", "parameters", "profiles")):  # See names_and_options.
                yield from walk(inner, f"{path}{key}.")
        for inner in (schema.get("items"), *schema.get("anyOf", []), *schema.get("allOf", [])):
            yield from walk(inner, path)

    document = json.loads(_scnd("schema"))
    return walk(document, "")


def _options(owner, options):
    yield owner
    for name, field in options.model_fields.items():
        yield f"{owner} takes {name}={field.get_default(call_default_factory=True)}"


def names_and_options():
    for name in registry.problem_names():
        problem = registry.find_problem(name)
        yield from _options(f"problem {name}", problem.parameters)
        for kind, schemas in (("table", problem.tables), ("solution", problem.solution_tables)):
            for table in schemas:
                yield from (f"{name} {kind} {table.name}.{one.name}" for one in table.columns)
        for method in registry.method_names(name):
            options = registry.find_method(name, method).options
            yield from _options(f"{name} method {method}", options)
        for generator in registry.generator_names(name):
            options = registry.find_generator(generator)[1].options
            yield from _options(f"{name} generator {generator}", options)
    for name, reader in READERS.items():
        yield from _options(f"format {name}", reader.arguments)


def network_attributes():
    for path in CASES:
        instance = scnd.load(path).canonical
        if instance.problem.name not in NETWORK_ATTRIBUTES:  # It came after the release.
            continue
        network = instance.network()
        for dotted in f"{_EVERY_NETWORK} {NETWORK_ATTRIBUTES[instance.problem.name]}".split():
            value = network
            for name in dotted.split("."):
                value = getattr(value, name)
            if isinstance(value, np.ndarray) and value.dtype != object:
                total = value[np.isfinite(value)].sum(dtype=float)
                value = f"{value.dtype} {value.shape} with the sum {total:.8g}"
            elif dotted == "terms":
                value = "the parameters" if value == instance.parameters else value
            yield f"{path.stem} {dotted}: {value}"
        if _LEVELS in NETWORK_ATTRIBUTES[instance.problem.name]:
            yield f"{path.stem} levels.of(0): {network.levels.of(0)}"


def instance_hashes():
    for problem in registry.problem_names():
        for name in registry.generator_names(problem):
            fields = registry.find_generator(name)[1].options.model_fields
            yield f"generator {name}: {scnd.generate(name).hash}"
            if "seed" in fields:
                yield f"generator {name} seed=7: {scnd.generate(name, seed=7).hash}"
    bundled = TESTS.parent / "instances"
    for path in (*CASES, *bundled.glob("*.yaml"), bundled / "spreadsheet" / "network.xlsx"):
        yield f"{path.name}: {scnd.load(path).hash}"


def benchmark_hashes():
    folder = Path(os.environ["SCND_DATA"])
    for name, file_format in BENCHMARK_FILES.items():
        yield f"{name}: {scnd.load(folder / name, format=file_format).hash}"


def stored_runs():
    """The fields that a run writes, and the part of its key that no change of code may alter."""
    with tempfile.TemporaryDirectory() as folder:
        _scnd("run", Path(__file__).with_name("runs.yaml"), "--out", folder)
        header = Path(folder, "runs.csv").read_text("utf-8").partition("\n")[0].strip()
        yield from (f"runs.csv has {name}" for name in header.split(","))
        yield f"runs.csv begins {header.partition(',format_version')[0]}"
        yield from (f"results() has {name}" for name in scnd.results(folder).columns)
        for path in Path(folder, "runs").glob("*.json"):
            run = json.loads(path.read_text("utf-8"))
            yield f"{run['label']} with seed {run['seed']} has the key {run['key'].split('-')[0]}"
            yield from (f"a run has {name}" for name in run)
            for name in ("limits", "provenance"):
                yield from (f"a run has {name}.{inner}" for inner in run[name])


PARTS = (
    python_api,
    commands,
    config_keys,
    names_and_options,
    network_attributes,
    instance_hashes,
    benchmark_hashes,
    stored_runs,
)

if __name__ == "__main__":
    for part in PARTS:
        target = Path(sys.argv[1], f"{part.__name__}.txt")
        target.parent.mkdir(exist_ok=True)
        target.write_text("".join(f"{fact}\n" for fact in sorted(set(part()))), "utf-8")
