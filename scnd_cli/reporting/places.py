"""Moved to core.places."""

from scnd_cli.core.places import *  # noqa: F403
