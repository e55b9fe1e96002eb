"""The fields that tables group by, filter on and show, and what is known about each."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from scnd_cli.core.limits import Limits
from scnd_cli.core.run import relative_gap
from scnd_cli.core.tables import Floats
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.experiment.titles import spell
from scnd_cli.reporting import anytime
from scnd_cli.reporting.processor_share import short_of_cpu
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.values import count, figure, money, percent, seconds

MODEL_FIELDS = ("variables", "binaries", "constraints", "nodes")
FAMILIES = ("costs", "stats", "options")  # As in `costs.fixed`. Only runs can tell their members.
SIZE = "size."  # And a table of the instance: its number of rows.
WITHIN = "stats.share_within."  # And a distance: the share of demand that is served within it.
GAP_TO = "gap_to."  # And a label: the gap against that method's bound.
# And a label: when that method first had the cost, or the gap, with which this run ended.
COST_BY, GAP_BY = "time_to_cost_by.", "time_to_gap_by."
TO_A_LABEL = (GAP_TO, COST_BY, GAP_BY)
METHOD_FIELDS = ("method", "label")


@dataclass(frozen=True)
class Measure:
    """How a numeric field is written, and whether more or less of it is better."""

    write: Callable[[float], str] = figure
    sign: int = 0  # 1 where less is better, -1 where more is, and 0 where neither.
    shift: float = 1.0  # Of its shifted geometric mean.


_RELATIVE = ("best_gap", "deviation", "bound_gap", "lp_gap")  # To other runs on the instance.
_GAP, _TIME = Measure(percent, 1, 0.01), Measure(seconds, 1, 10.0)
_MEASURES = {
    **dict.fromkeys(("gap", *_RELATIVE, "published_gap"), _GAP),
    "published": Measure(money),
    "objective": Measure(money, 1),
    "bound": Measure(money, -1),
    **dict.fromkeys(("seconds", "build_seconds", "cpu_seconds"), _TIME),
    **dict.fromkeys(("time_to_gap", "time_to_cost", "time_to_best"), _TIME),
    "primal_integral": Measure(lambda area: f"{area:,.3f}", 1),
    "peak_memory_mb": Measure(count, 1),
    **dict.fromkeys(MODEL_FIELDS, Measure(count, 1, 100.0)),
}
FIELDS = (
    *("instance", "instance_hash", "problem", *METHOD_FIELDS, "solver", "seed", "status"),
    *("stopped_by", "message", "key", *_MEASURES, *Limits.model_fields),
)


def measure(name: str) -> Measure:
    if name.startswith(GAP_TO):
        return _GAP
    if name.startswith(WITHIN):
        return Measure(percent, -1, _GAP.shift)
    if name.startswith((COST_BY, GAP_BY)):
        return Measure(seconds, 0, _TIME.shift)
    return _MEASURES.get(name, Measure(money) if name.startswith("costs.") else Measure())


def is_time(name: str) -> bool:
    return name.endswith("seconds") or name.startswith(("time_to_", "primal_integral"))


def is_measured(name: str) -> bool:
    return name in _MEASURES


def value_of(result: Result, name: str, target_gap: float = 0.0) -> Any:
    """A field of a run: a number, a truth value or text; or None where it has none."""
    run = result.run
    if name in _RELATIVE:
        return getattr(result, name)
    if name in ("time_to_gap", "time_to_cost", "primal_integral"):
        return None if result.absent else _over_time(result, name, target_gap)
    if name in MODEL_FIELDS:
        return (run.model or {}).get(name)
    if name in run.factors:
        return run.factors[name]
    if name in result.attributes:
        return result.attributes[name]
    if name in ("published", "published_gap"):
        return getattr(result, name)
    if name == "time_to_best":
        return None if run.objective is None else anytime.time_to_best(result.trajectory)
    if name.startswith(SIZE):
        return result.best_known.sizes().get(name.removeprefix(SIZE))
    if name.startswith(GAP_TO):
        return relative_gap(run.objective, result.best_known.bounds.get(name.removeprefix(GAP_TO)))
    if name.startswith((COST_BY, GAP_BY)):
        return _time_to_match(result, name)
    if in_family(name):
        family, _, member = name.partition(".")
        return _flat(_member(getattr(run, family), member))
    if result.absent and name not in ("instance", "instance_hash", "label", "seed", "key"):
        return None
    return run.limits[name] if name in run.limits else getattr(run, name, None)


@cache
def in_family(name: str) -> bool:
    return name.startswith((SIZE, *TO_A_LABEL, *(f"{family}." for family in FAMILIES)))


def _over_time(result: Result, name: str, target: float) -> float | None:
    best = result.best_known.best_cost
    if name == "time_to_gap":
        return anytime.time_to_gap(result.trajectory, target)
    if best is None or (result.run.objective is None and not _sought_solution(result)):
        return None
    if name == "time_to_cost":
        return anytime.time_to_cost(result.trajectory, best, target)
    return anytime.primal_integral(result.trajectory, best, result.best_known.horizon)


def was_pursued(result: Result, name: str) -> bool:
    """Whether a time that has no value stands for a target that was missed."""
    if name.startswith((COST_BY, GAP_BY)):
        return _rival_and_target(result, name) is not None
    return name.startswith("time_to_") and result.run.gap is not None


def is_delayed(result: Result, name: str) -> bool:
    """Whether this is a wall time of a run that was short of CPU."""
    timed = _rival(result, name) if name.startswith((COST_BY, GAP_BY)) else result
    wall_time = is_time(name) and name != "cpu_seconds"
    return wall_time and timed is not None and short_of_cpu(timed.run)


def _rival(result: Result, name: str) -> Result | None:
    """The one run of the label or variant that the field names, on the same instance and seed."""
    results, (label, seed) = result.best_known.results, (name.partition(".")[2], result.run.seed)
    if (label, seed) in results:
        return results[label, seed]
    found = [one for one in results.values() if (one.run.label, one.run.seed) == (label, seed)]
    return found[0] if len(found) == 1 else None


def _rival_and_target(result: Result, name: str) -> tuple[Floats, float] | None:
    """The other method's trajectory, and the figure for it to match."""
    run = result.run
    rival = _rival(result, name)
    target = run.objective if name.startswith(COST_BY) else run.gap
    return None if rival is None or target is None else (rival.trajectory, target)


