"""The path types, warnings and plug-in loading that the API's functions share."""

import os
import warnings
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from scnd_cli.experiment.plugins.loading import PluginFile, using_plugins

AnyPath = str | os.PathLike[str]
Paths = AnyPath | Sequence[AnyPath]


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def plugins_loaded(plugins: Paths) -> AbstractContextManager[None]:
    paths = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
    return using_plugins([PluginFile(Path(path)) for path in paths], warn)
