"""The path types, warnings and plug-in loading that the API's functions share."""

import os
import warnings
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from scnd_cli.experiment.plugins.loading import PluginFile, using_plugins

AnyPath = str | os.PathLike[str]
Paths = AnyPath | Sequence[AnyPath]


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def plain(value: Any) -> Any:
    """Python's values as a YAML file would give them: lists for all sequences, text for paths."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return list(map(plain, value))
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def plugins_loaded(plugins: Paths) -> AbstractContextManager[None]:
    paths = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
    return using_plugins([PluginFile(Path(path)) for path in paths], warn)
