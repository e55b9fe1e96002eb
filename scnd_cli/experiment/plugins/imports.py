"""A static search for the user's own files that a Python file imports, directly or not."""

import ast
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from scnd_cli.core.errors import bad_input

_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib")).resolve()


def of_script(path: Path) -> list[Path]:
    """The script, and what it imports from its own folder."""
    return _closure(path, lambda name: _beside(path, name))


def of_plugin(path: Path) -> list[Path]:
    """The plug-in and all that it imports, except for installed libraries."""

    def resolve(name: str) -> list[Path]:
        location, beside = _location(name), [file for file in _beside(path, name) if file != path]
        library = location is None or (_is_installed(location) and location.parent != path.parent)
        own = _sources(location) if location and not library else []
        if beside and not set(beside) & set(own):
            problem = f"it imports {name!r}, which is both beside it and {location or 'in Python'}"
            raise bad_input(problem, "Rename the one beside it.")
        return own

    return _closure(path, resolve)


def _closure(path: Path, resolve: Callable[[str], list[Path]]) -> list[Path]:
    found, seen = {path: None}, {"scnd_cli", "__main__"}
    waiting = [path]
    while waiting:
        for name in _names(waiting.pop()):
            if name not in seen:
                seen.add(name)
                waiting += (new := [file for file in resolve(name) if file not in found])
                found |= dict.fromkeys(new)
    return list(found)


def _names(file: Path) -> Iterator[str]:
    with suppress(OSError, SyntaxError, ValueError):  # Running it will show these.
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def _sources(location: Path) -> list[Path]:
    if location.is_dir():
        return sorted(location.rglob("*.py"))
    return [location] if location.is_file() else []


def _beside(path: Path, name: str) -> list[Path]:
    return _sources(path.with_name(f"{name}.py")) or sorted(path.with_name(name).rglob("*.py"))


def _location(name: str) -> Path | None:
    """A module's file, or a package's folder."""
    with suppress(ImportError, ValueError):
        if (spec := find_spec(name)) and (spec.has_location or spec.submodule_search_locations):
            return Path(next(iter(spec.submodule_search_locations or [str(spec.origin)]))).resolve()
    return None


def _is_installed(location: Path) -> bool:
    packages = {"site-packages", "dist-packages"}
    return location.is_relative_to(_STANDARD_LIBRARY) or bool(packages & set(location.parts))
