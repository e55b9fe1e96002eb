"""A store's cases and designs by name, as networks on their own instances, and their files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from scnd_cli.core.errors import Warn, bad_input, located, show, unknown
from scnd_cli.core.service import plain_rows, served
from scnd_cli.experiment.planning.study_spec import AS_IT_RUNS, TODAY
from scnd_cli.experiment.storage.inputs import load_inputs
from scnd_cli.experiment.storage.store import Experiment, Store
from scnd_cli.formats.files import IMAGE_SUFFIXES, write_atomically
from scnd_cli.formats.sheets.xlsx_writing import OutputSheet
from scnd_cli.reporting.accounting.network import PricedNetwork
from scnd_cli.reporting.cases import BEST, Case, cases_of
from scnd_cli.reporting.figures.canvas import render, styled
from scnd_cli.reporting.figures.network import cost_words, network_map
from scnd_cli.reporting.loading import stored_network
from scnd_cli.reporting.results import Result, Results
from scnd_cli.reporting.solution_files import SolutionFile
from scnd_cli.reporting.study_tables import why_no_cost

NamedResult = tuple[str, Result]  # A run, and what it is called in its place.


class StoredStudy:
    """The cases of any store. Without a study, each has only its methods' runs."""

    def __init__(self, store: Store, experiment: Experiment, results: Results) -> None:
        self.store, self.experiment, self.results = store, experiment, results
        self.cases = cases_of(results.rows, experiment.instance_factors)
        self.base = next(iter(self.cases.values()))
        self._networks: dict[tuple[str, str], PricedNetwork] = {}

    def case(self, name: str | None) -> Case:
        """The case with this name, or whose instance has it. By default it is the base."""
        if name is None or name in self.cases:
            return self.cases.get(name or "", self.base)
        named = [case for case in self.cases.values() if case.best.run.instance == name]
        if len(named) != 1:
            raise unknown("case", name, self.cases, "--case")
        return named[0]

    def design(self, case: Case, label: str | None) -> NamedResult:
        """A design of a study, or a method's cheapest run. By default it is the case's best."""
        own = [one for one in case.results if one.run.label == label]
        if label in (None, BEST) and not (own and not case.designs):
            return f"best for {case.name}", case.best
        if not own or label is None:
            raise unknown("design", label, dict.fromkeys(one.run.label for one in case.results))
        found = case.design(label) if label in case.designs else Case(label, own).best
        return label, found or own[0]

    def run(self, start: str) -> tuple[Case, NamedResult]:
        """The run whose key starts so."""
        cases = self.cases.values()
        found = {r.run.key: (c, r) for c in cases for r in c.results if r.run.key.startswith(start)}
        if len(found) != 1:
            problem = f"{len(found):,} runs have a key that starts with {show(start)}"
            raise bad_input(problem, "runs.csv has a column of keys.", "--run")
        ((case, result),) = found.values()
        return case, (result.run.label, result)

    def against(self, case: Case, own: NamedResult, name: str | None) -> NamedResult | None:
        """A design in the same case, or another case's best. By default it is today's network."""
        if name is None:
            usable = case.today and case.today[1].run.objective is not None
            return case.today if usable and own[0] not in (TODAY, AS_IT_RUNS) else None
        is_case = name in self.cases and all(one.run.label != name for one in case.results)
        with located(place="--against"):
            return (name, self.cases[name].best) if is_case else self.design(case, name)

    def network(self, named: NamedResult) -> PricedNetwork:
        """A run's network, priced anew by the checker."""
        name, result = named
        if result.run.objective is None:
            reason = ": ".join(filter(None, [why_no_cost(result), result.run.message]))
            raise bad_input(f"{show(name)} has no solution: {reason}", "Choose another.")
        if (key := (name, result.run.key)) not in self._networks:
            instance, solution = stored_network(self.store, result.run)
            rows = plain_rows(instance, solution)
            verdict = served(instance, rows, instance.problem.verify(instance.network(), rows))
            self._networks[key] = PricedNetwork(
                name, instance, rows, verdict.costs or {}, verdict.stats
            )
        return self._networks[key]

    def settings(self, result: Result) -> dict[str, Any]:
        """The settings by which a run's instance differs from its file."""
        run, inputs = result.run, load_inputs(self.store)
        swept = {k: v for k, v in run.factors.items() if k in self.experiment.instance_factors}
        origin = inputs and inputs.instances.get(run.instance_hash)
        found = (origin.settings if origin else {}) | swept
        return {name: value for name, value in found.items() if name not in run.units}

    def export(
        self,
        path: Path,
        own: NamedResult,
        base: NamedResult | None,
        warn: Warn,
        front: list[OutputSheet],
    ) -> None:
        """Write a network as a map or a solution file. A workbook starts with `front`."""
        network, before = self.network(own), self.network(base) if base else None
        if path.suffix.lower() in IMAGE_SUFFIXES:
            title = f"{network.name}: {cost_words(network.instance, network.objective)}"
            write_atomically(path, map_image(network, before, title, path.suffix.lower()[1:]))
            return
        target = SolutionFile(path, network.instance, warn, self.settings(own[1]))
        target.base, target.front = before, front
        whole = self.store.load(own[1].run.key, with_solution=True) or own[1].run
        whole = replace(whole, label=own[0], instance=own[1].run.instance, units=own[1].run.units)
        target.write_run(replace(whole, stats=whole.stats | dict(network.stats)))


def map_image(
    network: PricedNetwork, base: PricedNetwork | None, title: str, kind: str, inches: float = 0
) -> bytes:
    before = base.open_sites if base else None
    with styled():
        figure = network_map(network.instance, network.solution, title, inches, before=before)
        return render(figure, kind)
