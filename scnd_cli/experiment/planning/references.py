"""References: published figures from a CSV file, which tables show beside our runs."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Fault, located, raise_any, show, suggest
from scnd_cli.core.tables import number_or_nan
from scnd_cli.experiment.planning.filters import alike
from scnd_cli.experiment.titles import instance_title
from scnd_cli.formats.sheets.delimited import csv_rows

FIGURES = ("objective", "gap", "seconds")
_SAME = ("instance", "recipe")
_COLUMNS = ("label", "instance", "same", *FIGURES, "source", "note")


@dataclass(frozen=True)
class Reference:
    """A row of published figures, and the instances to which it applies."""

    label: str
    same: str  # What it shares with our runs: the `instance`, or only its `recipe`.
    where: dict[str, str]  # The instance's name or hash, and swept values. All must match.
    figures: dict[str, float]

    @property
    def title(self) -> str:
        return f"{self.label} (published, same {self.same})"

    def is_for(self, instance: str, instance_hash: str, factors: Mapping[str, Any]) -> bool:
        names = (instance, instance_title(instance, dict(factors)), instance_hash)
        return all(
            wanted in names if key == "instance" else key in factors and alike(factors[key], wanted)
            for key, wanted in self.where.items()
        )


def read_references(path: Path, factors: Collection[str]) -> list[Reference]:
    with located(path):
        (_, header), *rows = csv_rows(path, _COLUMNS)
        known = {name.lower(): name for name in (*factors, *_COLUMNS)}
        names = [known.get(name.strip().lower(), name.strip()) for name in header]
        raise_any(list(_header_faults(names, known.values())))
        faults: list[Fault] = []
        found: dict[str, int] = {}
        references = []
        for line, cells in rows:
            if any(cell.strip() for cell in cells[len(names) :]):
                fix = "Write numbers like 1250.5, and put text with a comma in quotes."
                faults.append(Fault("it has more cells than the header", fix, f"line {line}"))
                continue
            row = {n: cell.strip() for n, cell in zip(names, cells, strict=False) if cell.strip()}
            references.append(reference := _reference(row, line, faults))
            first = found.setdefault(repr((reference.title, reference.where)), line)
            if first != line:
                problem = f"{show(reference.label)} has two rows for the same instances"
                faults.append(Fault(problem, "Remove one of them.", f"lines {first} and {line}"))
        raise_any(faults)
    return references


def _header_faults(names: list[str], known: Collection[str]) -> Iterable[Fault]:
    for name in dict.fromkeys(filter(None, names)):
        if name not in known:
            yield Fault(f"unknown column {show(name)}", suggest(name, known), "header")
        elif names.count(name) > 1:
            yield Fault(f"the column {show(name)} is repeated", "Remove one of them.", "header")
    if "label" not in names or not set(FIGURES) & set(names):
        fix = "Start with a line such as: instance,label,objective,seconds."
        yield Fault("it needs `label`, and `objective`, `gap` or `seconds`", fix, "header")


def _reference(row: dict[str, str], line: int, faults: list[Fault]) -> Reference:
    def refuse(column: str, problem: str, fix: str) -> None:
        faults.append(Fault(problem, fix, f"line {line}, column {column}"))

    if "label" not in row:
        refuse("label", "it is blank", "Say whose figure this is.")
    if (same := row.get("same", "instance").lower()) not in _SAME:
        refuse("same", f"{show(same)} is not valid", suggest(same, _SAME))
    figures = {}
    for name in (name for name in FIGURES if name in row):
        percent = name == "gap" and row[name].endswith("%")
        figures[name] = number_or_nan(row[name][:-1]) / 100 if percent else number_or_nan(row[name])
        if not 0 <= figures[name] < math.inf:
            refuse(name, f"{show(row[name])} is not valid", "Give 0 or more, written like 1250.5.")
        elif name == "gap" and figures[name] > 1 and not percent:
            refuse(name, f"{show(row[name])} is above 1", "Give a fraction, or end it in %.")
    where = {k: v for k, v in row.items() if k == "instance" or (k and k not in _COLUMNS)}
    return Reference(row.get("label", ""), same, where, figures)
