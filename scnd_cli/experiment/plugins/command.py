"""Command methods: any program that reads an instance file and writes a solution file."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import (
    Infeasible,
    InputError,
    NotApplicable,
    WrongAnswer,
    bad_input,
    show,
    unknown,
)
from scnd_cli.core.instance import Instance
from scnd_cli.core.method import Context, Method
from scnd_cli.core.plugins import method_options
from scnd_cli.experiment.exit_codes import describe_exit
from scnd_cli.experiment.fingerprint import digest, file_digest
from scnd_cli.experiment.plugins import imports
from scnd_cli.experiment.titles import spell
from scnd_cli.formats.documents import parse_json
from scnd_cli.formats.encodings import decode
from scnd_cli.formats.files import system_text
from scnd_cli.formats.instances import write_instance

PLACEHOLDERS = ("instance", "solution", "seed", "time_limit", "iterations", "threads", "python")
_BRACES = re.compile(r"\{\{(\w+)\}\}|\{(\w+)\}")
_POLL_SECONDS = 0.05
_BESIDE_TABLES = ("objective", "bound", "status", "message")
_CLAIMS = {"infeasible": Infeasible, "not_applicable": NotApplicable}


class CommandFailed(RuntimeError):
    """The program could not start, or exited with an error."""


def _with_imports(path: Path) -> list[Path]:
    return imports.of_script(path) if path.suffix == ".py" else [path]


class Command:
    """A program as a method: its argument list, which runs in `folder` and without a shell."""

    def __init__(
        self, arguments: Sequence[str], folder: str, options: Mapping[str, Any], source: str = ""
    ) -> None:
        """`source` is the instance's original file."""
        self._arguments, self._folder, self._options = arguments, Path(folder), options
        self._instance_file, self._source = Path(), source
        self._used = {name for text in arguments for _, name in _BRACES.findall(text) if name}

    def takes(self, placeholder: str) -> bool:
        """Whether the command has this placeholder, and no option has taken its name."""
        return placeholder in self._used and placeholder not in self._options

    def method(self) -> Method:
        used, known = self._used, (*PLACEHOLDERS, "source", *self._options)
        for name in self._options.keys() & set(PLACEHOLDERS):
            raise bad_input(f"scnd fills in {{{name}}} itself", "Rename the option.", "options")
        for name in sorted(used.difference(known)):
            raise unknown("placeholder", name, known, "command")
        reads = "source" if self.takes("source") else "instance"
        for name in sorted({reads, "solution", *self._options} - used):
            raise bad_input(f"it has no {{{name}}}", "Add it as an argument.", "command")
        try:
            options = method_options(self._options)
        except (NameError, TypeError, ValueError) as error:
            raise bad_input(str(error), "Rename the option.", "options") from None
        return Method("A command", self._solve, options, versions=self._versions)

    def files(self) -> list[Path]:
        """The user's files that the arguments name by a relative path, and their imports."""
        named = [self._folder / path for path in self._named_files() if not path.is_absolute()]
        return [file for path in named for file in _with_imports(path)]

    def _named_files(self) -> list[Path]:
        program, *others = (self._fill(text, self._options) for text in self._arguments)
        named = [program, *others] if os.path.dirname(program) else others  # noqa: PTH120
        return [Path(text) for text in named if os.path.isfile(self._folder / text)]  # noqa: PTH113

    def _program(self) -> str:
        name = self._fill(self._arguments[0], {**self._options, "python": sys.executable})
        found = shutil.which(self._folder / name if os.path.dirname(name) else name)  # noqa: PTH120
        if found is None:
            fix = "Put it on the PATH, or give its path from the config, as in ./solver, and make "
            raise bad_input(f"there is no program {show(name)}", fix + "it executable.", "command")
        return str(Path(found).absolute())

    def _versions(self, _: object) -> dict[str, str]:
        """A digest of each installed program or file that is named, in place of its version."""
        installed = [path for path in self._named_files() if path.is_absolute()]
        program = Path(self._program())
        if self._arguments[0] != "{python}" and not os.path.dirname(self._arguments[0]):  # noqa: PTH120
            installed.append(program)
        versions: dict[str, list[str]] = {}
        for path in installed:
            versions.setdefault(path.name, []).extend(map(file_digest, _with_imports(path)))
        return {name: digest(own, 12) for name, own in versions.items()}

    @staticmethod
    def _fill(text: str, values: Mapping[str, Any]) -> str:
        def filled(found: re.Match[str]) -> str:
            if found[1]:
                return f"{{{found[1]}}}"
            return spell(values[found[2]]) if found[2] in values else found[0]

        return system_text(_BRACES.sub(filled, text))

    def prepare(self, instance: Instance) -> Callable[[Context], None]:
        """Write the program's input file, before the clock starts. The result runs the program."""
        self._instance_file = Path(tempfile.mkdtemp(), "instance.json")
        if self.takes("instance"):
            write_instance(instance, self._instance_file)
        return partial(self._solve, None, None)

    def _solve(self, _: object, __: object, context: Context) -> None:
        limits = context.limits
        output = _SolutionFile(self._instance_file.with_name("solution.json"), context)
        seconds = min(limits.time_limit, math.ceil(context.remaining))
        values = {
            "source": self._source,
            **self._options,
            "instance": str(self._instance_file),
            "solution": str(output.path),
            "seed": context.seed,
            "time_limit": f"{seconds:.12g}",
            "iterations": limits.iterations or 0,
            "threads": limits.threads,
            "python": sys.executable,
        }
        arguments = [self._program(), *(self._fill(text, values) for text in self._arguments[1:])]
        try:
            process = subprocess.Popen(arguments, cwd=self._folder)
        except OSError as error:
            advice = "a script needs a first line such as #!/bin/sh, and Unix line ends"
            raise CommandFailed(
                f"{arguments[0]} cannot start ({error.strerror}): {advice}"
            ) from None
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
            with suppress(InputError):  # It may be half written.
                output.read_if_changed()
        if process.returncode:
            raise CommandFailed(f"{Path(arguments[0]).name} {describe_exit(process.returncode)}")
        output.finish()


