"""The plan of a study: the runs that follow from its questions, and from the runs made so far."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from scnd_cli.core import places
from scnd_cli.core.errors import bad_input, show, suggest, unknown
from scnd_cli.core.instance import Instance
from scnd_cli.core.problem import Solution
from scnd_cli.core.registry import RESTRICTED
from scnd_cli.core.run import Run
from scnd_cli.core.service import plain_rows
from scnd_cli.experiment.planning.job import Job, MethodCall
from scnd_cli.experiment.planning.plan import ExperimentPlan
from scnd_cli.experiment.planning.study_spec import (
    AS_IT_RUNS,
    EXISTING,
    RECOMMENDED,
    TODAY,
    StudySpec,
    changes_label,
    optimum_label,
    rank_label,
    sites_label,
)
from scnd_cli.experiment.titles import BASE, VARIANT, case_title

_Stored = Callable[[str], Run | None]  # By a job's key, with its solution; None until it is made.


class StudyPlan:
    """The questions of a study, on the cases of a plan."""

    def __init__(
        self, spec: StudySpec, plan: ExperimentPlan, read: Callable[[str, Instance], object]
    ) -> None:
        """`read` gives the solution in a plan file."""
        self._spec, self._plan, self._cases = spec, plan, _cases(plan)
        self._base = BASE if BASE in self._cases else next(iter(self._cases))
        self._instance = plan.sources[self._cases[self._base][0].instance_hash].load()
        if not self._instance.problem.roles.facilities:
            raise bad_input("this problem opens no sites", "Remove `study`.")
        self._recorded = self._today(read)
        self._check()

    def _check(self) -> None:
        spec, sites = self._spec, self._instance.problem.roles.facilities[0].table
        if spec.changes and not self._recorded:
            raise bad_input("there is no network of today to change", "Give `today`.", "changes")
        if spec.recommend not in (None, *spec.alternatives):
            raise unknown("design", spec.recommend, spec.alternatives, "recommend")
        groups = self._instance.tables[sites].text("group").labels
        if spec.group not in (None, *groups):
            raise unknown("group of sites", spec.group, groups, "group")
        ours = {
            TODAY,
            AS_IT_RUNS,
            RECOMMENDED,
            *spec.alternatives,
            *map(optimum_label, self._cases),
        }
        for label in ours.intersection(job.label for job in self._plan.jobs):
            raise bad_input(f"a study uses the label {show(label)}", "Give the method another.")

    def _today(self, read: Callable[[str, Instance], object]) -> Solution:
        instance, given = self._instance, self._spec.today
        kind = instance.problem.roles.facilities[0]
        if isinstance(given, list):
            solution: Any = {kind.design: [{kind.noun: _site_id(instance, one)} for one in given]}
        elif given not in (None, EXISTING):
            solution = read(given, instance)
            instance.problem.verify(instance.network(), solution)  # It refuses a malformed one.
        else:
            solution = {kind.design: places.existing_sites(instance)}
        rows = plain_rows(instance, solution)
        if given is not None and kind.design not in rows:
            fix = "Give a plan file with a table of sites, or list their IDs."
            raise bad_input(f"{show(given)} has no open {kind.noun}", fix, "today")
        for row in rows.get(kind.design, []):
            _site_id(instance, row[kind.noun], by_name=False)
        return _in_each_period(instance, rows)

    def _design(self, solution: Solution) -> Solution:
        """The tables that say what is built, in an order that depends on nothing else."""
        tables = (one.design for one in self._instance.problem.roles.facilities)
        rows = plain_rows(self._instance, solution)
        return {name: sorted(rows[name], key=repr) for name in tables if name in rows}

    def jobs(self, stored: _Stored) -> list[Job]:
        """The plan's own jobs, and all further ones that the stored runs already determine."""
        alternatives = {job.label: job for job in self._alternatives(stored)}
        designs = {TODAY: self._design(self._recorded)} if self._recorded else {}
        chosen = alternatives.get(self._spec.recommend or "")
        sources = {optimum_label(name): own for name, own in self._cases.items()}
        if self._spec.recommend is None:
            sources = {RECOMMENDED: sources.pop(optimum_label(self._base)), **sources}
        elif chosen:
            sources = {RECOMMENDED: [chosen], **sources}
        found = {label: _cheapest(own, stored) for label, own in sources.items()}
        waiting = any(stored(job.key) is None for own in sources.values() for job in own)
        for label, solution in found.items() if not waiting else ():
            design = self._design(solution or {})
            if design and (label == RECOMMENDED or design not in designs.values()):
                designs[label] = design
        crossed = (
            self._job(c, label, design=d) for c in self._cases for label, d in designs.items()
        )
        return [*self._plan.jobs, *alternatives.values(), *crossed]

    def _alternatives(self, stored: _Stored) -> Iterator[Job]:
        spec, base, today = self._spec, self._base, self._design(self._recorded)
        if self._recorded.keys() - today.keys():
            yield self._job(base, AS_IT_RUNS, design=self._recorded)
        for count in spec.changes:
            yield self._job(base, changes_label(count), design=today, most_changes=count)
        last, known = self._cases[base], list[list[str]]()
        while len(known) < spec.next_best and (solution := _cheapest(last, stored)) is not None:
            known = [*known, sorted(places.open_at_the_end(self._instance, solution))]
            yield (job := self._job(base, rank_label(len(known) + 1), unlike=known))
            last = [job]
        for count in spec.sites:
            label = sites_label(count, spec.group)
            yield self._job(base, label, open_sites=count, group=spec.group)

    def _job(self, case: str, label: str, **restriction: Any) -> Job:
        """The job of one restriction in one case, with the seed and limits of its first run."""
        first = self._cases[case][0]
        swept = (*self._plan.instance_factors, VARIANT)
        factors = {name: value for name, value in first.factors.items() if name in swept}
        call = MethodCall.of(first.call.problem, RESTRICTED, restriction)
        return replace(first, call=call, label=label, factors=factors)


