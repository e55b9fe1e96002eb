"""The sources of instances: a file, a folder or a generator, each with its settings."""

import glob
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import (
    Fault,
    InputError,
    Warn,
    bad_input,
    ignore,
    located,
    prefixed,
    show,
    unknown,
)
from scnd_cli.core.instance import Instance
from scnd_cli.core.instance_size import check_options
from scnd_cli.core.parsing import chosen_problem, parse_instance
from scnd_cli.core.registry import find_generator
from scnd_cli.core.tables import natural_order
from scnd_cli.experiment.planning.what_if import apply_what_if, split_what_if
from scnd_cli.experiment.titles import title
from scnd_cli.formats.downloads.folder import VARIABLE, data_folder, fetch_advice
from scnd_cli.formats.files import system_text
from scnd_cli.formats.instances import is_instance_folder, read_instance
from scnd_cli.formats.plausibility.checks import DataWarnings
from scnd_cli.formats.sheets.index import MAPPING_SUFFIX, mapping_beside
from scnd_cli.formats.unpacking import plain_name

_VARIABLE = re.compile(r"\$\{([^}]*)\}")


@dataclass(frozen=True)
class FileSource:
    """An instance that is read from a file or folder."""

    path: Path
    format: str | None
    settings: dict[str, Any]  # Parameters, reader arguments and what-if changes.

    def load(self, warn: Warn = ignore) -> Instance:
        warn_here = DataWarnings(prefixed(warn, self.path))
        if (fix := fetch_advice(self.path)) and not os.path.lexists(self.path):
            raise InputError(Fault("there is no such file", fix, file=str(self.path)))
        settings, what_if = split_what_if(self.settings)
        instance = apply_what_if(
            read_instance(self.path, self.format, settings, warn_here), what_if
        )
        with located(self.path):
            instance.network(warn_here)
        if instance.warnings is not None:
            instance = warn_here.checked(instance)
        name = instance.name or self._stem(instance)  # A file's name need not be valid Unicode.
        return replace(instance, name=name.encode(errors="backslashreplace").decode())

    def _stem(self, instance: Instance) -> str:
        """The file's stem, or the folder's name if the tables came from a folder."""
        if self.path.name.endswith(MAPPING_SUFFIX) and not is_instance_folder(self.path.parent):
            return self.path.name.removesuffix(MAPPING_SUFFIX)
        if not any(table.origin and table.origin.file for table in instance.tables.values()):
            return plain_name(self.path).stem
        folder = self.path if self.path.is_dir() else self.path.parent
        return Path(os.path.abspath(folder)).name  # noqa: PTH100  (A link keeps its own name.)


@dataclass(frozen=True)
class GeneratorSource:
    """An instance that a generator draws."""

    generator: str
    settings: dict[str, Any]  # Options, parameters and what-if changes.

    def load(self, warn: Warn = ignore) -> Instance:
        _, generator = find_generator(self.generator)
        settings, what_if = split_what_if(self.settings)
        own = generator.options.model_fields
        options = generator.options.parse({k: v for k, v in settings.items() if k in own})
        check_options(dict(options))
        document = generator.generate(options)  # Its options may choose the problem.
        known = own | chosen_problem(document, settings).parameters.model_fields
        for key in settings:
            if key not in (*known, "problem"):
                raise unknown("option", key, known)
        parameters = {key: value for key, value in settings.items() if key not in own}
        instance = apply_what_if(parse_instance(document, parameters, warn), what_if)
        instance.network(warn)
        return replace(instance, name=f"{self.generator} {title(self.settings)}".strip())


Source = FileSource | GeneratorSource


def with_settings(
    document: Mapping[str, Any], settings: Mapping[str, Any], warn: Warn = ignore
) -> Instance:
    """The instance of a document, with these parameters and what-if changes."""
    parameters, what_if = split_what_if(settings)
    return apply_what_if(parse_instance(document, parameters, warn), what_if)


def find_files(pattern: str, folder: Path) -> list[Path]:
    """The files and instance folders that a path or glob names, in natural order.

    It is relative to the config's folder.
    """
    pattern = os.path.expanduser(system_text(pattern))  # noqa: PTH111
    literal = _VARIABLE.sub(lambda found: _variable(found[1]), pattern)
    escaped = _VARIABLE.sub(lambda found: glob.escape(_variable(found[1])), pattern)
    # A relative path in a variable was typed where the command runs, not in the config.
    for base in (folder, Path()) if _VARIABLE.match(pattern) else (folder,):
        if os.path.exists(base / literal):  # noqa: PTH110  (Path.exists raises on long names.)
            return [base / literal]
        found = glob.glob(escaped, root_dir=base, recursive=True)  # noqa: PTH207
        paths = [base / name for name in sorted(found, key=natural_order)]
        if files := _instances_among(paths):
            return files
    fix = f"Paths are relative to the config, so this is {str(folder / literal)!r}: correct it."
    raise bad_input(f"no file matches {show(pattern)}", fetch_advice(Path(literal)) or fix)


def find_all_files(patterns: Iterable[str], folder: Path) -> tuple[Path, ...]:
    """The matches of several patterns, in turn."""
    return tuple(path for pattern in patterns for path in find_files(pattern, folder))


def _instances_among(paths: list[Path]) -> list[Path]:
    """The paths that are instances, and not a folder's own files, a mapping or Excel's lock."""
    mappings = {mapping_beside(path) for path in paths if path.name}
    paths = [path for path in paths if path not in mappings]
    folders = {path for path in paths if is_instance_folder(path)}
    return [
        path
        for path in paths
        if path in folders
        or (path.is_file() and path.parent not in folders and not path.name.startswith("~$"))
    ]


def _variable(name: str) -> str:
    if name == VARIABLE:
        return str(data_folder())
    if not os.environ.get(name):
        problem = f"the environment variable {name} is not set"
        raise bad_input(problem, f"Set it, as in `export {name}=/path/to/folder`.")
    return os.environ[name]
