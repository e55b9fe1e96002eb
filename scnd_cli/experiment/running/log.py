"""A run's log: the start and the end of what it printed, however much that was."""

import os
from pathlib import Path

from scnd_cli.formats.files import accessing

KEPT_BYTES = 2 * 2**20  # Of the start, and of the end.
_CHUNK = 2**16


def keep_log(source: int, path: Path) -> bytes:
    """Copy from a pipe until it closes, and return the end of what came.

    The start is written as it comes, so that it can be followed.
    """
    tail = bytearray()
    total = 0
    with os.fdopen(source, "rb", buffering=0) as pipe, accessing(path, "write"):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            while chunk := pipe.read(_CHUNK):
                if total < KEPT_BYTES:
                    file.write(chunk[: KEPT_BYTES - total])
                    file.flush()
                total += len(chunk)
                tail += chunk
                del tail[:-KEPT_BYTES]
            if (left_out := total - 2 * KEPT_BYTES) > 0:
                file.write(f"\n[scnd left out {left_out:,} bytes of output here]\n".encode())
            if total > KEPT_BYTES:
                file.write(tail[-(total - KEPT_BYTES) :])
    return bytes(tail[-_CHUNK:])
