"""The network-design checker: a solution's feasibility and cost, in every period and scenario."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.problem import Verdict
from scnd_cli.core.tables import Bools, Floats, Ints, Rows, Table, tidy
from scnd_cli.core.tolerances import CHECKED_CAPACITY_FACTOR as FACTOR
from scnd_cli.families.network.checker import Findings, repeats
from scnd_cli.problems.network_design.network import CLOSED, DesignNetwork
from scnd_cli.problems.network_design.plan import Plan, Shipments, read_plan

_MOST_NAMED = 20  # Of the violations of one rule.
_ROUND_OFF = 1e-12  # A smaller share of a demand is not charged as unmet.


def check(network: DesignNetwork, solution: Mapping[str, Table]) -> Verdict:
    found = Findings()
    plan = read_plan(network, solution, found)
    return judge(network, plan) if found.priceable else Verdict(None, found.violations)


def judge(network: DesignNetwork, plan: Plan) -> Verdict:
    audit = _Audit(network, plan)
    if not audit.check():
        return Verdict(None, audit.violations)
    design = {part: own.sum(axis=1) for part, own in design_costs(network, plan.design).items()}
    flows = audit.costs()
    costs = {part: math.fsum(network.discount * own) for part, own in design.items()}
    costs |= {part: math.fsum((network.block_weight * own).flat) for part, own in flows.items()}
    by_block = np.sum(list(design.values()), axis=0)[:, None] + sum(flows.values())
    stats = audit.stats(by_block)
    if network.levels.opening_cost.any() or network.closing_cost.any():
        one_off = design["opening"] + design["closing"]
        stats["one_off_cost"] = math.fsum(one_off) / network.annuity
        stats["running_cost"] = float(np.mean(by_block @ network.probability - one_off))
    return Verdict(costs, audit.violations, stats)


def design_costs(network: DesignNetwork, design: Ints) -> dict[str, Floats]:
    """By period and site, before the discount."""
    before, levels = np.vstack([network.existing, design[:-1]]), network.levels
    is_open = design != CLOSED
    return {
        "fixed": levels.fixed_cost[design] * is_open,
        "opening": levels.opening_cost[design] * (is_open & (design != before)),
        "closing": network.closing_cost * (~is_open & (before != CLOSED)),
    }


def _rounded(number: float) -> float:
    return tidy(float(f"{number:.12g}"))


class _Audit:
    """The totals that follow from a plan's flows. All are by period and scenario first."""

    def __init__(self, network: DesignNetwork, plan: Plan) -> None:
        self.network, self.plan, self.violations = network, plan, list[str]()
        self.blocks, (_, out, moved) = network.block_weight.shape, plan
        by_site = (*self.blocks, *network.production_cost.shape)
        self.shipped = out.totals(by_site, out.origin, out.product)
        self.shipped += moved.totals(by_site, moved.origin, moved.product)
        self.received = moved.totals(by_site, moved.destination, moved.product)
        self.made = (self.shipped - self.received).clip(min=0)
        self.load = self.shipped @ network.weight
        self.delivered = out.totals(network.demand.shape, out.product, out.destination)
        short = network.demand - self.delivered
        charged = np.isfinite(network.unmet_cost) & (short > _ROUND_OFF * network.demand)
        self.unmet = np.where(charged, short, 0.0)
        self.outbound_lanes = out.origin, out.product, out.destination
        self.transfer_lanes = network.transfers.find(moved.origin, moved.product, moved.destination)
        emissions = np.append(network.transfers.emissions, 0)[self.transfer_lanes]
        self.emissions = (
            (self.made * network.production_emissions).sum(axis=(2, 3))
            + out.totals(self.blocks, per_unit=network.outbound_emissions[self.outbound_lanes])
            + moved.totals(self.blocks, per_unit=emissions)
        )

    def check(self) -> bool:
        """Find the violations. False if the plan cannot be priced."""
        self._check_lanes()
        if self.violations:
            return False
        self._check_design()
        self._check_loads()
        self._check_products()
        self._check_demand()
        if self.network.single_source:
            self._check_sources()
        self._check_totals()
        return True

    def _report(self, wrong: Bools, explain: Callable[..., str]) -> None:
        """`explain` gets the position of a violation, which starts with its period and scenario."""
        cells = np.argwhere(wrong)
        for cell in map(tuple, cells[:_MOST_NAMED].tolist()):
            self.violations.append(self.network.when(*cell[:2]) + explain(cell))
        if len(cells) > _MOST_NAMED:
            self.violations.append(f"and {len(cells) - _MOST_NAMED:,} more like the last")

    def _site(self, site: int) -> str:
        return f"site {show(self.network.sites[site])}"

    def _customer(self, customer: int) -> str:
        return f"customer {show(self.network.customers[customer])}"

    def _check_lanes(self) -> None:
        network, (_, out, moved) = self.network, self.plan
        for flows, missing, name, size in (
            (out, np.isinf(network.outbound_cost[self.outbound_lanes]), self._customer, None),
            (moved, self.transfer_lanes < 0, self._site, len(network.sites)),
        ):
            shape = (*self.shipped.shape, size or len(network.customers))
            twice = repeats(np.ravel_multi_index(flows[:5], shape))
            for row in np.flatnonzero(missing | twice)[:_MOST_NAMED]:
                fault = "has no lane" if missing[row] else "is listed twice"
                self.violations.append(f"{self._flow(flows, row, name)} {fault}")

    def _flow(self, flows: Shipments, row: int, destination: Callable[[int], str]) -> str:
        network = self.network
        return (
            f"{network.when(flows.period[row], flows.scenario[row])}the flow"
            f"{network.of_product(flows.product[row])} from {self._site(flows.origin[row])} "
            f"to {destination(flows.destination[row])}"
        )

    def _check_design(self) -> None:
        network = self.network
        for period, is_open in enumerate(self.plan.design != CLOSED):
            faults = [
                f"{self._site(site)} is forced {words}"
                for wrong, words in (
                    (network.forced_open & ~is_open, "open, but is closed"),
                    (network.forced_closed & is_open, "closed, but is open"),
                )
                for site in np.flatnonzero(wrong).tolist()
            ]
            for count in network.counts:
                number = np.count_nonzero(is_open & count.members)
                if number < count.fewest:
                    faults.append(f"{number} {count.subject} are open, below {count.fewest:g}")
                if number > count.most:
                    faults.append(f"{number} {count.subject} are open, above {count.most:g}")
            self.violations += [network.when(period) + fault for fault in faults]

    def _at_level(self, by_level: Floats) -> Floats:
        """By period, scenario and site: the value of the site's level, or 0 if it is closed."""
        design = self.plan.design[:, None, :]
        return np.where(design == CLOSED, 0.0, np.take_along_axis(by_level, design, axis=2))

    def _check_loads(self) -> None:
        network, load = self.network, self.load
        most, least = self._at_level(network.most_load), self._at_level(network.least_load)

        def ships(at: tuple[int, int, int]) -> str:
            return f"{self._site(at[2])} ships a weight of {show(load[at])}"

        def too_much(at: tuple[int, int, int]) -> str:
            if self.plan.design[at[0], at[2]] == CLOSED:
                return f"{ships(at)}, but is not open"
            whole = most[at] == network.total_weight[at[:2]]
            return (
                f"{ships(at)}, above {'all demand' if whole else 'its capacity'}, {show(most[at])}"
            )

        self._report(load > most * FACTOR, too_much)
        self._report(
            load * FACTOR < least,
            lambda at: f"{ships(at)}, below its minimum throughput, {show(least[at])}",
        )

    def _check_products(self) -> None:
        network, shipped, received = self.network, self.shipped, self.received
        makes, handles = network.production_capacity, network.handling_capacity

        def ships(at: tuple[int, int, int, int]) -> str:
            return f"{self._site(at[2])} ships {show(shipped[at])}{network.of_product(at[3])}"

        def unbalanced(at: tuple[int, int, int, int]) -> str:
            return f"{ships(at)}, but receives {show(received[at])}"

        self._report(received > shipped * FACTOR, unbalanced)
        self._report(
            shipped > (received + makes) * FACTOR,
            lambda at: f"{unbalanced(at)} and can make {show(makes[at[2:]])}",
        )
        self._report(
            shipped > handles * FACTOR,
            lambda at: f"{ships(at)}, above its handling capacity, {show(handles[at[2:]])}",
        )

    def _check_demand(self) -> None:
        network, got = self.network, self.delivered
        self._report(
            (got > network.demand * FACTOR) | (got < network.firm_demand * (2 - FACTOR)),
            lambda at: (
                f"{self._customer(at[3])} gets {show(got[at])}{network.of_product(at[2])}, "
                f"but its demand is {show(network.demand[at])}"
            ),
        )

    def _check_sources(self) -> None:
        out, shape = self.plan.outbound, (*self.blocks, len(self.network.customers))
        first, last = np.full(shape, len(self.network.sites)), np.full(shape, -1)
        np.minimum.at(first, (out.period, out.scenario, out.destination), out.origin)
        np.maximum.at(last, (out.period, out.scenario, out.destination), out.origin)
        self._report(
            first < last,
            lambda at: (
                f"{self._customer(at[2])} needs a single source, "
                f"but is served by {self._site(first[at])} and {self._site(last[at])}"
            ),
        )

    def _weight_within(self, distance: float) -> Floats:
        network, out = self.network, self.plan.outbound
        near = network.distance[out.origin, out.destination] <= distance
        return out.totals(self.blocks, per_unit=network.weight[out.product] * near)

    def _check_totals(self) -> None:
        network = self.network
        for distance, share in network.service:
            self._check_service(distance, share)
        self._report(
            self.emissions > network.carbon_cap * FACTOR,
            lambda at: (
                f"emissions are {show(self.emissions[at])}, "
                f"above the carbon_cap of {show(network.carbon_cap)}"
            ),
        )

    def _check_service(self, distance: float, share: float) -> None:
        near, total = self._weight_within(distance), self.network.total_weight
        self._report(
            near * FACTOR < share * total,
            lambda at: (
                f"a share of {near[at] / total[at]:.7g} of the demanded weight is served from "
                f"within {show(distance)}, below the {show(share)} of table service"
            ),
        )

    def costs(self) -> dict[str, Floats]:
        network, (design, out, moved) = self.network, self.plan

        def priced(quantity: Floats, cost: Floats) -> Floats:
            return (quantity * np.where(np.isfinite(cost), cost, 0)).sum(axis=(2, 3))  # type: ignore[no-any-return]

        per_weight = np.where(design == CLOSED, 0.0, network.levels.unit_cost[design])
        throughput = (self.load * per_weight[:, None, :]).sum(axis=2)
        transfer_cost = network.transfers.cost[self.transfer_lanes]
        outbound_cost = network.outbound_cost[self.outbound_lanes]
        return {
            "production": priced(self.made, network.production_cost),
            "handling": priced(self.shipped, network.handling_cost) + throughput,
            "transfers": moved.totals(self.blocks, per_unit=transfer_cost),
            "outbound": out.totals(self.blocks, per_unit=outbound_cost),
            "unmet": priced(self.unmet, network.unmet_cost),
            "carbon": network.carbon_price * self.emissions,
        }

    def stats(self, cost: Floats) -> dict[str, Any]:
        """Loads are expected values. A period's cost is not discounted, but a scenario's is."""
        network, is_open = self.network, self.plan.design != CLOSED
        figures = {"unmet_demand": self.unmet.sum(axis=(2, 3)), "emissions": self.emissions}
        by_period = {name: own @ network.probability for name, own in figures.items()}
        stats: dict[str, Any] = {"open_sites": int(is_open.any(axis=0).sum())}
        stats |= {name: _rounded(own.sum()) for name, own in by_period.items()}
        stats["sites"] = self._site_rows()
        if network.periods != [""]:
            columns = {"open_sites": is_open.sum(axis=1), "cost": cost @ network.probability}
            stats["periods"] = _rows("period", network.periods, columns | by_period)
        if network.scenarios != [""]:
            columns = {"probability": network.probability, "cost": network.discount @ cost}
            columns |= {name: own.sum(axis=0) for name, own in figures.items()}
            stats["scenarios"] = _rows("scenario", network.scenarios, columns)
        return stats

    def _site_rows(self) -> Rows:
        network, design = self.network, self.plan.design
        load, capacity = network.probability @ self.load, network.levels.capacity[design]
        rows = (
            {
                "site": network.sites[site],
                "name": network.site_names[site],
                "level": network.levels.name[design[t, site]],
                "period": network.periods[t] or None,
                "load": _rounded(load[t, site]),
                "capacity": tidy(capacity[t, site]) if capacity[t, site] < math.inf else None,
            }
            for t, site in np.argwhere(design != CLOSED)
        )
        return [{name: cell for name, cell in row.items() if cell is not None} for row in rows]


def _rows(noun: str, ids: list[str], columns: Mapping[str, Floats]) -> Rows:
    return [
        {noun: label, **{name: _rounded(own[at]) for name, own in columns.items()}}
        for at, label in enumerate(ids)
    ]
