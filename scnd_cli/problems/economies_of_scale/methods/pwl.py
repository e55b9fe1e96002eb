"""The piecewise linear model of Ashtab (2016), section 6.3, as convex combinations.

    minimise    sum f_j x_jl + sum V(D_jr) v_jr + sum p_i c_ji y_ji
    subject to  sum_j y_ji = 1                        for each i
                sum_l x_jl <= 1                       for each j
                sum_r v_jr = sum_l x_jl               for each j
                v_jr <= x_jr + x_j,r+1                for each j, r
                sum_r D_jr v_jr = sum_i p_i y_ji      for each j
                x, y binary, v >= 0

V is the operating plus the building cost, D_jr is breakpoint r, and v_jr its weight. x_jl chooses
the piece from breakpoint l - 1 to l, and only its two ends may have weight.
"""

from dataclasses import replace

import numpy as np
from pulp import lpSum

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats
from scnd_cli.families.location.feasibility import refuse_infeasible
from scnd_cli.families.location.solutions import write_service
from scnd_cli.families.location.variables import Shares, level_variables, limit_levels
from scnd_cli.problems.economies_of_scale.instance import ScaleNetwork
from scnd_cli.problems.economies_of_scale.model import PiecewiseOptions, largest_loads
from scnd_cli.problems.economies_of_scale.secants import Secants, curve, given_breakpoints
from scnd_cli.solving.mip.bridge.formulation import configurable_formulation
from scnd_cli.solving.mip.bridge.model import Model, Terms, weighted


class ConvexCombinationModel:
    """The model in which a site's load is a convex combination of two neighbouring breakpoints."""

    def __init__(self, model: Model, network: ScaleNetwork, options: PiecewiseOptions) -> None:
        breakpoints = given_breakpoints(network, options.breakpoints, largest_loads(model, network))
        self._network, self._secants = network, Secants.of(network, breakpoints)
        pieces, ends = self._secants.levels, np.array(breakpoints)
        self._chosen = level_variables(model, "x", pieces, binary=True)
        self._weight = model.variables("v", np.ndindex(ends.shape))
        limit_levels(model, self._chosen, pieces, network)
        self._shares = shares = Shares(model, network)
        for site, own in enumerate(ends):
            chosen = self._chosen.at(pieces.of(site))
            weights = self._weight[site * len(own) : (site + 1) * len(own)]
            model.add(lpSum(weights) == lpSum(chosen))
            for end, weight in enumerate(weights):
                model.add(weight <= lpSum(chosen[max(0, end - 1) : end + 1]))
            if own[-1] > 0 or shares.loads[site].keys():
                model.add(weighted(weights, own / shares.unit) == shares.loads[site])
        shares.link_tiny_demands(model, self._chosen, pieces)
        fixed = weighted(self._chosen, network.levels.fixed_cost[pieces.owner])
        model.minimise(fixed + weighted(self._weight, curve(network, ends.ravel())) + shares.cost)

    def decisions(self) -> dict[str, Terms]:
        return self._shares.decisions(self._chosen, self._secants.levels)

    def decode(self, point: Floats) -> Solution | None:
        design = self._shares.decode(
            point, self._secants.levels.owner[point[self._chosen.span] > 0.5]
        )
        return write_service(self._network, design) if design else None

    def encode(self, solution: Solution, point: Floats) -> None:
        design, pieces = self._secants.read(solution), self._secants.levels
        site = pieces.owner[design.levels]
        load = self._shares.encode(design, point)[site] * self._shares.unit
        start, end = self._secants.start[design.levels], pieces.capacity[design.levels]
        along = (load - start) / np.where(end > start, end - start, np.inf)
        point[self._chosen.span][design.levels] = 1.0
        first = design.levels + site  # Each site has one more breakpoint than pieces.
        point[self._weight.span][first], point[self._weight.span][first + 1] = 1 - along, along


METHOD = replace(
    configurable_formulation(
        "Ashtab's piecewise linear model",
        ConvexCombinationModel,
        refuse_infeasible,
        PiecewiseOptions,
        extendable=True,
    ),
    kind="heuristic",
)
