"""The collection of an instance's data warnings, from its reader and from the checks here."""

from dataclasses import replace

from scnd_cli.core.errors import DataWarning, Warn
from scnd_cli.core.instance import Instance
from scnd_cli.formats.plausibility import coordinates, costs, distances, groups, stand_ins

_CHECKS = (
    coordinates.misplaced,
    coordinates.degrees_on_a_plane,
    distances.implausible,
    stand_ins.unreachable,
    costs.free_sites,
    costs.whole_demand,
    groups.spelt_alike,
)


class DataWarnings:
    """A `Warn` that passes every message on, and remembers those about the data."""

    def __init__(self, warn: Warn) -> None:
        self._warn = warn
        self._heard: dict[str, None] = {}

    def __call__(self, message: str) -> None:
        if isinstance(message, DataWarning):
            self._heard[str(message)] = None
        self._warn(message)

    def checked(self, instance: Instance) -> Instance:
        """The instance with its warnings, once every check has looked at it."""
        for check in _CHECKS:
            for message in check(instance):
                self(DataWarning(message))
        return replace(instance, warnings=tuple(self._heard))
