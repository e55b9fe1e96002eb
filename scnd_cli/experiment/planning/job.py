"""A job: one planned run, as plain data that holds everything which decides its result."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import InputError, located
from scnd_cli.core.registry import find_method, methods_used, origin_of
from scnd_cli.experiment.fingerprint import code_fingerprint, digest, file_digest
from scnd_cli.experiment.planning.identity import method_inputs, run_identity
from scnd_cli.experiment.plugins.command import Command
from scnd_cli.experiment.plugins.loading import use_only


class CodeMismatch(Exception):
    """The code or software at hand differs from what a job names, so its run is not made."""


def _called_versions(used: dict[tuple[str, str], bool]) -> dict[str, str]:
    """The software that the called methods use with their default options."""
    methods = (find_method(*key) for key, called in used.items() if called)
    found = (method.versions(method.options.model_construct()) for method in methods)
    return {name: version for versions in found for name, version in versions.items()}


@dataclass(frozen=True, kw_only=True)
class MethodCall:
    """A method with all of its options, and the code, software and files on which it depends."""

    problem: str
    method: str
    options: dict[str, Any]
    warm_start: dict[str, Any] | None  # name, options, time_limit and iterations.
    solvers: dict[str, str]  # Their versions, and those of other installed software that it uses.
    code: str
    command: dict[str, Any] | None = None  # arguments and folder; source, if it takes one.
    plugins: list[str] = field(default_factory=list)  # The files to load.
    entry_points: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # The user's, with their digests.
    source_digest: str = ""

    @classmethod
    def of(
        cls,
        problem: str,
        method: str,
        options: dict[str, Any],
        warm_start: dict[str, Any] | None = None,
        *,
        command: dict[str, Any] | None = None,
        depends: Sequence[Path] = (),
    ) -> "MethodCall":
        """The call of a method, once its options are checked and its solver is found."""
        files = [str(path.resolve()) for path in depends]
        if command:
            program = Command(**command, options=options)
            found = program.method()
            files += [os.path.normpath(path) for path in program.files()]
        else:
            found = find_method(problem, method)
        parsed = found.options.parse(options, "options")
        used = {} if command else methods_used(problem, method)
        solvers = _called_versions(used) | found.versions(parsed)
        if warm_start is not None:
            with located(place="warm_start"):
                first = cls.of(problem, warm_start["name"], warm_start["options"])
            warm_start = warm_start | {"options": first.options}
            solvers = first.solvers | solvers
            used |= methods_used(problem, first.method)
        parts = [origin_of("problem", one, one) for one in (problem, *(key[0] for key in used))]
        parts += [origin_of("method", *key) for key in used]
        origins = list(dict.fromkeys(filter(None, parts)))
        files += [file for origin in origins for file in origin.files]
        return cls(
            problem=problem,
            method=method,
            options=parsed.plain(),
            warm_start=warm_start,
            solvers=solvers | {name: own for one in origins for name, own in one.versions},
            code=code_fingerprint(None if origins else problem),
            command=command,
            plugins=[one.file for one in origins if one.file],
            entry_points=[one.entry_point for one in origins if one.entry_point],
            files={file: file_digest(Path(file)) for file in files},
        )

    def takes(self, placeholder: str) -> bool:
        """Whether it is a command's, for which scnd fills in this placeholder."""
        return bool(
            self.command and Command(**self.command, options=self.options).takes(placeholder)
        )

    def with_source(self, path: Path) -> "MethodCall":
        """A command's call on the instance that was read from this file."""
        command = {**(self.command or {}), "source": str(path.absolute())}
        return replace(self, command=command, source_digest=file_digest(path))

    @property
    def files_read(self) -> dict[str, str]:
        """The user's files and any source, with their digests."""
        source = self.command and self.command.get("source")
        return self.files | ({source: self.source_digest} if source else {})

    @cached_property
    def fingerprint(self) -> str:
        """The second part of a key. It holds no folder name, so that a project can move."""
        files = sorted((Path(file).name, content) for file, content in self.files.items())
        return digest([self.code, self.solvers, *files], 12)

    @cached_property
    def inputs(self) -> list[Any]:
        named = self.problem, self.method, self.options, self.warm_start
        return method_inputs(*named, command=bool(self.command))

    def check_files(self) -> None:
        for file, content in self.files_read.items():
            if not Path(file).is_file() or file_digest(Path(file)) != content:
                raise CodeMismatch(f"{file} was changed while the experiment was running")

    def load_and_verify(self) -> None:
        """In a run's process: load the plug-ins, and check that all is as it was planned."""
        extended = self.plugins or self.entry_points
        if code_fingerprint(None if extended else self.problem) != self.code:
            raise CodeMismatch("the code of scnd is not that with which the experiment began")
        try:
            self.check_files()
            use_only(self.plugins, self.entry_points)
            same = (self.problem, self.method, self.options, self.warm_start)
            here = MethodCall.of(*same, command=self.command).solvers
        except InputError as error:
            raise CodeMismatch(
                f"{error.faults[0].file} {error.faults[0].problem}".strip()
            ) from None
        for name, version in self.solvers.items():
            if here.get(name) != version:
                raise CodeMismatch(f"{name} is {here.get(name)}, and was {version} at the start")


@dataclass(frozen=True)
class Job:
    """One planned run: a method call on an instance, with a seed and limits."""

    call: MethodCall
    instance_hash: str
    seed: int
    limits: dict[str, Any]
    # These only name the run, and are no part of its key.
    instance: str
    label: str
    factors: dict[str, Any]
    warnings: tuple[str, ...] | None = None  # The instance's.
    attributes: dict[str, Any] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    @cached_property
    def identity(self) -> str:
        """The first part of the key, which is the same under any version of the code."""
        command = [self.call.command["arguments"]] if self.call.command else []
        command += [[self.call.source_digest]] if self.call.source_digest else []
        return run_identity(self.instance_hash, self.call.inputs, self.seed, self.limits, *command)

    @cached_property
    def key(self) -> str:
        return f"{self.identity}-{self.call.fingerprint}"
