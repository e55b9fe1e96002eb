"""The bridge to CBC, a separate program. Only its log gives its bound and node count."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pulp

from scnd_cli.core.tables import Floats
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.request import TIGHT_TOLERANCE, Answer, Ending, Request, SolverFailure

_NUMBER = r"(-?[0-9.]+(?:e[-+]?[0-9]+)?)"
_ENDINGS = {
    "Optimal": Ending.SOLVED,
    "Infeasible": Ending.INFEASIBLE,
    "Integer infeasible": Ending.INFEASIBLE,
    "Stopped on time": Ending.TIME,
    "Stopped on iterations": Ending.NODES,
}
_PROGRESS = re.compile(
    "(?:Continuous objective value is|Cbc0010I .* best possible|Cbc0046I Root .* objective"
    f"|Cbc0013I At root .* to) {_NUMBER}"
)
_STAMPED = re.compile(r"^Cbc00.* \(([0-9.]+) seconds\)$", re.MULTILINE)
_TIGHT = {
    "integerTolerance": TIGHT_TOLERANCE,
    "primalTolerance": TIGHT_TOLERANCE,
    "preprocess": "off",
}


def program() -> str | None:
    """The path of CBC: the one inside PuLP 3, or else one from PuLP's extra or on the PATH."""
    bundled: str = getattr(getattr(pulp, "PULP_CBC_CMD", None), "pulp_cbc_path", "")
    return shutil.which(bundled) or shutil.which(str(pulp.COIN_CMD(msg=False).path))


@cache
def cbc_version() -> str | None:
    if (path := program()) is None:
        return None
    try:
        banner = subprocess.run([path, "-quit"], capture_output=True, text=True, check=False)
    except OSError:
        return None
    found = re.search(r"Version: *(.*\S)", banner.stdout)
    return found[1] if found else banner.stdout.strip().partition("\n")[0]


def solve(model: Model, request: Request) -> Answer:
    """Solve with CBC. We start it ourselves, as PuLP's command breaks on a space in a path."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model.lp.writeMPS(str(folder / "model.mps"))
        if request.start is not None:
            pairs = enumerate(zip(model.columns, request.start.tolist(), strict=True))
            lines = (f"{row} {column.name} {value!r}\n" for row, (column, value) in pairs)
            (folder / "start.txt").write_text("".join(lines))
        seconds = request.begin()
        log = _run(_arguments(model, request, seconds), folder)
        if not (folder / "solution.txt").exists():
            raise SolverFailure(f"CBC wrote no solution file: {log.strip().splitlines()[-1:]}")
        heading, *rows = (folder / "solution.txt").read_text().splitlines()
        ending = _ending(heading, log, request)
        if ending is not Ending.INFEASIBLE:
            if ending is Ending.SOLVED or (model.integer and "no integer solution" not in heading):
                request.on_solution(_point(model, rows, folder / "solution.bin"))
            if (bound := _bound(model, ending, heading, log, seconds)) is not None:
                request.on_bound(bound)
    nodes = re.search(r"Enumerated nodes: +([0-9]+)", log)
    return Answer(ending, int(nodes[1]) if nodes else 0)


def _arguments(model: Model, request: Request, seconds: float) -> list[str]:
    settings: dict[str, object] = {
        "timeMode": "elapsed",
        "ratioGap": request.gap,
        "allowableGap": 0,
        "randomSeed": request.seed + 1,  # 0 would mean the time of day.
        "randomCbcSeed": request.seed + 1,
        "maxNodes": request.nodes,
        "threads": request.threads if request.threads > 1 else None,
        "mipStart": None if request.start is None else f".{os.sep}start.txt",
        **(_TIGHT if request.tight_tolerances else {}),
        "seconds": seconds,
    }
    given = [word for key, v in settings.items() if v is not None for word in (f"-{key}", str(v))]
    action = "-solve" if model.integer else "-initialSolve"
    output = [
        "-printingOptions",
        "all",
        "-solution",
        "solution.txt",
        "-saveSolution",
        "solution.bin",
    ]
    return [str(program()), "model.mps", *given, action, *output]


def _run(arguments: list[str], folder: Path) -> str:
    """Run CBC, copying its output to the run's log as it comes."""
    lines = []
    with subprocess.Popen(
        arguments,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as process:
        for line in process.stdout or ():
            sys.stdout.write(line)
            lines.append(line)
    if process.returncode:
        raise SolverFailure(f"CBC exited with the code {process.returncode}")
    return "".join(lines)


def _ending(heading: str, log: str, request: Request) -> Ending:
    ending = next((end for start, end in _ENDINGS.items() if heading.startswith(start)), None)
    if ending is None:
        raise SolverFailure(f"CBC ended with {heading!r}")
    if "Stopped on node" in log:
        return Ending.NODES
    # CBC takes an LP that the time limit cuts short for an infeasible one, or says that it reached
    # an iteration limit. So no proof counts that ends after the time limit.
    if ending is Ending.NODES or request.remaining() <= 0:
        return Ending.TIME
    return ending


def _point(model: Model, rows: list[str], binary: Path) -> Floats:
    """CBC's solution, with the names from its text file and all digits from its binary one."""
    content = binary.read_bytes()
    row_count, column_count = np.frombuffer(content, np.int32, 2).tolist()
    values = np.frombuffer(content, np.float64, column_count, offset=16 + 16 * row_count)
    names = [row.replace("**", "").split()[1] for row in rows[-column_count:]]
    real = np.array([name != "__dummy" for name in names])  # PuLP's stand-in for no objective.
    return model.point(model.positions(name for name in names if name != "__dummy"), values[real])


def _bound(model: Model, ending: Ending, heading: str, log: str, seconds: float) -> float | None:
    """CBC's bound, from its log. The objective is one only if the search left no gap."""
    objective = float(heading.split()[-1])
    lower = [_rounded_down(one) for one in re.findall(rf"Lower bound: +{_NUMBER}", log)]
    if ending is Ending.SOLVED:
        gaps = re.findall(rf"integer gap of -?{_NUMBER}", log)
        return objective + _rounded_down(f"-{gaps[-1]}") if gaps else (lower or [objective])[-1]
    if not model.integer:
        return None
    if ending is Ending.NODES and lower:
        return lower[-1]
    return bound_in_time(log, seconds)


def bound_in_time(log: str, seconds: float) -> float | None:
    """The best bound that CBC printed while it still had time.

    Its last LP is cut short, and the value of that, or the incumbent's, ends up as 'Lower bound'.
    """
    stamps = [(float(line[1]), line.end()) for line in _STAMPED.finditer(log)]
    last = min(seconds, stamps[-1][0] if stamps else 0.0) - 0.015  # Stamps are in hundredths.
    end = max((position for time, position in stamps if time < last), default=0)
    bounds = _PROGRESS.findall(log[:end])
    return _rounded_down(bounds[-1]) if bounds else None


def _rounded_down(printed: str) -> float:
    """The least number that prints like this."""
    digits, _, exponent = printed.partition("e")
    return float(printed) - 0.5 * 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
