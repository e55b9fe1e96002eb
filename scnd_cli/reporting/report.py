"""The HTML report of a store: one self-contained page, and its figures as PDF and PNG."""

import base64
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from matplotlib.figure import Figure

from scnd_cli.core.errors import InputError, Warn
from scnd_cli.core.registry import RESTRICTED
from scnd_cli.core.run import Run
from scnd_cli.experiment.planning.what_if import is_what_if
from scnd_cli.experiment.storage.store import Experiment, Store, log_name
from scnd_cli.experiment.titles import run_title, spell, swept_title
from scnd_cli.formats.files import IMAGE_SUFFIXES, accessing, file_name, write_atomically
from scnd_cli.reporting.figures.canvas import render, styled
from scnd_cli.reporting.figures.charts import profiles, trajectories_and_costs
from scnd_cli.reporting.figures.making import configured_figures
from scnd_cli.reporting.figures.network import network_map
from scnd_cli.reporting.grid import Cell, Grid
from scnd_cli.reporting.loading import load_results, stored_network
from scnd_cli.reporting.pages import page
from scnd_cli.reporting.printing.words import plain
from scnd_cli.reporting.results import Result, Results, by_cost
from scnd_cli.reporting.study.decision import Decision
from scnd_cli.reporting.study.stored import StoredStudy
from scnd_cli.reporting.tables import configured_grids, is_study
from scnd_cli.reporting.values import money, printable, status_text

MOST_INSTANCES = 40
_LOG_BYTES, _MOST_LOGS = 8000, 200
_OUR_FIGURE = re.compile(r"(profiles|(runs|map)-[\w-]*-[0-9a-f]{8})\.(pdf|png)")


@dataclass(frozen=True)
class _InstanceSection:
    """The report's part on one instance, with its pictures in base64."""

    title: str
    chart: str
    map: str = ""
    note: str = ""


