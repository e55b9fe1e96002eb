"""Whatever is done to a file, reading it gives an instance or an InputError with a fix.

SCND_FUZZ=5000 tries that many damaged files of each kind, in place of a few.
"""

import gzip
import json
import os
import random
import re
import shutil
import warnings
from pathlib import Path

import pytest

from helpers.running import OPTIMA, case
from helpers.sheets import members, write_archive
from scnd_cli.core.errors import InputError
from scnd_cli.core.parsing import parse_instance
from scnd_cli.formats.instances import FORMATS, read_instance, write_instance

ROUNDS = int(os.environ.get("SCND_FUZZ", "60"))
PIECES = [
    *(b"", b"0", b"1", b"-1", b"1e308", b"1e999", b"1e15", b"1e-320", b"9" * 400, b"nan", b"0.5"),
    *(b'"1,250"', b"1.250", b"5%", b"true", b"null", b"[]", b"{}", b"[1]", b"{a: 1}", b"id"),
    *(b",", b";", b"\t", b"\n", b"\r", b'"', b"'", b" ", b"\x00", b"\xff\xfe", b"\xe4", b"\x81"),
    *(b"Total", b"problem", b"decimal", b"encoding", b"site", b"cost", b"C1", b"sep=;\n", b"=A1"),
    *(b"\\ud800", b"_xD800_", b"\xc2\xb2", b"\xd9\xa3", b"e", b"b", b"d", b"s", b"n", b"ZZZ1"),
]
TOKEN = re.compile(rb"[\w.]+")
IN_XML = re.compile(rb'(?<=>)[^<]+|(?<==")[^":]*(?=")')
CELL = re.compile(rb"<c .*?</c>")
DEPOTS = b"1 0 0 10 100 0.7\n2 5 5 20 50 0.7\n"
SCHNEIDER = {
    "customers": [{"x": 3, "y": 4, "demand": 2}],
    "depots": [{"x": 0, "y": 0, "capacity": 10, "costs": 100}],
    "vehicle_capacity": 8,
    "vehicle_costs": 10,
}
BENCHMARKS = {
    "orlib-cap": b"2 3\n50 75\n60 0\n1\n1 5\n2\n4 12\n4\n12 28\n",
    "orlib-pmed": b"4 4 2\n1 2 1\n2 3 0\n3 4 2\n2 1 5\n",
    "holmberg": b"2 3\n50 75\n60 0\n1 2 4\n1 4 12\n5 12 28\n",
    "diaz-fernandez": b"3 2\n1 5\n4 12\n12 28\n1 2 4\n75 0\n50 60\n",
    "tscflp": b"1 2 2\n3 4\n9 5\n1 2\n8 3\n8 4\n1 2\n3 4\n",
    "tbed1": b"2 3\n1 2 4\n50 60\n75 0\n1 4 12\n5 12 28\n",
    "cpmp": b"3 2\n0 0 9 6\n1 1 9 6\n3 4 9 2\n",
    "tsplib": b"NAME : a\nDIMENSION : 2\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n",
    "ufllib": b"FILE: a\n2 2 0\n1 30 1 2\n2 20 6 7\n",
    "mauri": b"1 1 2 2\n3 4\n5 6\n9 12 50\n1\n2\n8 10 20\n1 2\n3 4\n",
    "barreto": b"1 3 4 2.5\n2 -1 1 6\n",
    "prodhon": b"2\n1\n0 0\n3 4\n-1 1\n8\n10\n2.5\n6\n100\n0\n1\n",
    "schneider": json.dumps(SCHNEIDER).encode(),
}


def damage(content, rng, token=TOKEN):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, lines = rng.randint(0, len(content)), content.splitlines(keepends=True)
        tokens = list(token.finditer(content))
        way = rng.random() if tokens else 1
        if way < 0.7:
            found = rng.choice(tokens)
            piece = rng.choice(PIECES) if way < 0.5 else rng.choice(tokens)[0]
            content = content[: found.start()] + piece + content[found.end() :]
        elif way < 0.8:
            lines[rng.randrange(len(lines))] = rng.choice([b"", rng.choice(lines)])
            content = b"".join(lines)
        elif way < 0.85:
            content = content[:at]
        else:
            content = content[:at] + rng.choice(PIECES) + content[at + rng.randrange(3) :]
    return content


def damaged(kind, rng):
    """The path, the format and the settings to read it with."""
    if kind == "benchmark":
        name = rng.choice(list(BENCHMARKS))
        Path("aDep").write_bytes(rng.choice([DEPOTS, damage(DEPOTS, rng)]))
        Path("aCli").write_bytes(damage(BENCHMARKS[name], rng))
        settings = {"barreto": {"vehicle_capacity": 9}, "tsplib": {"open_sites": 1}}.get(name, {})
        return Path("aCli"), rng.choice([None, name, name, rng.choice(FORMATS)]), settings
    whole = Path(f"{rng.choice(list(OPTIMA))}-{rng.randrange(2)}{kind}")
    if not whole.exists():
        instance = parse_instance(case(whole.stem[:-2]))
        write_instance(instance, whole, matrices=whole.stem[-1] == "1")
    path = Path(f"damaged{kind}")
    if whole.is_dir():
        shutil.rmtree(path, ignore_errors=True)
        file = rng.choice(sorted(shutil.copytree(whole, path).iterdir()))
        content = rng.choice([file.read_bytes(), file.read_bytes().replace(b",", b";")])
        file.write_bytes(damage(content, rng))
    elif kind in (".xlsx", ".npz") and rng.random() < 0.9:
        parts = members(whole)
        name = rng.choice([name for name in parts for _ in range(5 if "/sheet" in name else 1)])
        token = rng.choice([IN_XML, IN_XML, CELL]) if kind == ".xlsx" else TOKEN
        write_archive(path, parts | {name: damage(parts[name], rng, token)})
    else:
        content = whole.read_bytes()
        path.write_bytes(damage(gzip.compress(content) if rng.random() < 0.05 else content, rng))
    return path, None, {}


@pytest.mark.parametrize("kind", [".json", ".yaml", "", ".xlsx", ".npz", "benchmark"])
def test_a_damaged_file_gives_an_instance_or_a_clear_error(kind):
    refused = 0
    for seed in range(ROUNDS):
        path, file_format, settings = damaged(kind, random.Random(seed))
        faults = ()
        try:
            with warnings.catch_warnings(action="error"):
                instance = read_instance(path, file_format, settings)
                instance.network()
                assert len(instance.hash) == 20
        except InputError as error:
            faults = error.faults
        except Exception as error:
            error.add_note(f"with the seed {seed}")
            raise
        assert all(fault.problem and fault.fix for fault in faults)
        refused += bool(faults)
    assert 0 < refused < ROUNDS
