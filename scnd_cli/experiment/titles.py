"""The text that names a swept value, an instance or a run in labels, tables and messages."""

import json
import math
from typing import Any, Protocol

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


def swept_title(instance: str, factors: dict[str, Any], label: str = "") -> str:
    """The instance, with the swept values that neither its name nor the method's label shows."""
    named = f" {instance} {label} "
    words = [instance_title(instance, factors)]
    for key, value in factors.items():
        pair, text = title({key.removeprefix("instance_"): value}), spell(value)
        spelt_out = "=" in text and f" {text} " in named  # A case that goes by its settings.
        if not (key in (VARIANT, "case") or spelt_out or f" {pair} " in named):
            words.append(pair)
    return " ".join(words)


class Named(Protocol):
    """Anything that names a run: a job, an entry of a grid, or a stored run."""

    @property
    def instance(self) -> str: ...
    @property
    def label(self) -> str: ...
    @property
    def seed(self) -> int: ...
    @property
    def factors(self) -> dict[str, Any]: ...


def run_title(run: Named) -> str:
    return f"{swept_title(run.instance, run.factors, run.label)}, {run.label}, seed {run.seed}"
