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
from typing import Any, ParamSpec, TypeVar

import numba
import platformdirs
from numba import types
from numba.extending import models, register_jitable, register_model, typeof_impl

from scnd_cli.core import tolerances
from scnd_cli.core.registry import PACKAGE
from scnd_cli.solving.kernels import by_reference, callees

_P = ParamSpec("_P")
_R = TypeVar("_R")

# Kernels allocate nothing. Counting references to their arrays would double their time.
_OPTIONS = {"error_model": "numpy", "fastmath": False, "_nrt": False, "no_cfunc_wrapper": True}


@cache
def cache_folder() -> str | None:
    """A folder in NUMBA_CACHE_DIR, or else in the user's cache. None if it cannot be written."""
    sources = (path.read_bytes() for path in sorted(PACKAGE.rglob("[!.]*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if __name__.encode() in text))
    for path in (__file__, by_reference.__file__, callees.__file__, tolerances.__file__):
        digest.update(Path(path).read_bytes())
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("scnd")
    folder = Path(base, f"kernels-{digest.hexdigest()[:12]}")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return str(folder) if os.access(folder, os.W_OK) else None


def _entry(function: Callable[_P, _R], **options: object) -> Callable[_P, _R]:
    """What Python calls. It is cached together with all the kernels that it calls."""
    for annotation in function.__annotations__.values():
        by_reference.register(annotation)
    folder = cache_folder()
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return numba.njit(cache=bool(folder), nogil=True, **_OPTIONS | options)(function)  # type: ignore[no-any-return]
    finally:
        numba.config.CACHE_DIR = before


class _Kernel:
    """A function with one compiled form for Python to call, and a quicker one to make for kernels.

    Each form is compiled only when it is first needed.
    """

    def __init__(self, function: Callable[..., Any], **options: object) -> None:
        self.py_func = function
        self.entry = _entry(function, **options)
        self.callee = numba.njit(
            no_cpython_wrapper=True, pipeline_class=callees.CalleeCompiler, **_OPTIONS | options
        )(function)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.entry(*arguments, **named)


class _Callee(types.Dispatcher):  # type: ignore[misc]
    """The type of a kernel within another. numba's own would compile it for each constant."""

    def get_call_type(self, context: Any, arguments: Any, named: Any) -> Any:
        return super().get_call_type(context, tuple(map(types.unliteral, arguments)), named)


register_model(_Callee)(models.OpaqueModel)
typeof_impl.register(_Kernel, lambda kernel, _: _Callee(kernel.callee))


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    return _Kernel(function)


def inlined_kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """For a small step of a hot loop, whose machine code is copied into each caller."""
    return _Kernel(function, forceinline=True)


def summing_kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """May reorder its sums, so that they vectorise. Infinities keep their meaning."""
    return _Kernel(function, fastmath={"reassoc", "nsz"})


def python_or_kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Stays plain Python, and is compiled into each kernel that calls it."""
    return register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function)  # type: ignore[no-any-return]
