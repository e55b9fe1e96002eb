"""The unchecked instance that is read from a workbook or from a folder of CSV files."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

from scnd_cli.core.errors import Fault, InputError, Warn, gathering
from scnd_cli.core.instance import Instance
from scnd_cli.core.parsing import parse_instance
from scnd_cli.formats.sheets.whole_demand import per_unit


class SheetDocument(dict[str, Any]):
    """An unchecked instance read from sheets, with the faults met so far, to report all at once."""

    def __init__(self, file: str = "") -> None:
        super().__init__()
        self.file = file  # That of the parameters, if it is not the instance's own.
        self.faults: list[Fault] = []
        self.places: dict[str, str] = {}  # What the user calls a place such as "parameters.x".
        self.unread: set[str] = set()  # The places that are absent only for one of those faults.
        self.absent = ""  # How to add a table, with {} for its name.
        self.whole_demand: list[str] = []  # The tables whose costs are not yet per unit.

    def parse(self, overrides: Mapping[str, Any], warn: Warn) -> Instance:
        found: list[Fault] = []
        with gathering(found):
            instance = parse_instance(self, overrides, warn)
        if self.faults or found:
            others = (fault for fault in found if fault.place not in self.unread)
            raise InputError(*dict.fromkeys(map(self._placed, [*self.faults, *others])))
        return reduce(per_unit, self.whole_demand, instance)

    def _placed(self, fault: Fault) -> Fault:
        table = fault.place.removeprefix("table ")
        if fault.place.startswith("table ") and "," not in table and table not in self:
            return replace(fault, fix=f"{self.absent.format(table)} {fault.fix}")
        if fault.file or not fault.place.startswith(("parameters", "name", "mapping")):
            return fault
        return replace(fault, file=self.file, place=self.places.get(fault.place, fault.place))
