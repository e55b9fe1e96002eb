"""The model of Azad and Ameli (2008), section 2.

With suppliers i, sites j and their levels n, customers k, and steps p:

    U_jn    build level n, of capacity b_jn, at the cost F_jn
    Y_jk    j serves all of the demand D_k, at m_jk a unit, in the time t_jk against the due u_k
    XB_ijp  the shipment from i to j lies in step p, from LB_ijp to UB_ijp, at C_ijp a unit
    X_ijp   its quantity if so

    minimise    sum F_jn U_jn + sum C_ijp X_ijp + sum (m_jk + S max(0, t_jk - u_k)) D_k Y_jk   (1)
    subject to  sum_j Y_jk = 1                             for each k        (2)
                sum_n U_jn <= 1                            for each j        (3)
                sum_k D_k Y_jk = sum_ip X_ijp              for each j        (4)
                sum_ip X_ijp <= sum_n b_jn U_jn            for each j        (5)
                sum_jp X_ijp <= V_i                        for each i        (6)
                sum_p XB_ijp <= 1                          for each i, j     (7)
                LB_ijp XB_ijp <= X_ijp <= UB_ijp XB_ijp    for each i, j, p  (8), (9)

UB is the next step's start, or total demand. On a breakpoint the cheaper of two steps wins.
When the model is solved, (5), (6) and (9) have the checker's allowance.
"""

from dataclasses import replace

import numpy as np
from pulp import lpSum

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Rows
from scnd_cli.core.tolerances import CHECK_TOLERANCE, PROOF_TOLERANCE
from scnd_cli.families.location.solutions import read_service, write_levels
from scnd_cli.families.location.variables import Shares, groups, level_variables, limit_levels
from scnd_cli.problems.delivery_delay.arrays import Arrays, make_arrays
from scnd_cli.problems.delivery_delay.feasibility import refuse_infeasible
from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.problems.delivery_delay.plans import read_plan, steps_reached, write_plan
from scnd_cli.solving.kernels.toys import transport_toy
from scnd_cli.solving.mip.bridge.formulation import formulation
from scnd_cli.solving.mip.bridge.model import Model, Terms, listed, weighted


def _can_nearly_tie(data: Arrays) -> bool:
    """Whether a shipment could miss a breakpoint by less than a solver's default tolerances.

    Its presolve would then decide whether the step is reached. Small whole numbers cannot.
    """
    quantities = np.concatenate([data.demand, data.supply, data.starts.ravel()])
    whole = (quantities == quantities.round()).all() and data.demand.sum() * CHECK_TOLERANCE < 0.5
    return bool(np.isfinite(data.starts[:, :, 1:]).any() and not whole)


class AzadModel:
    """The model in PuLP, and the translation between its points and solutions."""

    def __init__(self, model: Model, network: DelayNetwork) -> None:
        self._network, self._data = network, make_arrays(network)
        model.tight_tolerances = _can_nearly_tie(self._data)
        self.u = level_variables(model, "u", network.levels, binary=True)
        self._shares = shares = Shares(model, network)  # (2)
        limit_levels(model, self.u, network.levels, network)  # (3)
        usable = np.isfinite(self._data.rates) & network.buildable[:, None, None]
        self._steps = site, supplier, step = np.nonzero(usable)
        labels = list(map(tuple, np.column_stack([supplier, site, step]).tolist()))
        self.x, self.xb = model.variables("x", labels), model.variables("xb", labels, binary=True)
        self._limit_places(model)
        self._limit_steps(model)
        shares.link_tiny_demands(model, self.u, network.levels)
        inbound = weighted(self.x, self._data.rates[self._steps] * shares.unit)
        model.minimise(weighted(self.u, network.levels.fixed_cost) + inbound + shares.cost)  # (1)

    def _limit_places(self, model: Model) -> None:
        network, unit, (site, supplier, _) = self._network, self._shares.unit, self._steps
        room = model.whole_capacity(network.capacity, network.demand) / unit
        for j, own in enumerate(groups(site, len(network.sites))):
            if own:
                inflow, levels = lpSum(self.x.at(own)), network.levels.of(j)
                model.add(self._shares.loads[j] == inflow)  # (4)
                model.add(inflow <= weighted(self.u.at(levels), room[levels]))  # (5)
        for i, own in enumerate(groups(supplier, len(network.suppliers))):
            if own:
                model.add_capacity(lpSum(self.x.at(own)), float(self._data.supply[i] / unit))  # (6)

    def _limit_steps(self, model: Model) -> None:
        data, unit, (site, supplier, _) = self._data, self._shares.unit, self._steps
        for own in groups(site * len(data.supply) + supplier, data.rates[:, :, 0].size):
            if own:
                model.add(lpSum(self.xb.at(own)) <= 1)  # (7)
        ends = np.pad(data.starts[:, :, 1:], ((0, 0), (0, 0), (0, 1)), constant_values=np.inf)
        upper = ends[self._steps].clip(max=data.demand.sum()) / unit
        lower = data.starts[self._steps] / unit
        for x, xb, low, high in zip(self.x, self.xb, lower.tolist(), upper.tolist(), strict=True):
            model.add(x <= high * xb)  # (8)
            model.add_capacity(low * xb, x)  # (9)

    def decisions(self) -> dict[str, Terms]:
        return self._shares.decisions(self.u, self._network.levels) | {"level": listed(self.u)}

    def sites_at(self, point: Floats) -> Rows:
        built = np.flatnonzero(point[self.u.span] > 0.5)
        return write_levels("site", self._network.sites, self._network.levels, built)

    def decode(self, point: Floats) -> Solution | None:
        from scnd_cli.problems.delivery_delay.completion import PlanCompleter  # Needs numba.

        data, shares = self._data, self._shares
        lanes, flows = (shares.site, shares.customer), point[self.x.span] * shares.unit
        reaches, slack = point[self.xb.span], 1 + CHECK_TOLERANCE / 100
        short = (reaches > 0.5) & (flows * slack < data.starts[self._steps])
        over = np.bincount(self._steps[1], flows, len(data.supply)) > data.supply * slack
        # A point that uses the checker's allowance is one that was not worth easing.
        completer = PlanCompleter(data, 0.0 if short.any() or over.any() else PROOF_TOLERANCE)
        plan = completer.from_point(lanes, point[shares.y.span], self._steps, reaches, flows)
        return None if plan is None else write_plan(self._network, data, plan)

    def encode(self, solution: Solution, point: Floats) -> None:
        design = read_service(self._network, solution)
        self._shares.encode(design, point)
        point[self.u.span][design.levels] = 1.0
        flow, lanes = read_plan(self._network, self._data, solution).flow, self._steps[:2]
        taken = (steps_reached(self._data, flow)[lanes] == self._steps[2]) & (flow[lanes] > 0)
        point[self.xb.span] = taken
        point[self.x.span] = taken * flow[lanes] / self._shares.unit


_FORMULATION = formulation(
    "The paper's model, (1)-(11)", AzadModel, refuse_infeasible, extendable=True
)
METHOD = replace(_FORMULATION, toys=(transport_toy,))
