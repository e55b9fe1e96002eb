"""Says whether a solution is feasible and what it costs. It shares no code with the methods."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.problem import CHECK_TOLERANCE, Verdict
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Floats, Ints, Rows, Table, tidy
from scnd_cli.problems.facility_location.instance import Network

# Without keys or references: a repeated or unknown ID is a violation, not bad input.
SOLUTION_TABLES = (
    TableSchema("sites", (TextColumn("site", required=True), TextColumn("level"))),
    TableSchema(
        "outbound",
        (
            TextColumn("site", required=True),
            TextColumn("customer", required=True),
            NumberColumn("share", default=1, low=-LARGEST_NUMBER),
        ),
    ),
)


@dataclass
class _Findings:
    violations: list[str] = field(default_factory=list)
    priceable: bool = True

    def add(self, violation: str, *, priceable: bool = True) -> None:
        self.violations.append(violation)
        self.priceable &= priceable


@dataclass(frozen=True)
class _Flows:
    site: Ints
    customer: Ints
    share: Floats


def check(network: Network, solution: Mapping[str, Table]) -> Verdict:
    found = _Findings()
    built = _built_levels(network, solution["sites"], found)
    _check_openings(network, built, found)
    flows = _usable_flows(network, _known_flows(network, solution["outbound"], found), built, found)
    _check_service(network, flows, found)
    quantity = flows.share * network.demand[flows.customer]
    load = np.bincount(flows.site, quantity, len(network.sites)).astype(float)
    for site, level in built.items():
        if load[site] > network.levels.capacity[level] * (1 + CHECK_TOLERANCE):
            found.add(
                f"site {show(network.sites[site])} ships {show(load[site])}, "
                f"above its capacity of {show(network.levels.capacity[level])}"
            )
    if not found.priceable:
        return Verdict(None, found.violations)
    costs = {
        "fixed": math.fsum(network.levels.fixed_cost[level] for level in built.values()),
        "variable": math.fsum(network.levels.unit_cost[k] * load[j] for j, k in built.items()),
        "inbound": math.fsum(network.supply_cost[flows.site] * quantity),
        "outbound": math.fsum(network.outbound.cost[flows.site, flows.customer] * quantity),
    }
    stats = {"open_sites": len(built), "sites": _site_report(network, built, flows, load)}
    return Verdict(costs, found.violations, stats)


def _built_levels(network: Network, table: Table, found: _Findings) -> dict[int, int]:
    """The level of each open site."""
    built: dict[int, int] = {}
    labels = table.text("site")
    rows = zip(labels.positions(network.sites).tolist(), table.text("level").tolist(), strict=True)
    for row, (site, name) in enumerate(rows):
        subject = f"site {show(labels.at(row))}"
        own = network.levels.of(site)
        matching = [
            k
            for k in own
            if None in (name, network.levels.name[k]) or network.levels.name[k] == name
        ]
        if site < 0:
            found.add(f"{subject} is not in the instance", priceable=False)
        elif site in built:
            found.add(f"{subject} is built twice", priceable=False)
        elif len(matching) > 1:
            found.add(f"{subject} has {len(own)} levels, but none is chosen", priceable=False)
        elif not matching:
            found.add(f"{subject} has no level {show(name or '')}", priceable=False)
        else:
            built[site] = matching[0]
    return built


def _check_openings(network: Network, built: dict[int, int], found: _Findings) -> None:
    for site, label in enumerate(network.sites):
        if network.forced_open[site] and site not in built:
            found.add(f"site {show(label)} is forced open, but is not built")
        if network.forced_closed[site] and site in built:
            found.add(f"site {show(label)} is forced closed, but is built")
    if network.open_sites not in (None, len(built)):
        found.add(f"{len(built)} sites are open, but open_sites is {network.open_sites}")


def _known_flows(network: Network, table: Table, found: _Findings) -> _Flows:
    """The rows between places that exist. Those of customers without demand move nothing."""
    sites, customers = table.text("site"), table.text("customer")
    site, customer = sites.positions(network.sites), customers.positions(network.customers)
    for label in sorted(set(sites.labels).difference(network.sites)):
        found.add(f"site {show(label)} ships, but is not in the instance", priceable=False)
    for label in sorted(set(customers.labels).difference(network.customers, network.idle)):
        found.add(f"customer {show(label)} is not in the instance", priceable=False)
    known = (site >= 0) & (customer >= 0)
    return _Flows(site[known], customer[known], table.numbers("share", 1.0)[known])


def _usable_flows(
    network: Network, flows: _Flows, built: dict[int, int], found: _Findings
) -> _Flows:
    """The flows that can be priced. A share within the tolerance of 0 breaks no rule."""
    site, customer, share = flows.site, flows.customer, flows.share
    repeated = np.ones(len(site), dtype=bool)
    repeated[np.unique(site * len(network.customers) + customer, return_index=True)[1]] = False
    closed = ~np.isin(site, list(built))
    no_lane = np.isinf(network.outbound.cost[site, customer])
    no_supply = np.isinf(network.supply_cost[site])
    too_far = ~network.outbound.allowed[site, customer] & ~no_lane
    for wrong, reason, priceable in (
        (repeated, "in a second row", True),
        (share < 0, "with a negative share", False),
        (closed, "but is not open", False),
        (no_lane, "on a forbidden lane", False),
        (no_supply, "but has no inbound lane for one of the products", False),
        (too_far, "from beyond max_distance", True),
    ):
        for row in np.flatnonzero(wrong & (np.abs(share) > CHECK_TOLERANCE)):
            source, target = network.sites[site[row]], network.customers[customer[row]]
            found.add(
                f"site {show(source)} serves customer {show(target)} {reason}", priceable=priceable
            )
    kept = (share > 0) & ~no_lane & ~no_supply & (~closed | (share > CHECK_TOLERANCE))
    return _Flows(site[kept], customer[kept], share[kept])


def _check_service(network: Network, flows: _Flows, found: _Findings) -> None:
    count = len(network.customers)
    served = np.bincount(flows.customer, flows.share, count)
    for customer in np.flatnonzero(np.abs(served - 1) > CHECK_TOLERANCE):
        label = show(network.customers[customer])
        found.add(f"the shares of customer {label} sum to {show(float(served[customer]))}, not 1")
    if network.single_source:
        sources = np.bincount(flows.customer[flows.share > CHECK_TOLERANCE], minlength=count)
        for customer in np.flatnonzero(sources > 1):
            label = show(network.customers[customer])
            found.add(f"customer {label} has {sources[customer]} sites, but single_source is true")


def _site_report(network: Network, built: dict[int, int], flows: _Flows, load: Floats) -> Rows:
    customers = np.bincount(flows.site[flows.share > CHECK_TOLERANCE], minlength=len(load))
    report = []
    for site, level in sorted(built.items()):
        capacity = float(network.levels.capacity[level])
        row = {
            "site": network.sites[site],
            "name": network.site_names[site],
            "level": network.levels.name[level],
            "load": tidy(float(f"{load[site]:.12g}")),
            "capacity": tidy(capacity) if capacity < math.inf else None,
            "customers": int(customers[site]),
        }
        report.append({key: value for key, value in row.items() if value is not None})
    return report
