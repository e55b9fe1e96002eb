"""The race among a method's settings, in which the worse half is dropped at each checkpoint."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean, median
from typing import Any

from scnd_cli.core.run import Run, Status, relative_gap
from scnd_cli.experiment.planning.search_spec import Measure

DEFAULTS = "defaults"
_PENALTY = 10  # Times the time limit, for a run that proves nothing.
_FEWEST_RUNS = 2  # By which a setting is judged.

InstanceSeed = tuple[str, int]  # An instance's hash, and a seed.
Setting = dict[str, Any]


@dataclass
class Trial:
    """One setting of the searched options, and its runs on the first cases."""

    label: str
    setting: Setting
    cases: int = 0  # How many it has been admitted to.
    runs: list[Run] = field(default_factory=list)
    refusal: str = ""  # Why the method does not take this setting.

    @property
    def failures(self) -> int:
        return sum(run.status.failed for run in self.runs)


class Race:
    """All trials so far. `run` gives each of them the runs of the cases that it is admitted to."""

    def __init__(
        self, cases: Sequence[InstanceSeed], measure: Measure, run: Callable[[list[Trial]], None]
    ) -> None:
        self.cases, self.measure, self._run = cases, measure, run
        self.trials: list[Trial] = []
        self._best: dict[str, float] = {}  # The least cost so far, by instance.
        count = len(cases)
        early = (max(_FEWEST_RUNS, math.ceil(count / parts)) for parts in (4, 2))
        self.checkpoints = sorted({*(min(count, one) for one in early), count})

    def add(self, batch: list[Trial]) -> None:
        """Run these until each is dropped or complete. The defaults are never dropped."""
        self.trials += batch
        going = [trial for trial in batch if not trial.refusal]
        for count in self.checkpoints:
            if not going:
                return
            for trial in going:
                trial.cases = count
            self._run(self.trials)
            self._note_best_costs()
            scores = [self.score(one, count) for one in self.trials if one.cases >= count]
            going = [one for one in going if one.label == DEFAULTS or self._goes_on(one, scores)]

    def _goes_on(self, trial: Trial, scores: list[float]) -> bool:
        only_fails = trial.failures == trial.cases
        return self.score(trial) <= median(scores) and not only_fails

    def _note_best_costs(self) -> None:
        for run in (run for trial in self.trials for run in trial.runs):
            if run.objective is not None and not run.status.failed:
                key = run.instance_hash
                self._best[key] = min(run.objective, self._best.get(key, math.inf))

    def score(self, trial: Trial, count: int | None = None) -> float:
        """A trial's mean score over its first `count` runs, or over all. Lower is better."""
        return fmean(map(self._score_of, trial.runs[:count]))

    def _score_of(self, run: Run) -> float:
        """A run's score. One that fails gets the worst, whatever it had found."""
        if self.measure == "seconds":
            proven = run.status in (Status.OPTIMAL, Status.INFEASIBLE)
            return run.seconds if proven else _PENALTY * float(run.limits["time_limit"])
        floor = run.bound if self.measure == "gap" else self._best.get(run.instance_hash)
        gap = relative_gap(run.objective, floor)
        return 1.0 if gap is None or run.status.failed else gap

    def is_complete(self, trial: Trial) -> bool:
        return trial.cases == len(self.cases)

    def ranking(self) -> list[Trial]:
        """The trials with the winner first: by how far each came, then by score, then by age."""
        return sorted(self.trials, key=lambda t: (-t.cases, self.score(t) if t.cases else 0))
