"""An instance's document, gathered from several sheets or files."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scnd_cli.core.errors import Fault, InputError, Warn, gathering
from scnd_cli.core.instance import Instance, parse_instance


class Gathered(dict[str, Any]):
    """It keeps the faults that were met on the way, to raise them with those of its content."""

    def __init__(self, file: str = "") -> None:
        super().__init__()
        self.file = file  # That of the parameters, if it is not the instance's own.
        self.faults: list[Fault] = []
        self.places: dict[str, str] = {}  # What the user calls a place such as "parameters.x".
        self.unread: set[str] = set()  # The places that are absent only for one of those faults.
        self.absent = ""  # How to add a table, with {} for its name.

    def parse(self, overrides: Mapping[str, Any], warn: Warn) -> Instance:
        found: list[Fault] = []
        with gathering(found):
            instance = parse_instance(self, overrides, warn)
        if self.faults or found:
            news = (fault for fault in found if fault.place not in self.unread)
            raise InputError(*self.faults, *map(self._placed, news))
        return instance

    def _placed(self, fault: Fault) -> Fault:
        table = fault.place.removeprefix("table ")
        if fault.place.startswith("table ") and "," not in table and table not in self:
            return replace(fault, fix=f"{self.absent.format(table)} {fault.fix}")
        if fault.file or not fault.place.startswith(("parameters", "name")):
            return fault
        return replace(fault, file=self.file, place=self.places.get(fault.place, fault.place))
