"""A benchmark of the time and the memory that loading a large instance takes.

Each is read, checked, made a network and hashed in a process of its own, start-up included.
Name cases as arguments to time only those.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

_LOAD = (
    "import sys; from pathlib import Path; "
    "from scnd_cli.experiment.planning.sources import FileSource; "
    "FileSource(Path(sys.argv[1]), None, {}).load().hash"
)
_GERMAN = str.maketrans({",": ";", ".": ",", "_": "."})
_CASES = ("lanes", "german", "matrix", "distances", "customers", "workbook")


def _places(prefix: str, count: int, last: str) -> Iterator[str]:
    yield f"id,lat,lon,{last}"
    for number in range(count):
        lat, lon = random.uniform(47, 55), random.uniform(6, 15)
        yield f"{prefix}{number},{lat:.5f},{lon:.5f},{random.randint(1, 5000)}"


def _pairs(header: str, sites: int, customers: int, style: str) -> Iterator[str]:
    yield header
    for site in range(sites):
        for customer in range(customers):
            yield f"S{site},C{customer},{random.uniform(1, 5000):{style}}"


def _matrix(sites: int, customers: int) -> Iterator[str]:
    yield "".join(f",C{customer}" for customer in range(customers))
    for site in range(sites):
        yield f"S{site}" + "".join(f",{random.uniform(1, 5000):.2f}" for _ in range(customers))


def build(folder: Path, case: str, rows: int) -> Path:
    sites = 1 if case == "customers" else 200
    customers = rows // sites
    tables: dict[str, Iterable[str]] = {
        "sites": _places("S", sites, "fixed_cost"),
        "customers": _places("C", customers, "demand"),
    }
    if case == "matrix":
        tables["outbound"] = _matrix(sites, customers)
    elif case == "distances":
        tables["distances"] = _pairs("from,to,distance", sites, customers, ".3f")
    elif case == "german":
        lines = _pairs("site,customer,cost", sites, customers, "_.2f")
        tables["outbound"] = (line.translate(_GERMAN) for line in lines)
    elif case != "customers":
        tables["outbound"] = _pairs("site,customer,cost", sites, customers, ".2f")
    (folder / "instance.yaml").write_text("problem: facility-location\n")
    for name, lines in tables.items():
        encoding = "utf-16" if case == "german" else "utf-8"
        with (folder / f"{name}.csv").open("w", encoding=encoding) as file:
            file.writelines(f"{line}\n" for line in lines)
    if case != "workbook":
        return folder
    book = folder / "instance.xlsx"
    command = [sys.executable, "-m", "scnd_cli", "convert", folder, book]
    subprocess.run(command, check=True, capture_output=True)
    return book


def measure(path: Path) -> str:
    began = time.monotonic()
    _, status, usage = os.wait4(subprocess.Popen([sys.executable, "-c", _LOAD, path]).pid, 0)
    if status:
        raise SystemExit("loading failed")
    cpu = usage.ru_utime + usage.ru_stime
    return f"{time.monotonic() - began:.1f} s, {cpu:.1f} s of CPU, {usage.ru_maxrss / 1024:.0f} MB"


def main() -> None:
    random.seed(1)
    for case in sys.argv[1:] or _CASES:
        for rows in (250_000, 1_000_000):
            with tempfile.TemporaryDirectory() as name:
                result = measure(build(Path(name), case, rows))
            sys.stdout.write(f"{case}, {rows:,} rows or cells: {result}\n")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
