"""The decorators that compile kernels, and cache them under a digest of all kernels' source.

numba's own cache misses an edit to a kernel that is called from another file, and then serves
stale machine code. A cache folder named after all of the source cannot.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import ParamSpec, TypeVar

import numba
import platformdirs
from numba.extending import register_jitable

from scnd_cli.core import tolerances
from scnd_cli.core.registry import PACKAGE

_P = ParamSpec("_P")
_R = TypeVar("_R")


@cache
def cache_folder() -> str | None:
    """A folder in NUMBA_CACHE_DIR, or else in the user's cache. None if it cannot be written."""
    sources = (path.read_bytes() for path in sorted(PACKAGE.rglob("[!.]*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if __name__.encode() in text))
    for path in (Path(__file__), Path(tolerances.__file__)):  # Kernels compile constants in.
        digest.update(path.read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("scnd")
    folder = Path(base, f"kernels-{digest.hexdigest()[:12]}")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return str(folder) if os.access(folder, os.W_OK) else None


def _compile(function: Callable[_P, _R], fastmath: set[str], **options: bool) -> Callable[_P, _R]:
    folder = cache_folder()
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        # Kernels allocate nothing. Counting references to their arrays would double their time.
        compiler = numba.njit(
            cache=bool(folder),
            error_model="numpy",
            fastmath=fastmath or False,
            nogil=True,
            _nrt=False,
            **options,
        )
        return compiler(function)  # type: ignore[no-any-return]
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    return _compile(function, set())


def inlined_kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Only for other kernels to call. A true call would copy every field of its tuples."""
    return _compile(function, set(), forceinline=True, no_cpython_wrapper=True)


def summing_kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """May reorder its sums, so that they vectorise. Infinities keep their meaning."""
    return _compile(function, {"reassoc", "nsz"})


def python_or_kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Stays plain Python, and is compiled into each kernel that calls it."""
    return register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function)  # type: ignore[no-any-return]