class Report:
    """The writer of the report on one store."""

    def __init__(
        self,
        store: Store,
        experiment: Experiment,
        target: Path,
        warn: Warn,
        results: Results | None = None,
    ) -> None:
        self._store, self._experiment, self._target = store, experiment, target
        self.figure_folder = target.parent / "figures"
        self._saved: set[str] = set()
        self._warnings: list[str] = []
        self._tell = warn
        self._results = results or load_results(store, experiment, self._warn)
        self._labels = list(dict.fromkeys(row.label for row in self._results.rows))
        runs = (row.run for row in self._results.finished)
        self._warnings += dict.fromkeys(
            f"{r.instance}: {text}" for r in runs for text in r.warnings
        )

    def write(self, most_instances: int) -> None:
        results = self._results
        by_instance: dict[str, list[Result]] = {}
        for result in results.finished:
            by_instance.setdefault(result.run.instance_hash, []).append(result)
        decision = self._decision(most_instances)
        if is_study(self._experiment):  # Its designs are no rival methods, and it has its maps.
            by_instance = {
                key: [r for r in own if r.run.method != RESTRICTED]
                for key, own in by_instance.items()
            }
        with styled():
            overview = (
                ""
                if is_study(self._experiment)
                else self._save("profiles", profiles(results.rows, self._labels))
            )
            sections = [
                self._section(own) for own in list(by_instance.values())[:most_instances] if own
            ]
        statuses = Counter(row.absent or status_text(row.run) for row in results.rows)
        counts = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
        config = yaml.safe_dump(
            self._experiment.config, sort_keys=False, allow_unicode=True, default_flow_style=None
        )
        html = page(
            "report.html",
            title=self._experiment.name,
            **decision,
            tally=f"Runs: {counts}. Instances: {len(by_instance):,}.",
            contradictions=results.contradictions,
            grids=configured_grids(self._experiment, results, self._warn),
            figures=list(self._configured()),
            warnings=self._warnings,
            profiles=overview,
            instances=sections,
            instances_left_out=len(by_instance) - len(sections),
            failures=[self._failure(run, n < _MOST_LOGS) for n, run in enumerate(results.failures)],
            config=_lines(config),
            versions=_versions(row.run for row in results.finished),
        )
        write_atomically(self._target, html)
        if self._target.parent.resolve() == self._store.folder.resolve():
            self._remove_old_figures()

    def _decision(self, most_drawn: int) -> dict[str, Any]:
        """The page's opening, for a study or for the named or changed cases of one network."""
        study = StoredStudy(self._store, self._experiment, self._results)
        swept = self._experiment.instance_factors
        changed = "case" in swept or any(map(is_what_if, swept))
        networks = {row.run.instance.partition(" ")[0] for row in self._results.rows}
        if not (
            is_study(self._experiment)
            or (changed and len(networks) == 1 and "instance_seed" not in swept)
        ):
            return {"findings": [], "cases": [], "curve": ""}
        decision = Decision(study, self._warn)
        cases = list(decision.sections(most_drawn))
        return {"findings": decision.findings(), "cases": cases, "curve": decision.curve()}

    def _warn(self, text: str) -> None:
        self._warnings.append(text)
        self._tell(text)

    def _save(self, stem: str, figure: Figure) -> str:
        """Write a figure as PNG and PDF, and return the PNG as the page embeds it."""
        image = render(figure, "png")
        figure.set_layout_engine("none")  # It is laid out now, which is half of the work.
        for name, content in ((f"{stem}.png", image), (f"{stem}.pdf", render(figure, "pdf"))):
            write_atomically(self.figure_folder / name, content)
            self._saved.add(name)
        return base64.b64encode(image).decode()

    def _remove_old_figures(self) -> None:
        """Remove the figures of an earlier grid, which could pass for this one's."""
        with accessing(self.figure_folder, "write"):
            for path in self.figure_folder.glob("*"):
                if _OUR_FIGURE.fullmatch(path.name) and path.name not in self._saved:
                    path.unlink()

    def _section(self, results: list[Result]) -> _InstanceSection:
        first = results[0].run
        swept = {k: v for k, v in first.factors.items() if k in self._experiment.instance_factors}
        title = swept_title(first.instance, swept)
        stem = f"{re.sub(r'[^A-Za-z0-9]+', '-', title)[:60].strip('-')}-{first.instance_hash[:8]}"
        chart = self._save(f"runs-{stem}", trajectories_and_costs(results, self._labels, title))
        if is_study(self._experiment):
            return _InstanceSection(title, chart)
        solved = [one for one in results if one.run.objective is not None]
        if not solved:
            return _InstanceSection(title, chart, note="No run has a solution to draw.")
        cheapest = min(solved, key=by_cost)
        best = cheapest.run
        caption = f"{title}: {cheapest.label}, cost {money(best.objective or 0)}"
        try:
            figure = network_map(*stored_network(self._store, best), caption)
        except InputError as error:
            self._warn(f"{title} has no map: {error}")
            return _InstanceSection(title, chart)
        return _InstanceSection(title, chart, self._save(f"map-{stem}", figure))

    def _configured(self) -> Iterator[dict[str, object]]:
        """The config's figures, each at one and a half times its printed width."""
        for one in configured_figures(self._store, self._experiment, self._results, self._warn):
            contents = {suffix: one.content(suffix) for suffix in IMAGE_SUFFIXES}
            for suffix, content in contents.items():
                write_atomically(self.figure_folder / (file_name(one.name) + suffix), content)
                self._saved.add(file_name(one.name) + suffix)
            image, inches = base64.b64encode(contents[".png"]).decode(), one.figure.get_figwidth()
            yield {"image": image, "caption": plain(one.caption), "inches": round(1.5 * inches, 2)}

    def _failure(self, run: Run, with_log: bool) -> dict[str, str]:
        name = log_name(run.key)
        log = _tail(self._store.folder / name) if with_log else f"See {name}."
        return {"title": f"{run_title(run)}: {run.status}: {run.message}", "log": log}


def _tail(path: Path) -> str:
    try:
        with path.open("rb") as file:
            skipped = file.seek(max(0, path.stat().st_size - _LOG_BYTES))
            text = _lines(file.read().decode(errors="replace"))
    except OSError:
        return "The log is missing."
    start = f"[The first {skipped:,} bytes are in logs/{path.name}.]\n" if skipped else ""
    return start + (text or "The log is empty.")


def _lines(text: str) -> str:
    return "\n".join(printable(line.expandtabs()) for line in text.splitlines())


def _versions(runs: Iterable[Run]) -> Grid:
    counts: Counter[tuple[str, ...]] = Counter()
    times = []
    for run in runs:
        for name, value in run.provenance.items():
            if name == "time":
                times.append(spell(value))
            else:
                parts = value.items() if isinstance(value, dict) else [(name, value)]
                counts.update((part, spell(version)) for part, version in parts)
    rows = [(key, [Cell(count, f"{count:,}")]) for key, count in sorted(counts.items())]
    notes = [f"The runs ended between {min(times)} and {max(times)}."] if times else []
    return Grid(
        "What the runs were made with", ["what", "version"], [("", "runs")], rows, notes=notes
    )