def _cases(plan: ExperimentPlan) -> dict[str, list[Job]]:
    cases: dict[str, list[Job]] = {}
    for job in plan.jobs:
        own = cases.setdefault(name := case_title(job.factors, plan.instance_factors), [])
        own.append(job)
        if (
            job.instance_hash != own[0].instance_hash
            or job.call.problem != plan.jobs[0].call.problem
        ):
            problem = f"a study is of one network, and the case {show(name)} is on several"
            raise bad_input(problem, "Give one file, and its cases under `sweep`.")
    return cases


def _cheapest(jobs: list[Job], stored: _Stored) -> Solution | None:
    """The cheapest solution of these jobs, or None until all of them have been run."""
    runs = [stored(job.key) for job in jobs]
    solved = [run for run in runs if run and run.objective is not None]
    if not solved or None in runs:
        return None
    return min(solved, key=lambda run: run.objective or 0).solution


def _site_id(instance: Instance, word: str, *, by_name: bool = True) -> str:
    table = instance.problem.roles.facilities[0].table
    ids, names = places.ids(instance, table), places.names(instance, table)
    named = [label for label, name in names.items() if name == word and by_name]
    if word not in ids and len(named) != 1:
        raise bad_input(f"there is no one site {show(word)}", suggest(word, ids), "today")
    return word if word in ids else named[0]


def _in_each_period(instance: Instance, solution: Solution) -> Solution:
    """The solution with each site that names no period listed as open in all of them."""
    roles, spelt_out = instance.problem.roles, dict(solution)
    column, periods = roles.periods.column, places.ids(instance, roles.periods.table)

    def rows_of(row: Mapping[str, Any]) -> list[dict[str, Any]]:
        return [{column: period, **row} for period in periods[: 1 if column in row else None]]

    for kind in roles.facilities:
        if periods and not kind.stays_open and kind.design in solution:
            spelt_out[kind.design] = [one for row in solution[kind.design] for one in rows_of(row)]
    return spelt_out