class _SolutionFile:
    """A command's solution file. It holds the warm start at first, and is read at each change."""

    def __init__(self, path: Path, context: Context) -> None:
        self.path, self._context = path, context
        self._seen: tuple[int, int] | None = None
        self._document: Any = {}
        if context.solution is not None:
            path.write_text(json.dumps(context.solution))

    def read_if_changed(self) -> None:
        try:
            state = self.path.stat()
            if self._seen == (state.st_mtime_ns, state.st_size):
                return
            content = self.path.read_bytes()
        except (FileNotFoundError, PermissionError):  # Windows bars a file that is being written.
            return
        self._seen = state.st_mtime_ns, state.st_size
        self._document = document = parse_json(decode(content))
        if not isinstance(document, dict):
            raise WrongAnswer(f"malformed solution: {show(document)} is not a JSON object")
        tables = {name: rows for name, rows in document.items() if name not in _BESIDE_TABLES}
        if (solution := document.get("solution", tables or None)) is not None:
            self._context.offer(solution, self._number("objective"))
        if (bound := self._number("bound")) is not None:
            self._context.prove(bound)

    def _number(self, key: str) -> float | None:
        value = self._document.get(key)
        if isinstance(value, bool) or not isinstance(value, int | float | None):
            raise WrongAnswer(f"malformed solution: its {key} {show(value)} is not a number")
        return value

    def finish(self) -> None:
        self._seen = None
        try:
            self.read_if_changed()
        except InputError as error:
            raise WrongAnswer(f"malformed solution: {error.faults[0]}") from None
        if claim := _CLAIMS.get(str(self._document.get("status")).lower()):
            raise claim(str(self._document.get("message", "so the command says")))
        if self._context.remaining <= 0:
            self._context.stop("time_limit")
