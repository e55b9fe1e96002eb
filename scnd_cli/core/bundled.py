"""The location of the example configs and instances, in a wheel or in a checkout."""

from pathlib import Path

from scnd_cli.core.registry import PACKAGE


def bundled(name: str) -> Path:
    """The folder `configs` or `instances`."""
    in_wheel = PACKAGE / "bundled" / name
    return in_wheel if in_wheel.is_dir() else PACKAGE.parent / name
