"""A numba pipeline for kernels that only other kernels call.

numba optimises each function and makes machine code of it, and then does both again in every
caller, into which it copies the function. Here the first round is left out. Should numba rename
the hook below, kernels merely take longer to compile.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is handed to its callers unoptimised, and has no machine code of its own."""

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # This keeps the copy that callers get.
        self._finalized = False
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class CalleeCompiler(Compiler):  # type: ignore[misc]
    """numba's compiler, writing into such a library."""

    def __init__(self, typing: Any, target: Any, _library: Any, *others: Any) -> None:
        super().__init__(typing, target, _CalleeLibrary(target.codegen(), "callee"), *others)
