"""The text that names a swept value, an instance or a run in labels, tables and messages."""

import json
import math
from collections.abc import Sequence
from typing import Any, Protocol

BASE = "base"  # The case that the others are set against.
VARIANT = "variant"  # The factor that tells apart instance entries of one name.


def spell(value: object) -> str:
    """A swept value as labels and tables show it."""
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return repr(value)  # The same, several times faster.
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def title(settings: dict[str, Any]) -> str:
    return " ".join(f"{key}={spell(value)}" for key, value in settings.items())


def instance_title(name: str, factors: dict[str, Any]) -> str:
    return f"{name} {factors[VARIANT]}" if VARIANT in factors else name


def case_name(factors: dict[str, Any]) -> str:
    """The name that a config gives to a case, if it gives one."""
    name = spell(factors.get("case", ""))
    unnamed = any(name.startswith(f"{key}=") for key in (*factors, "seed"))
    return "" if unnamed else name


def case_title(factors: dict[str, Any], swept: Sequence[str]) -> str:
    """What a study calls a case: its name, or else its swept values."""
    own = {key: factors[key] for key in (*swept, VARIANT) if key in factors}
    apart = {key: value for key, value in own.items() if key not in ("case", *_set_by_case(own))}
    return " ".join(filter(None, [spell(own.get("case", "")), title(apart)])) or BASE


def _set_by_case(factors: dict[str, Any]) -> list[str]:
    """The factors that a named case sets, which follow its name. A seed is not among them."""
    keys = [*factors, "case"]
    return [
        key for key in keys[keys.index("case") + 1 : -1] if key not in ("instance_seed", VARIANT)
    ]


def swept_title(instance: str, factors: dict[str, Any], label: str = "") -> str:
    """The instance, with the swept values that neither its name nor the method's label shows."""
    if name := case_name(factors):
        for key in _set_by_case(factors):
            instance = f"{instance} ".replace(f" {title({key: factors[key]})} ", " ").strip()
        others = {
            k: v for k, v in factors.items() if k != "case" and k not in _set_by_case(factors)
        }
        return f"{swept_title(instance, others, label)}: {name}"
    named = f" {instance} {label} "
    words = [instance_title(instance, factors)]
    for key, value in factors.items():
        pair, text = title({key.removeprefix("instance_"): value}), spell(value)
        spelt_out = "=" in text and f" {text} " in named  # A case that goes by its settings.
        if not (key in (VARIANT, "case") or spelt_out or f" {pair} " in named):
            words.append(pair)
    return " ".join(words)


class NamesRun(Protocol):
    """Anything that names a run: a job, an entry of a grid, or a stored run."""

    @property
    def instance(self) -> str: ...
    @property
    def label(self) -> str: ...
    @property
    def seed(self) -> int: ...
    @property
    def factors(self) -> dict[str, Any]: ...


def run_title(run: NamesRun) -> str:
    return f"{swept_title(run.instance, run.factors, run.label)}, {run.label}, seed {run.seed}"
