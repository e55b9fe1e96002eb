"""The tables of a search for options, and the verdict on its winner."""

from typing import Any

from scnd_cli.experiment.planning.search_spec import Measure
from scnd_cli.experiment.titles import title
from scnd_cli.experiment.tuning.race import DEFAULTS, Race, Trial
from scnd_cli.reporting.grid import Cell, Grid
from scnd_cli.reporting.results import Results
from scnd_cli.reporting.values import percent, probability

TUNED = "tuned"
_LEVEL = 0.05
_TESTED = {"objective": "deviation", "gap": "gap", "seconds": "seconds"}
_SCORES = {
    "objective": "the mean gap to the least cost that any trial found, with 100% for a run that "
    "fails or finds nothing",
    "gap": "the mean gap, with 100% for a run that fails or has none",
    "seconds": "the mean seconds to a proof, with ten time limits for a run without one",
}


def trials_grid(race: Race) -> Grid:
    def cells(trial: Trial) -> list[Cell]:
        counts = [Cell(n, str(n)) for n in (trial.cases, trial.failures)]
        if trial.refusal:
            return [*counts, Cell(None, "refused", f"refused: {trial.refusal}")]
        score, timed = race.score(trial), race.measure == "seconds"
        remark = "" if race.is_complete(trial) else "dropped"
        text = f"{score:.2f}" if timed else percent(score)
        return [*counts, Cell.of(score, text, remark, percent=not timed)]

    rows = [((trial.label, title(trial.setting)), cells(trial)) for trial in race.ranking()]
    notes = [
        f"The score is {_SCORES[race.measure]}. A dropped trial's covers only its own runs.",
        "The winner was chosen for this score, which therefore flatters it.",
    ]
    columns = [("", name) for name in ("runs", "failed", "score")]
    return Grid("trials", ["trial", "setting"], columns, list(rows), notes=notes)


def test_tables(measure: Measure) -> list[dict[str, Any]]:
    values = list(dict.fromkeys([_TESTED[measure], "seconds"]))
    return [
        {"name": "test", "rows": ["method"], "columns": [], "values": values},
        {"name": "paired", "kind": "paired", "values": values[:1], "against": DEFAULTS},
    ]


def verdict(paired: Grid, results: Results) -> str:
    """What the test instances say. Its pairs leave failures out, so those are counted first."""
    lost = dict.fromkeys((TUNED, DEFAULTS), 0)
    for row in results.finished:
        lost[row.run.label] += row.run.status.failed or row.run.objective is None
    counts = f"{lost[TUNED]} of its runs failed or found nothing, and {lost[DEFAULTS]} of theirs"
    if lost[TUNED] > lost[DEFAULTS]:
        return f"The tuned setting is less reliable than the defaults on the test: {counts}."
    names = (name for _, name in paired.columns)
    figures: dict[str, Any] = {n: c.value for n, c in zip(names, paired.rows[0][1], strict=True)}
    p, lower, higher = (figures[name] for name in ("p", "lower", "higher"))
    tally = f"better on {lower} and worse on {higher} of {figures['pairs']} instances"
    tally += "" if p is None else f"; p: {probability(p)}"
    tally += f"; {counts}" if lost[DEFAULTS] else ""
    if p is None or p >= _LEVEL or (lower > higher) != (figures["difference"] < 0):
        return f"The test does not show that the tuned setting differs from the defaults: {tally}."
    outcome = "beats" if lower > higher else "is worse than"
    return f"The tuned setting {outcome} the defaults on the test: {tally}."
