"""The import of Dask's packages, which only the extra `cluster` installs."""

import signal
from importlib import import_module
from typing import Any

from scnd_cli.core.errors import bad_input


def import_extra(name: str) -> Any:
    handler = signal.getsignal(signal.SIGINT)
    try:
        return import_module(name)
    except ImportError:
        fix = "Install scnd with its extra `cluster`, as in `pip install '.[cluster]'`."
        raise bad_input(f"a cluster needs the package {name!r}", fix) from None
    finally:  # Importing dask-jobqueue makes Ctrl-C exit with 0.
        if signal.getsignal(signal.SIGINT) is not handler:
            signal.signal(signal.SIGINT, handler)
