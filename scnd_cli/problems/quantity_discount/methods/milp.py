"""The exact model of Emirhüseyinoğlu (2017), section 4.1.

    minimise    sum (K_id + p_id a_i,d-1) y_idl + p_id q_idl + c1_ij x1_ijl + c2_jm x2_jml
                + (F_j + o_j (L - l + 1)) t_jl                                      (1)
    subject to  Q_il = sum_d (q_idl + a_i,d-1 y_idl) = sum_j x1_ijl                 (2), (5)
                q_idl <= (a_id - a_i,d-1) y_idl,  sum_d y_idl <= 1                  (3), (4), (9)
                sum_i x1_ijl <= C_j (t_j1 + ... + t_jl),  sum_l t_jl <= 1           (6), (10)
                sum_j x2_jml = demand_ml,  sum_i x1_ijl = sum_m x2_jml              (7), (8)

y_idl says that supplier i's total in period l lies in its price step d, which runs from a_i,d-1 to
a_id, and q_idl is how far. t_jl says that site j opens in period l. The rows are in `model.py`.
"""

from dataclasses import replace

import numpy as np

from scnd_cli.core.errors import Infeasible
from scnd_cli.core.method import Context
from scnd_cli.problems.quantity_discount.feasibility import refuse_infeasible, screen
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.problems.quantity_discount.model import ExactModel, Units
from scnd_cli.solving.mip.bridge.formulation import FormulationOptions, formulation
from scnd_cli.solving.mip.bridge.model import Model


def build(model: Model, network: DiscountNetwork) -> ExactModel:
    suppliers = np.ones(len(network.suppliers), dtype=bool)
    exact = ExactModel(
        network, ~network.forced_closed, suppliers, Units.of(network, scale_money=False)
    )
    exact.model.write_into(model)
    exact.columns = model.columns
    return exact


def solve(network: DiscountNetwork, options: FormulationOptions, context: Context) -> None:
    """Feasibility is a matter of one flow per period, so the screen can check the solver's word."""
    try:
        _FORMULATION.solve(network, options, context)
    except Infeasible:
        screen(network)
        context.explain("no proof: the solver calls the model infeasible, but no period is short")


_FORMULATION = formulation("The thesis's exact model", build, refuse_infeasible, extendable=True)
METHOD = replace(_FORMULATION, solve=solve)
