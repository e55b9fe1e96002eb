"""The drawing of new settings, by Optuna's tree-structured Parzen estimator.

A score changes when any trial finds a cheaper solution, so each batch is drawn from a new study.
It is seeded, so the same stored runs lead to the same settings, and a search resumes by replay.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

import optuna
from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)
from optuna.trial import FrozenTrial, TrialState, create_trial

from scnd_cli.experiment.planning.search_spec import OptionRange, Search
from scnd_cli.experiment.tuning.race import Race, Setting, Trial

_DIGITS = 4  # So that a setting is fit to print, and what is printed is what was run.
_GUIDED_DRAWS, _RANDOM_DRAWS = 5, 50  # For each setting, in search of one that is new.


@dataclass(frozen=True)
class _Axis:
    """An option's range in Optuna's terms. A choice goes by its position, as it may be a list."""

    span: OptionRange
    distribution: BaseDistribution

    @classmethod
    def of(cls, span: OptionRange, default: object) -> "_Axis":
        low, high = span.low or 0, span.high or 0
        if span.choices:
            return cls(span, CategoricalDistribution(range(len(span.choices))))
        if isinstance(low, int) and isinstance(high, int) and not isinstance(default, float):
            return cls(span, IntDistribution(low, high, log=span.log))
        return cls(span, FloatDistribution(low, high, log=span.log))

    def value(self, drawn: Any) -> Any:
        if self.span.choices:
            return self.span.choices[drawn]
        rounded = drawn if isinstance(drawn, int) else float(f"{drawn:.{_DIGITS}g}")
        return drawn if self.position(rounded) is None else rounded

    def position(self, value: Any) -> Any:
        """A value as Optuna takes it, or None if it is out of range, as a default may be."""
        span = self.span
        if span.choices:
            return span.choices.index(value) if value in span.choices else None
        inside = isinstance(value, int | float) and (span.low or 0) <= value <= (span.high or 0)
        return value if inside else None


class Sampler:
    """The source of a search's settings."""

    def __init__(self, search: Search, defaults: Mapping[str, Any]) -> None:
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        self._search = search
        self._axes = {name: _Axis.of(own, defaults[name]) for name, own in search.options.items()}
        self._distributions = {name: axis.distribution for name, axis in self._axes.items()}

    def draw(self, count: int, race: Race, taken: list[Setting]) -> list[Setting]:
        """New settings that are not `taken`: `count` of them, or fewer if no more are found."""
        seed = self._search.seed + len(race.trials)
        sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=self._search.batch)
        guided = optuna.create_study(sampler=sampler)
        guided.add_trials(filter(None, (self._optuna_trial(trial, race) for trial in race.trials)))
        uniform = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed))
        drawn: list[Setting] = []
        for _ in range(count):
            studies = chain(repeat(guided, _GUIDED_DRAWS), repeat(uniform, _RANDOM_DRAWS))
            new = next((one for one in map(self._ask, studies) if one not in taken + drawn), None)
            if new is None:
                break
            drawn.append(new)
        return drawn

    def _ask(self, study: optuna.Study) -> Setting:
        drawn = study.ask(self._distributions).params
        return {name: axis.value(drawn[name]) for name, axis in self._axes.items()}

    def _optuna_trial(self, trial: Trial, race: Race) -> FrozenTrial | None:
        """A trial in Optuna's terms. A dropped one ranks below all complete ones."""
        params = {name: axis.position(trial.setting[name]) for name, axis in self._axes.items()}
        if None in params.values():
            return None
        known: dict[str, Any] = {"params": params, "distributions": self._distributions}
        if race.is_complete(trial):
            return create_trial(value=race.score(trial), **known)
        scores = {trial.cases: race.score(trial)} if trial.cases else {}
        return create_trial(state=TrialState.PRUNED, intermediate_values=scores, **known)
