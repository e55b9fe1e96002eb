"""The cheapest plan so far, and handing it to the run."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.tables import Bools, Ints
from scnd_cli.problems.quantity_discount.design import Design, write_design
from scnd_cli.problems.quantity_discount.greedy import distribute
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.problems.quantity_discount.search.market import Market
from scnd_cli.problems.quantity_discount.search.operations import Operation, Operations


@dataclass(frozen=True)
class Plan:
    opening: Ints
    operations: list[Operation]
    cost: float

    @property
    def open_sites(self) -> int:
        return int(np.count_nonzero(self.opening < len(self.operations)))


class Incumbent:
    def __init__(self, network: DiscountNetwork, market: Market, context: Context) -> None:
        self._network, self._market, self._context = network, market, context
        self.operations = Operations(market, context.check_clock)
        self.plan = self._handed_in = Plan(np.zeros(0, dtype=np.int64), [], np.inf)

    @property
    def cutoff(self) -> float:
        """The checker's cost, so that no error of the search's own can cut off a better plan."""
        return np.inf if self._context.objective is None else self._context.objective

    def fixed_cost(self, opening: Ints) -> float:
        return float(self._market.opening[np.arange(len(opening)), opening].sum())

    def consider(self, opening: Ints, operations: list[Operation]) -> Plan:
        plan = Plan(opening, operations, self.fixed_cost(opening) + sum(o.cost for o in operations))
        if plan.cost < self.plan.cost * (1 - 1e-12):
            self.plan = plan
        return plan

    def try_opening(self, opening: Ints, lines: Bools | None = None) -> Plan:
        """`lines`, by period, are where the search for purchases also starts from."""
        like = dict(enumerate(self.plan.operations))
        periods = range(len(self._market.demand))
        found = [self.operations.exact(t, opening <= t, like.get(t)) for t in periods]
        if lines is not None:
            found = [
                self.operations.with_lines(t, opening <= t, own) for t, own in enumerate(lines)
            ]
        return self.consider(opening, found)

    def hand_in(self) -> None:
        """Checking takes time, so the search calls this between spells of work."""
        if self.plan is not self._handed_in:
            self._handed_in = self.plan
            lines = np.zeros(self._market.capacity.shape, dtype=np.int64)
            for own, operation in zip(lines, self.plan.operations, strict=True):
                own[operation.sites] = operation.line
            self.offer(self.plan.opening, lines)

    def offer(self, opening: Ints, lines: Ints) -> None:
        """The best flows for these sites on these lines, which are by period and site."""
        market, sites = self._market, np.arange(len(opening))
        outbound = np.zeros((len(lines), *market.cost.shape))
        inbound = np.zeros((len(lines), *self._network.inbound.shape))
        for t, line in enumerate(lines):
            cost = market.cost + market.landed[line, sites][:, None]
            flows = distribute(
                cost, market.demand[t], market.capacity[t] * (opening <= t), lambda: None
            )
            if flows is None:
                return
            outbound[t] = flows
            inbound[t, market.supplier[line, sites], sites] = flows.sum(axis=1)
        self._context.offer(write_design(self._network, Design(opening, outbound, inbound)))
