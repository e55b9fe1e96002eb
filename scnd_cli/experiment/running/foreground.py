"""A run in the foreground, with the user's input and output, and without a monitor.

It is still a process of its own, with a supervised run's hash seed and threads. So it takes the
same path, and cannot take the checker down with it.
"""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, TextIO

from scnd_cli.experiment.fingerprint import environment
from scnd_cli.experiment.running.execute import run_environment
from scnd_cli.experiment.running.journal import SPEC_FILE, TEMPORARY_FOLDER, RunState
from scnd_cli.experiment.running.record import Attempt, ProcessReport

_INTERRUPTED = (130, -signal.SIGINT)


def attempt_in_foreground(
    spec: dict[str, Any], instance_file: Path, folder: Path, output: TextIO
) -> Attempt:
    """Make a run, with its journal in the new `folder`. What it prints goes to `output`."""
    (folder / TEMPORARY_FOLDER).mkdir(parents=True)
    (folder / SPEC_FILE).write_text(json.dumps(spec | {"instance_file": str(instance_file)}))
    command = [sys.executable, "-P", "-u", "-m", f"{__package__}.debugger", str(folder)]
    variables = run_environment(spec["limits"]["threads"])
    output.flush()
    began = time.perf_counter()
    # Ctrl-C is the run's: pdb goes on after it. Unlike SIG_IGN, a handler is not inherited.
    handler = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        code = subprocess.run(command, stdout=output, env=variables, check=False).returncode
    finally:
        signal.signal(signal.SIGINT, handler)
    if code in _INTERRUPTED:
        raise KeyboardInterrupt
    report = ProcessReport(code, seconds=time.perf_counter() - began)
    return Attempt(RunState.read(folder), report, environment())