def _time_to_match(result: Result, name: str) -> float | None:
    """When the other method first had this run's cost or gap, to the tolerance of a proof."""
    if (found := _rival_and_target(result, name)) is None:
        return None
    trajectory, target = found
    if name.startswith(COST_BY):
        return anytime.time_to_cost(trajectory, target, PROOF_TOLERANCE)
    return anytime.time_to_gap(trajectory, max(target, PROOF_TOLERANCE))


def _sought_solution(result: Result) -> bool:
    """Whether a run looked for a solution, unlike an LP relaxation or a method that declined."""
    run = result.run
    return bool(run.stopped_by or run.status.failed or run.status == "no_solution")


def _member(held: Any, path: str) -> Any:
    """A key of a mapping, or a column of a list of rows. Dots lead further in."""
    if isinstance(held, list):
        found = [_member(row, path) for row in held]
        return found if any(one is not None for one in found) else None
    if not isinstance(held, dict):
        return None
    head, dot, rest = path.partition(".")
    return held[path] if path in held else _member(held.get(head), rest) if dot else None


def _flat(value: Any) -> Any:
    if isinstance(value, list):
        return ", ".join(map(_word, value))
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_word(item)}" for key, item in value.items())
    return value


def _word(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"({_flat(value)})"
    if isinstance(value, float):
        return figure(value).replace(",", "")
    return "-" if value is None else spell(value)


def family_fields(results: Iterable[Result]) -> list[str]:
    """The fields such as `costs.fixed` and `stats.sites.name` that any of these runs has."""
    found: dict[str, None] = {}
    for result in results:
        found |= dict.fromkeys(SIZE + table for table in result.best_known.sizes())
        found |= dict.fromkeys(GAP_TO + label for label in result.best_known.bounds)
        found |= dict.fromkeys(prefix + result.label for prefix in (COST_BY, GAP_BY))
        for family in FAMILIES:
            found |= dict.fromkeys(_paths(family, getattr(result.run, family)))
    return list(found)


def _paths(prefix: str, held: Any) -> Iterator[str]:
    for mapping in held[:1] if isinstance(held, list) else [held]:
        for key, item in mapping.items() if isinstance(mapping, dict) else ():
            yield f"{prefix}.{key}"
            yield from _paths(f"{prefix}.{key}", item)
