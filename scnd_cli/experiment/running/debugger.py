"""The worker of a run under `--debug`, which has the user's terminal and opens pdb on a failure."""

import pdb
import sys
from collections.abc import Collection
from pathlib import Path
from types import FrameType, TracebackType
from typing import Any

from scnd_cli.core import clock
from scnd_cli.experiment.running import worker


class _Debugger(pdb.Pdb):
    """pdb, which stops the run's clock. After an error it starts in the last of `own_files`."""

    own_files: Collection[str] = ()

    def interaction(self, *arguments: Any) -> None:
        with clock.paused():
            super().interaction(*arguments)

    def get_stack(
        self, f: FrameType | None, t: TracebackType | None
    ) -> tuple[list[tuple[FrameType, int]], int]:
        stack, innermost = super().get_stack(f, t)
        files = (frame.f_code.co_filename for frame, _ in stack)
        own = [depth for depth, file in enumerate(files) if file in self.own_files]
        return stack, own[-1] if own else innermost


class _DebugWorker(worker.Worker):
    """A worker that lets the user look into a failed method before its run ends."""

    debugger_quit = "it was ended in the debugger"

    def run(self) -> None:
        try:
            super().run()
        except KeyboardInterrupt:
            sys.exit(130)

    def ending(self, error: Exception) -> dict[str, Any]:
        ending = super().ending(error)
        if ending["status"].failed and not self.call.command and sys.stdin and sys.stdin.isatty():
            debugger = _Debugger()
            debugger.own_files = self.call.files
            debugger.reset()
            debugger.interaction(None, error.__traceback__)
        return ending


if __name__ == "__main__":
    pdb.Pdb = _Debugger  # type: ignore[misc]  # For both `breakpoint` and `pdb.set_trace`.
    worker.main(Path(sys.argv[1]), _DebugWorker)
