"""The command `scnd compare`, and the check against a baseline that `run --baseline` shares."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import check_output

Tolerance = Annotated[
    float | None,
    typer.Option(metavar="T", help="Relative, on objectives and bounds. [default: 0.0001]"),
]
TimeRatio = Annotated[
    float | None, typer.Option(metavar="R", help="Fail if the runs are this many times slower.")
]
Randomised = Annotated[
    list[str] | None,
    typer.Option(
        metavar="LABEL", help="Judge this method over all its runs, not one by one. Repeatable."
    ),
]
FalseAlarm = Annotated[
    float | None,
    typer.Option(metavar="P", help="The chance that luck fails those methods. [default: 0.05]"),
]
Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Write the verdict as JUnit XML.")]
Markdown = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a summary of the verdict in Markdown.")
]


class BaselineCheck:
    """A comparison of runs with a baseline, which prints its outcome and writes it to files.

    It reads the baseline at once: before any run could change it, or be wasted on a typing error.
    """

    def __init__(
        self,
        baseline: Path,
        tolerance: float | None,
        time_ratio: float | None,
        junit: Path | None,
        markdown: Path | None,
        randomised: list[str] | None,
        false_alarm: float | None,
    ) -> None:
        from scnd_cli.cli.terminal import warn
        from scnd_cli.reporting.comparison import Criteria, randomised_figures
        from scnd_cli.reporting.loading import read_runs

        self._criteria = Criteria.of(
            tolerance=tolerance,
            time_ratio=time_ratio,
            randomised=randomised or None,
            false_alarm=false_alarm,
        )
        self._baseline = read_runs(baseline, warn)
        randomised_figures(self._baseline, self._criteria)
        self._junit, self._markdown = junit, markdown
        for path in filter(None, (junit, markdown)):
            check_output(path, baseline)

    def passes(self, current: Path) -> bool:
        """Compare, print the verdict and write its files. Returns whether nothing is worse."""
        from scnd_cli.cli.terminal import say, show_table, warn
        from scnd_cli.formats.files import write_atomically
        from scnd_cli.reporting import comparison_formats
        from scnd_cli.reporting.comparison import compare
        from scnd_cli.reporting.loading import read_runs

        comparison = compare(self._baseline, read_runs(current, warn), self._criteria)
        for path, write in (
            (self._junit, comparison_formats.junit),
            (self._markdown, comparison_formats.summary_markdown),
        ):
            if path:
                check_output(path, current)
                write_atomically(path, write(comparison))
        if (grid := comparison_formats.differences(comparison)).rows:
            show_table(grid.row_fields, (key for key, _ in grid.rows), left=len(grid.row_fields))
        say(comparison_formats.headline(comparison))
        return not comparison.failed


def compare(
    baseline: Annotated[
        Path, typer.Argument(metavar="BASELINE", help="A result folder or a runs.csv.")
    ],
    current: Annotated[Path, typer.Argument(metavar="DIR", help="The same, for the new runs.")],
    tolerance: Tolerance = None,
    time_ratio: TimeRatio = None,
    junit: Junit = None,
    markdown: Markdown = None,
    randomised: Randomised = None,
    false_alarm: FalseAlarm = None,
) -> None:
    """Exit with 1 if any run, or a randomised method as a whole, is worse than in the baseline."""
    check = BaselineCheck(baseline, tolerance, time_ratio, junit, markdown, randomised, false_alarm)
    if not check.passes(current):
        raise typer.Exit(1)
