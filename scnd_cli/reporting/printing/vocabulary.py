"""The vocabulary of a table or figure: what it calls fields and their values, and its units."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from scnd_cli.core.run import Status
from scnd_cli.experiment.planning.filters import alike
from scnd_cli.experiment.planning.table_spec import View
from scnd_cli.experiment.titles import spell
from scnd_cli.reporting.aggregates import measure_of, split_relation, split_value
from scnd_cli.reporting.fields import COST_BY, GAP_BY, GAP_TO, METHOD_FIELDS, SIZE, WITHIN, is_time
from scnd_cli.reporting.printing.words import Words, capitalised, joined, plain, words
from scnd_cli.reporting.relations import OTHERS, PUBLISHED, is_called
from scnd_cli.reporting.values import percent

_FIELDS = {
    "objective": "cost",
    "published": "best published",
    "published_gap": "gap to published",
    "best_gap": "gap to best bound",
    "lp_gap": "LP gap",
    "seconds": "time",
    "build_seconds": "build time",
    "cpu_seconds": "CPU time",
    "peak_memory_mb": "peak memory",
    "memory_limit_mb": "memory limit",
    "label": "method",
    "stats.max_distance": "longest distance",
    "one_off_cost": "one-off cost",
    "running_saving": "saving in running cost",
    "above_best": "above the best",
    "p Holm": "Holm's p",
}
_TO_A_LABEL = {GAP_TO: "gap to the bound of ", COST_BY: "same cost by ", GAP_BY: "same gap by "}
_STATISTICS = {
    "std": "SD of ",
    "sgm": "shifted geometric mean of ",
    "mean_best": "mean best ",
    **{name: f"{name} " for name in ("mean", "median", "best", "worst")},
}
_RELATIONS = {
    "ratio_to": " relative to ",
    "saving_over": " saved over ",
    "lead_over": " lead over ",
}
_KINDS_OF_UNIT = {
    "cost": r"objective|bound|published|costs\..*|saving|regret|above_best",
    "cost_rate": r"running_saving|stats\.running_cost",
    "currency": r"(stats\.)?one_off_cost",
    "distance_unit": r"(stats\.)?(\w+_)?distance(_\w+)?",
    "quantity_unit": r"stats\.(unmet_demand|sites\.(load|capacity))|unserved|quantity",
}
_SCALES = {1e3: "thousands", 1e6: "millions", 1e9: "billions"}
_TIME_UNITS = {1.0: "s", 1e-3: "ms", 60.0: "min", 3600.0: "h"}
_STATUS = re.compile("|".join(status for status in Status if "_" in status))
_TRUTH = {"true": "yes", "false": "no"}
_SELF_NAMING = (*METHOD_FIELDS, "instance", "solver", "case", "scenario", "status")


def status_words(text: str) -> str:
    return _STATUS.sub(lambda found: found[0].replace("_", " "), text)


def setting_for(settings: Mapping[str, Any], value: str) -> Any:
    """A value's setting: under its full name, or else its field's, unless it is a relation."""
    return settings.get(value, None if split_relation(value)[1] else settings.get(_field(value)))


def _field(value: str) -> str:
    return split_value(value)[0]


class Vocabulary:
    """The words of one table or figure, whose `values` are given."""

    def __init__(self, view: View, values: Sequence[str], units: Mapping[str, str]) -> None:
        self._view, self._values, self._units = view, values, units

    def heading(self, value: str) -> Words:
        """The title of a field or a value, with its unit."""
        unit = self.unit(value)
        return words(self.title(value), *((" (", unit, ")") if unit else ()))

    def title(self, value: str) -> Words:
        if value in self._view.headings:
            return words(self._view.headings[value])
        first, *rest = self.phrase(value) or ("",)
        return (capitalised(first) if type(first) is str and len(first) > 1 else first, *rest)

    def phrase(self, value: str) -> Words:
        """What a field or a value is called in the middle of a sentence."""
        if value in self._view.headings:
            return words(self._view.headings[value])
        (name, statistic), (_, relation, other) = split_value(value), split_relation(value)
        if name in ("matched", "improved") and statistic == "best":
            return words("instances ", name)
        beside_best = any(
            split_value(one) in {(name, "best"), (name, "std")} for one in self._values
        )
        prefix = _STATISTICS.get(statistic, "") if statistic != "mean" or beside_best else ""
        rival = "the best other" if other == OTHERS else self._rival(other)
        return words(prefix, self._noun(name), *((_RELATIONS[relation], rival) if relation else ()))

    def _rival(self, other: str) -> Words:
        field, equals, value = other.partition("=")
        is_setting = equals and " " not in field
        return self.group(field, value) if is_setting else self.name("method", other)

    def _noun(self, name: str) -> Words:
        if name in self._view.headings:
            return words(self._view.headings[name])
        for prefix, start in _TO_A_LABEL.items():
            if name.startswith(prefix):
                return words(start, self.name("method", name.removeprefix(prefix)))
        if name.startswith(WITHIN):
            unit = self._units.get("distance_unit", "")
            return words(f"within {name.removeprefix(WITHIN)} {unit}".strip())
        bare = re.sub(r"^(size|stats|options|costs)\.", "", name)
        suffix = " cost" if name.startswith("costs.") else ""
        return words(_FIELDS.get(name, re.sub(r"[_.]", " ", bare) + suffix))

    def unit(self, value: str) -> Words:
        if (given := setting_for(self._view.units, value)) is not None:
            return words(given)
        name, scale = _field(value), setting_for(self._view.scale, value) or 1.0
        if self.is_percent(value):
            unit = "%"
        elif split_relation(value)[1]:
            unit = ""
        elif is_time(name) or name == "time_limit":
            return words(_TIME_UNITS.get(scale, f"{scale:,g} s"))
        else:
            unit = "MB" if name.endswith("_mb") else self._own_unit(name)
        size = "" if scale == 1 else _SCALES.get(scale, f"units of {scale:,g}")
        return words(" of ".join(filter(None, [size, unit])))

    def _own_unit(self, name: str) -> str:
        """The label that the instances give to such a figure."""
        if name == "payback":
            return f"{self._units.get('period_unit', 'period')}s"
        kinds = (kind for kind, pattern in _KINDS_OF_UNIT.items() if re.fullmatch(pattern, name))
        return self._units.get(next(kinds, ""), "")

    def is_percent(self, value: str) -> bool:
        return measure_of(value).write is percent or setting_for(self._view.units, value) == "%"

    def factor(self, value: str) -> float:
        """What a value's numbers are multiplied by. With the unit %, they are fractions."""
        return (100 if self.is_percent(value) else 1) / (setting_for(self._view.scale, value) or 1)

    def name(self, field: str, value: str) -> Words:
        """What a method, an instance or another value of a field is called."""
        if (given := self._given_name(field, value)) is not None:
            return words(given)
        if field in METHOD_FIELDS:
            label, bracket, variant = value.partition(" [")
            if bracket and (given := self._given_name(field, label)) is not None:
                return words(given, bracket + variant)
            return words(PUBLISHED.sub(" (published)", value))
        if field in ("status", "stopped_by"):
            return words(value.replace("_", " "))
        return words(_TRUTH.get(value, value))

    def row_name(self, field: str, value: str) -> Words:
        """As `name`, under the field's `heading`: so a number is in the unit that this shows."""
        if self.factor(field) != 1 and self._given_name(field, value) is None:
            with suppress(ValueError):
                return words(f"{float(value) * self.factor(field):,.10g}")
        return self.name(field, value)

    def _given_name(self, field: str, value: str) -> Any:
        names = self._view.names
        keys = f"{field}={value}", value, PUBLISHED.sub(" (published)", value)
        return next((names[key] for key in keys if key in names), None)

    def group(self, field: str, value: str) -> Words:
        """As `name`, with the field where the value alone would not be understood."""
        if not value or field in _SELF_NAMING or self._given_name(field, value) is not None:
            return self.name(field, value)
        return words(self.title(field), ": ", self.name(field, value))

    def rank(self, field: str, value: str) -> tuple[float, str] | None:
        """A value's place in the `order`, or None if that leaves the field as it comes."""
        order = self._view.order.get(field, "ascending" if field.startswith(SIZE) else None)
        if isinstance(order, list):
            places = (n for n, one in enumerate(order) if _is_same(value, one))
            return next(places, len(order)), ""
        if order is None:
            return None
        try:
            return (1 if order == "ascending" else -1) * float(value), ""
        except ValueError:
            digits_aligned = re.sub(r"\d+", lambda found: found[0].zfill(20), value)
            reverse = "".join(chr(0x10FFFF - ord(char)) for char in digits_aligned) + "\U0010ffff"
            return float("inf"), digits_aligned if order == "ascending" else reverse

    def ordered(self, fields: Sequence[str], keys: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
        """Sorted by each field in turn. A field without an order keeps its values as they come."""
        if not keys or all(self.rank(name, "") is None for name in fields):
            return keys
        first = [{key[n]: m for m, key in reversed([*enumerate(keys)])} for n in range(len(fields))]

        def ranks(key: tuple[str, ...]) -> list[tuple[tuple[float, str], int]]:
            named = zip(fields, key, first, strict=True)
            return [(self.rank(name, value) or (0, ""), own[value]) for name, value, own in named]

        return sorted(keys, key=ranks)

    def caption(self, values: Sequence[str], fields: Sequence[str], start: str = "") -> Words:
        """The one that is given; or else a sentence such as "Cost and time, by instance."."""
        if self._view.caption is not None:
            return words(self._view.caption)
        shown = _enumerated([self.phrase(value) for value in values])
        by = words(", by ", _enumerated([self.phrase(name) for name in fields])) if fields else ()
        filters = [words(self.phrase(k), " ", filter_words(v)) for k, v in self._view.where.items()]
        only = words(" (", joined("; ", filters), ")") if filters else ()
        first, *rest = words(start, shown, by, only, ".")
        return (capitalised(first) if type(first) is str else first, *rest)


def _is_same(value: str, wanted: Any) -> bool:
    return is_called(value, spell(wanted)) or alike(wanted, value)


def filter_words(wanted: Any) -> str:
    if isinstance(wanted, dict):
        phrases = {"not": "other than", "min": "from", "max": "up to"}
        return " ".join(f"{phrases[key]} {filter_words(value)}" for key, value in wanted.items())
    return " or ".join(map(spell, wanted)) if isinstance(wanted, list) else spell(wanted)


def _enumerated(parts: list[Words]) -> Words:
    distinct = list({plain(part): part for part in parts}.values())
    return joined(" and ", [joined(", ", distinct[:-1]), *distinct[-1:]])
