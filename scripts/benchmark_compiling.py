"""A benchmark of a first `scnd solve`, which has to compile the kernels of a problem's `best`.

Each problem gets a tiny instance and an empty cache. Name problems as arguments to time only those.
The `scnd_cli` of the working folder is the one timed, so this also measures another checkout.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_GENERATORS = {
    "facility-location": "yang customers=12 sites=4",
    "economies-of-scale": "pallet-concave customers=12 sites=4",
    "two-stage": "amiri customers=12 sites=4 suppliers=2",
    "location-inventory": "random-cities cities=8",
    "quantity-discount": "bass customers=12 sites=4 suppliers=2 periods=2",
    "delivery-delay": "azad customers=8 sites=3 suppliers=2",
    "location-routing": "schneider customers=6 sites=2 sites_needed=1",
    "location-routing-inventory": "orman customers=6 sites=2",
    "network-design": "towns customers=12 sites=4 plants=2",
}


def scnd(folder: Path, *arguments: str | Path) -> None:
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-m", "scnd_cli", *arguments]
    subprocess.run(command, env=environment, check=True, capture_output=True)


def cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def measure(folder: Path, problem: str) -> str:
    instance = folder / "instance.json"
    scnd(folder, "generate", *_GENERATORS[problem].split(), "--out", instance)
    began, used = time.monotonic(), cpu_seconds()
    scnd(folder, "solve", instance, "--method", "best", "--time-limit", "1")
    return f"{time.monotonic() - began:.1f} s, {cpu_seconds() - used:.1f} s of CPU"


def main() -> None:
    for problem in sys.argv[1:] or _GENERATORS:
        with tempfile.TemporaryDirectory() as name:
            sys.stdout.write(f"{problem}: {measure(Path(name), problem)}\n")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
