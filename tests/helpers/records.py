"""Run records made by hand, the tables of them, and stores that hold them."""

from dataclasses import replace
from pathlib import Path

from scnd_cli.core.limits import Limits
from scnd_cli.core.run import Run, Status, relative_gap
from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.experiment.storage.store import Entry, Experiment, Store
from scnd_cli.reporting.results import assess
from scnd_cli.reporting.selection import Selection
from scnd_cli.reporting.tables import make_grid

AWKWARD = ["R&D_#1 <b>50%", "=1+1"]


def run(objective=None, bound=None, status="feasible", **fields):
    names = {
        "key": "k",
        "problem": "p",
        "method": "m",
        "label": "m",
        "instance": "i",
        "instance_hash": "h",
    }
    setting = {"options": {}, "seed": 1, "solver": None, "limits": Limits().plain(), "factors": {}}
    outcome = {"objective": objective, "bound": bound, "gap": relative_gap(objective, bound)}
    return Run(**names | setting | outcome | fields, status=Status(status))


def grid(runs, factors=(), references=(), **spec):
    table = TableSpec(**{"name": "t", "values": ["gap"]} | spec)
    return make_grid(Selection(table, assess(runs, references), factors))


def experiment(factors=()):
    return Experiment("e", {}, [], list(factors), [])


def texts(table):
    return [[*key, *(cell.text for cell in cells)] for key, cells in table.all_rows]


def store_of(folder, runs, factors=(), tables=(), **more):
    store = Store(Path(folder))
    runs = [replace(one, key=f"k{number}") for number, one in enumerate(runs)]
    entries = [Entry(r.key, r.label, r.instance, r.factors, r.instance_hash, r.seed) for r in runs]
    specs = [TableSpec(**table) for table in tables]
    store.save_experiment(Experiment(AWKWARD[0], {}, specs, list(factors), entries, **more))
    for one in runs:
        store.save(one)
    return store.folder
