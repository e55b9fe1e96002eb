"""The meaning of a process's exit code, which is negative if a signal ended it."""

import signal
from contextlib import suppress

_FROM_OUTSIDE = ("SIGHUP", "SIGINT", "SIGKILL", "SIGTERM")
_CRASHES_ON_WINDOWS = {0xC0000005: "an access violation", 0xC00000FD: "a stack overflow"}


def describe_exit(code: int) -> str:
    if code in _CRASHES_ON_WINDOWS:
        return f"was ended by {_CRASHES_ON_WINDOWS[code]}"
    if code >= 0:
        return f"exited with the code {code}"
    with suppress(ValueError):
        return f"was ended by {signal.Signals(-code).name}"
    return f"was ended by signal {-code}"


def ended_from_outside(code: int) -> bool:
    """Whether this is how a shutdown or a batch system ends a process."""
    return -code in (getattr(signal, name, None) for name in _FROM_OUTSIDE)
