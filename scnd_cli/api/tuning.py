"""The work of `scnd tune`: a race on the training instances, and the test of its winner."""

import random
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from scnd_cli.api.session import Request, Session, open_session
from scnd_cli.core.errors import InputError, Warn, bad_input, ignore, located, show, unknown
from scnd_cli.experiment.planning.config import MethodEntry, Tuning
from scnd_cli.experiment.planning.config_file import ConfigFile
from scnd_cli.experiment.planning.job import Job, MethodCall
from scnd_cli.experiment.planning.plan import plugin_files
from scnd_cli.experiment.plugins.loading import using_plugins
from scnd_cli.experiment.running.campaign import Listener
from scnd_cli.experiment.storage.store import Experiment, Store
from scnd_cli.experiment.tuning.race import DEFAULTS, InstanceSeed, Race, Setting, Trial
from scnd_cli.formats.files import file_name
from scnd_cli.reporting.tuning import TUNED, test_tables

_FEWEST_TEST_INSTANCES = 6  # With fewer, Wilcoxon's two-sided p cannot be below 0.05.
_NOT_FOR_TRIALS = {"figures", "profiles", "references", "tables", "tune"}

Watch = Callable[[Session], AbstractContextManager[Listener]]


class Tuner:
    """A validated search. The trials' store is `store`, and the test's is its folder `test`."""

    def __init__(self, request: Request, file: ConfigFile, watch: Watch, warn: Warn) -> None:
        self._request, self._file, self._watch, self._warn = request, file, watch, warn
        with located(file.path):
            self.search = _search(file)
            self._entry = _tuned_entry(file, self.search)
        out = request.out or Path("results", f"{file_name(file.config.name)}-tuning")
        self.store, self.test_store = Store(out), Store(out / "test")
        training, test = self._jobs("train"), self._jobs("test")
        self._calls = list({job.call.problem: job.call for job in training}.values())
        with located(file.path):
            self._check_options()
            self._check_test(training, test)
        self.defaults = {name: self._calls[0].options[name] for name in self.search.options}
        self.cases = _cases(training, self.search.seed)

    def entry(self, setting: Setting, label: str | None = None) -> dict[str, Any]:
        """The config's method entry, with this setting."""
        entry = self._entry.model_dump(mode="json", exclude_unset=True)
        options = entry.get("options", {}) | setting
        named = {"name": self._entry.name} | ({"label": label} if label else {})
        return named | entry | named | ({"options": options} if options else {})

    def entry_to_paste(self, winner: Trial) -> dict[str, Any]:
        """The winner's entry for a config, under a label that differs from the original's."""
        if winner.label == DEFAULTS:
            return self.entry(winner.setting)
        return self.entry(winner.setting, f"{self._entry.label or self._entry.name}-{TUNED}")

    def _request_for(self, part: str, methods: list[dict[str, Any]], **keys: Any) -> Request:
        config = self._file.config
        entries = getattr(self.search, part) or config.instances
        document = config.model_dump(mode="json", exclude_unset=True, exclude=_NOT_FOR_TRIALS)
        document |= {"methods": methods, **keys}
        document["instances"] = [e.model_dump(mode="json", exclude_unset=True) for e in entries]
        out = (self.store if part == "train" else self.test_store).folder
        return replace(self._request, document=document, out=out, profile=None, overrides={})

    def _jobs(self, part: str) -> list[Job]:
        """The jobs of the defaults on `train` or `test`. Planning them checks the config."""
        request = replace(self._request_for(part, [self.entry({}, DEFAULTS)]), dry_run=True)
        index = self._file.config.methods.index(self._entry)
        places = {"methods.0": self._file.place("methods", index)}
        places |= {"instances": f"tune.{part}"} if getattr(self.search, part) else {}
        with _placed(places), open_session(request, self._warn) as session:
            return session.campaign.jobs

    def _check(self, setting: Setting) -> None:
        for call in self._calls:
            options = self._entry.options | setting
            MethodCall.of(call.problem, call.method, options, command=call.command)

    def _check_options(self) -> None:
        """Refuse a choice or an end of a range that is not valid beside the other defaults."""
        for name, span in self.search.options.items():
            with located(place=self._file.place("tune", "options", name)):
                for call in self._calls:
                    if name not in call.options:
                        raise unknown(f"option of {call.method}:", name, call.options)
                for value in span.choices or (span.low, span.high):
                    try:
                        self._check({name: value})
                    except InputError as error:
                        if error.faults[0].place != "options":  # Else it is one of several.
                            raise InputError(replace(error.faults[0], place="")) from None

    def _check_test(self, training: list[Job], test: list[Job]) -> None:
        trained = {job.instance_hash for job in training}
        for job in test:
            problem = f"the test instance {show(job.instance)}"
            if job.instance_hash in trained:
                fix = "Give `train` and `test` instances that differ, such as other seeds."
                raise bad_input(f"{problem} is a training instance too", fix, "tune")
            if self.store.instance_file(job.instance_hash):
                fix = "Test on instances that no search has seen."
                raise bad_input(f"{problem} was trained on in {self.store.folder}", fix, "tune")
        if (count := len({job.instance_hash for job in test})) < _FEWEST_TEST_INSTANCES:
            advice = f"give {_FEWEST_TEST_INSTANCES} or more"
            self._warn(f"with {count} test instance(s), no p can be below 0.05: {advice}")

    def train(self) -> Race:
        from scnd_cli.experiment.tuning.sampling import Sampler  # Late, as it imports Optuna.

        search, race = self.search, Race(self.cases, self.search.measure, self._run_trials)
        sampler, batch = Sampler(search, self.defaults), [Trial(DEFAULTS, self.defaults)]
        for first in range(0, search.trials, search.batch):
            taken = [trial.setting for trial in race.trials + batch]
            drawn = sampler.draw(min(search.batch, search.trials - first), race, taken)
            batch += [self._trial(f"trial {len(taken) + n}", one) for n, one in enumerate(drawn)]
            if not batch:
                break
            race.add(batch)
            batch = []
        return race

    def _trial(self, label: str, setting: Setting) -> Trial:
        try:
            self._check(setting)
        except InputError as error:
            return Trial(label, setting, refusal=error.faults[0].fix)
        return Trial(label, setting)

    def _run_trials(self, trials: list[Trial]) -> None:
        """Make the runs so far the store's grid, run what it lacks, and read them."""
        admitted = {trial.label: trial for trial in trials if trial.cases}
        position = {case: index for index, case in enumerate(self.cases)}

        def place(job: Job) -> int:
            if (job.instance_hash, job.seed) not in position:
                problem = f"the instance {show(job.instance)} changed during the search"
                raise bad_input(problem, "Run the command again.")
            return position[job.instance_hash, job.seed]

        request = replace(
            self._request_for("train", [self.entry(t.setting, n) for n, t in admitted.items()]),
            wanted=lambda job: place(job) < admitted[job.label].cases,
        )
        for entry in sorted(
            self._run(request).runs, key=lambda e: position[e.instance_hash, e.seed]
        ):
            runs, index = admitted[entry.label].runs, position[entry.instance_hash, entry.seed]
            if index < len(runs) and runs[index].key == entry.key:
                continue
            if (run := self.store.load(entry.key)) is None:
                raise bad_input(f"the run {entry.key} is missing", "Run the command again.")
            runs[index : index + 1] = [replace(run, trajectory=[], stats={})]

    def _run(self, request: Request) -> Experiment:
        with open_session(request, ignore) as session, self._watch(session) as listener:
            return session.run(listener)

    def test(self, winner: Trial) -> Experiment:
        methods = [self.entry(winner.setting, TUNED), self.entry({}, DEFAULTS)]
        return self._run(
            self._request_for("test", methods, tables=test_tables(self.search.measure))
        )


