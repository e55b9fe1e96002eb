"""The loading of the sites' levels, of what exists today, and of the limits on their number."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scnd_cli.core.errors import Fault, Warn, raise_any, show, suggest
from scnd_cli.core.schema import cell, cell_faults
from scnd_cli.core.tables import Floats, Ints, Table
from scnd_cli.problems.network_design.network import CLOSED, Count, SiteLevels
from scnd_cli.problems.network_design.rules import Members
from scnd_cli.problems.network_design.tables import LEVEL_COLUMNS

_YES, _NO = ("true", "yes", "1"), ("false", "no", "0")


def load_sites(tables: Mapping[str, Table], annuity: float, warn: Warn) -> dict[str, Any]:
    """The network's `levels`, `existing` and `closing_cost`."""
    sites, listed = tables["sites"], tables.get("levels", Table({}))
    raise_any([*_throughput_faults("sites", sites), *_throughput_faults("levels", listed)])
    owners = listed.text("site").positions(sites.text("id").tolist())
    plain = np.setdiff1d(np.arange(len(sites)), owners)
    order = np.argsort(np.concatenate([owners, plain]), kind="stable")
    for name in LEVEL_COLUMNS:
        if (sites.numbers(name)[owners] > 0).any():
            warn(f"table sites: column {name!r} is ignored for the sites that have levels")

    def column(name: str, blank: float = 0.0) -> Floats:
        own = sites.numbers(name, blank)[plain]
        return np.concatenate([listed.numbers(name, blank), own])[order]

    names = listed.text("level").tolist() + [None] * len(plain)
    levels = SiteLevels(
        owner=np.concatenate([owners, plain])[order],
        name=[names[row] for row in order],
        capacity=column("capacity", np.inf),
        min_throughput=column("min_throughput"),
        fixed_cost=column("fixed_cost"),
        opening_cost=column("opening_cost") * annuity,
        unit_cost=column("unit_cost"),
    )
    closing_cost = sites.numbers("closing_cost", 0.0) * annuity
    return {"levels": levels, "existing": _existing(sites, levels), "closing_cost": closing_cost}


def _throughput_faults(name: str, table: Table) -> list[Fault]:
    least, most = table.numbers("min_throughput"), table.numbers("capacity")
    return cell_faults(
        name,
        "min_throughput",
        least > most,
        lambda row: (
            f"{show(least[row])} is above the capacity of {show(most[row])}",
            "Lower it, or raise the capacity.",
        ),
    )


def _existing(sites: Table, levels: SiteLevels) -> Ints:
    existing, faults = np.full(len(sites), CLOSED), []
    for site, given in enumerate(sites.text("existing").tolist()):
        own, word = levels.of(site), (given or "false").strip().lower()
        names = [levels.name[level] or "true" for level in own]
        if given in names:
            existing[site] = own[names.index(given)]
        elif word in _YES and len(own) == 1:
            existing[site] = own[0]
        elif word not in _NO:
            problem = f"{show(given)} does not say at which level the site exists"
            faults.append(Fault(problem, suggest(given, names), cell("sites", site, "existing")))
    raise_any(faults)
    return existing


def load_counts(table: Table, sites: Members) -> list[Count]:
    groups, faults = table.text("group").tolist(), []
    fewest, most = table.numbers("min_open", 0), table.numbers("max_open", np.inf)
    for row, group in enumerate(groups):
        if group is not None and group not in sites.groups.labels:
            problem, fix = "is not a group in table sites", suggest(group, sites.groups.labels)
            faults.append(Fault(f"{show(group)} {problem}", fix, cell("counts", row, "group")))
        if (first := groups.index(group)) < row:
            place = f"table counts, rows {first + 1} and {row + 1}"
            faults.append(Fault("both rows count the same sites", "Merge them.", place))
        if fewest[row] > most[row]:
            problem = f"{show(fewest[row])} is above the max_open of {show(most[row])}"
            faults.append(Fault(problem, "Lower it.", cell("counts", row, "min_open")))
        for column, value in (("min_open", fewest[row]), ("max_open", most[row])):
            if value != np.floor(value):
                problem = f"{show(value)} is not a whole number"
                faults.append(Fault(problem, "Round it.", cell("counts", row, column)))
    raise_any(faults)
    own = sites.groups.tolist()
    return [
        Count(
            group=group,
            members=np.array([group in (None, one) for one in own]),
            fewest=float(fewest[row]),
            most=float(most[row]),
        )
        for row, group in enumerate(groups)
    ]
