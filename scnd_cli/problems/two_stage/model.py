"""The parts from which Ashtab's six formulations are put together.

With customers i, sites j and their levels t, and suppliers k and their levels h:

    x_jt, q_kh   build a level, of capacity b_jt or e_kh
    y_ij         the share of the demand p_i that j serves
    w_jk         the quantity from k to j; or instead
    u_jkt        that quantity as a fraction of b_jt, so that w_jk stands for sum_t b_jt u_jkt

Every model minimises the fixed costs of x and q plus the transport costs of y and w, and has

    sum_j y_ij = 1                            for each i     (28)
    sum_i p_i y_ij <= sum_t b_jt x_jt         for each j     (29)
    sum_i p_i y_ij <= sum_k w_jk              for each j     (32), (38), (45)
    sum_j w_jk <= sum_h e_kh q_kh             for each k     (33), (39), (46)

and all but `m51` have

    sum_t x_jt <= 1, sum_h q_kh <= 1          for each j, k  (30), (31)
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from pulp import lpSum

from scnd_cli.core.errors import NotApplicable
from scnd_cli.core.method import Method
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats
from scnd_cli.families.location.variables import Shares, groups, level_variables, limit_levels
from scnd_cli.families.network.levels import Levels
from scnd_cli.problems.two_stage.feasibility import refuse_infeasible
from scnd_cli.problems.two_stage.instance import TwoStageNetwork
from scnd_cli.problems.two_stage.solutions import read_design, write_design
from scnd_cli.problems.two_stage.stacking import Stacks, singly
from scnd_cli.solving.mip.bridge.formulation import formulation
from scnd_cli.solving.mip.bridge.model import Model, Terms, listed, summed, weighted
from scnd_cli.solving.mip.repair import clean_shares

_LARGEST_CAPACITY = 10  # Times total demand. More only strains the solver's tolerances.


class AmiriModel:
    """The variables, rows and objective that all of Ashtab's two-stage formulations have."""

    def __init__(
        self,
        model: Model,
        network: TwoStageNetwork,
        *,
        fractions: bool,
        one_level: bool = True,
        stacks: Callable[[Levels], Stacks] = singly,
    ) -> None:
        """With `fractions` the inbound variables are u, and otherwise w."""
        self._model, self._network = model, network
        self._sites, self._plants = stacks(network.levels), stacks(network.supplier_levels)
        sites, plants = self._sites.levels, self._plants.levels
        self.built = level_variables(model, "x", sites, binary=True)
        self.plants_built = level_variables(model, "q", plants, binary=True)
        self._shares = shares = Shares(model, network)
        self._add_inbound(fractions=fractions)
        limit_levels(model, self.built, sites, network, one_level=one_level)
        limit_levels(model, self.plants_built, plants, None, one_level=one_level)
        self._capacity = self._capacities(self.built, sites, len(network.sites))
        self._inflow = self._totals(self._site, len(network.sites))
        outflow = self._totals(self._supplier, len(network.suppliers))
        supply = self._capacities(self.plants_built, plants, len(network.suppliers))
        self._within(shares.loads, self._capacity)
        for load, inflow in zip(shares.loads, self._inflow, strict=True):
            if load.keys():
                model.add(load <= inflow)
        self._within(outflow, supply)
        shares.link_tiny_demands(model, self.built, sites)
        rates = network.inbound[self._supplier, self._site] * self._size * shares.unit
        fixed = weighted(self.built, sites.fixed_cost) + weighted(
            self.plants_built, plants.fixed_cost
        )
        model.minimise(fixed + weighted(self.flow, rates) + shares.cost)

    def _add_inbound(self, *, fractions: bool) -> None:
        """Each variable has a supplier, a site, a level if it is a u, and the quantity of its 1."""
        sites, plants = self._sites.levels, self._plants.levels
        usable = np.isfinite(self._network.inbound.T)
        usable &= np.isin(np.arange(usable.shape[1]), plants.owner)
        owner = sites.owner if fractions else np.unique(sites.owner)
        self._level, self._supplier = np.nonzero(usable[owner])
        self._site, self._fractions = owner[self._level], fractions
        indices = [self._site, self._supplier]
        self._size = np.ones(len(self._site))
        if fractions:
            indices.append(self._level - np.searchsorted(owner, self._site))
            self._size = self._scaled(sites)[self._level]
        labels = map(tuple, np.column_stack(indices).tolist())
        self.flow = self._model.variables("u" if fractions else "w", labels)

    def _scaled(self, levels: Levels) -> Floats:
        total = float(self._network.demand.sum())
        return (
            np.where(levels.capacity > _LARGEST_CAPACITY * total, total, levels.capacity)
            / self._shares.unit
        )

    def _capacities(self, built: Any, levels: Levels, places: int) -> list[Any]:
        capacity = self._scaled(levels)
        return [weighted(built.at(own), capacity[own]) for own in groups(levels.owner, places)]

    def _totals(self, place: Any, places: int) -> list[Any]:
        return [weighted(self.flow.at(own), self._size[own]) for own in groups(place, places)]

    def _within(self, loads: list[Any], capacities: list[Any]) -> None:
        for load, capacity in zip(loads, capacities, strict=True):
            if load.keys():  # Else nothing can flow there.
                self._model.add_capacity(load, capacity)

    def link_fractions_to_levels(self) -> "AmiriModel":
        """(40)."""
        self._within(
            [lpSum(self.flow.at(own)) for own in groups(self._level, len(self.built))], self.built
        )
        return self

    def limit_inflow(self) -> "AmiriModel":
        """(47)."""
        self._within(self._inflow, self._capacity)
        return self

    def decisions(self) -> dict[str, Terms]:
        """An added rule could make a surplus pay, which the checker forbids. So does this now."""
        shares, shape = self._shares, self._network.inbound.shape
        for load, inflow in zip(shares.loads, self._inflow, strict=True):
            if inflow.keys():
                self._model.add(inflow <= load)
        sizes = (self._size * shares.unit).tolist()
        inbound = [size * flow for size, flow in zip(sizes, self.flow, strict=True)]
        plants = self._plants.levels.owner.tolist()
        return shares.decisions(self.built, self._sites.levels) | {
            "level": listed(self.built),
            "supplier_open": summed(shape[:1], self.plants_built, plants),
            "inbound": summed(shape, inbound, self._supplier.tolist(), self._site.tolist()),
        }

    def decode(self, point: Floats) -> Solution | None:
        """These models let a site receive more than it ships. The surplus is trimmed."""
        network = self._network
        design = self._shares.decode(
            point, self._sites.expand(np.flatnonzero(point[self.built.span] > 0.5))
        )
        if design is None:
            return None
        plants = self._plants.expand(np.flatnonzero(point[self.plants_built.span] > 0.5))
        load = design.load(network.demand, len(network.sites))
        inbound = np.zeros(network.inbound.shape)
        np.add.at(
            inbound,
            (self._supplier, self._site),
            point[self.flow.span] * self._size * self._shares.unit,
        )
        capacity = network.supplier_levels.capacity_of(plants, len(network.suppliers))
        shares = clean_shares(
            inbound / np.where(load, load, np.inf), load, capacity, network.inbound
        )
        if shares is None:
            return None
        return write_design(network, replace(design, supplier_levels=plants, inbound=shares * load))

    def encode(self, solution: Solution, point: Floats) -> None:
        design = read_design(self._network, solution)
        self._shares.encode(design, point)
        point[self.built.span][self._sites.find(design.levels)] = 1.0
        point[self.plants_built.span][self._plants.find(design.supplier_levels)] = 1.0
        flow = design.inbound[self._supplier, self._site] / self._shares.unit
        if self._fractions:
            flow *= point[self.built.span][self._level] / np.where(self._size, self._size, np.inf)
        point[self.flow.span] = flow


def amiri_formulation(
    summary: str, build: Callable[[Model, TwoStageNetwork], AmiriModel], *, stacked: bool
) -> Method:
    """Stacking makes another problem, and a model of the one says nothing of the other."""

    def screen(network: TwoStageNetwork) -> None:
        if network.stacked != stacked:
            others = "am0, am1, m41 or m48" if stacked else "m51 or ml48"
            wanted = str(stacked).lower()
            raise NotApplicable(f"this model is for stack_levels={wanted}; use {others}")
        refuse_infeasible(network)

    method = formulation(summary, build, screen, extendable=not stacked)
    return replace(method, requires={"stack_levels": stacked})