@contextmanager
def open_tuner(request: Request, watch: Watch, warn: Warn) -> Iterator[Tuner]:
    """Open a tuner. Within the block, the config's plug-ins are loaded."""
    if find_spec("optuna") is None:
        fix = "Install scnd with its extra `tune`, as in `pip install '.[tune]'`."
        raise bad_input("tuning needs the package 'optuna'", fix)
    file = ConfigFile(request.config, request.profile, request.overrides)
    with using_plugins(plugin_files(file), warn):
        yield Tuner(request, file, watch, warn)


def _search(file: ConfigFile) -> Tuning:
    if file.config.tune is None:
        fix = "Add one such as `tune: {options: {starts: {low: 1, high: 99}}, train: [...]}`."
        raise bad_input("it has no block `tune`", fix)
    return file.config.tune


def _tuned_entry(file: ConfigFile, search: Tuning) -> MethodEntry:
    entries = {entry.label or entry.name: entry for entry in file.config.methods}
    place = file.place("tune", "method")
    if search.method is None and len(entries) > 1:
        raise bad_input(
            "it is not clear which method to tune", f"Name one of: {', '.join(entries)}.", place
        )
    if (name := search.method or next(iter(entries))) not in entries:
        raise unknown("method", name, entries, place)
    if entries[name].sweep:
        fix = "Move the sweep's values to `tune.options`, or remove it."
        raise bad_input(f"{show(name)} has a sweep", fix, place)
    return entries[name]


def _cases(jobs: list[Job], seed: int) -> list[InstanceSeed]:
    """The order of the training runs: all instances, shuffled, before any has a second seed.

    Without the shuffle, small instances at the start would decide alone.
    """
    instances = list(dict.fromkeys(job.instance_hash for job in jobs))
    random.Random(seed).shuffle(instances)
    return [(one, own) for own in dict.fromkeys(job.seed for job in jobs) for one in instances]


@contextmanager
def _placed(places: dict[str, str]) -> Iterator[None]:
    """Move faults from a derived config to where their entries stand in the user's."""
    try:
        yield
    except InputError as error:
        faults = list(error.faults)
        for index, fault in enumerate(faults):
            for old in (old for old in places if fault.place.startswith(old)):
                faults[index] = replace(fault, place=fault.place.replace(old, places[old], 1))
        raise InputError(*faults) from None
