"""The model of Ashtab (2016), section 3.3, as printed.

With sites j, levels t and customers i:

    minimise    sum f_jt x_jt + sum v_jt z_jt + sum p_i c_ji y_ji      (27)
    subject to  sum_t x_jt <= 1                  for each j            (19)
                sum_j y_ji = 1                   for each i            (20)
                z_jt <= b_jt x_jt                for each j, t         (23)
                sum_t z_jt = sum_i p_i y_ji      for each j            (24)
                x binary, y >= 0, z >= 0

x_jt builds a level of capacity b_jt, fixed cost f_jt and unit cost v_jt; z_jt is what it ships;
y_ji is the share of the demand p_i that j serves, at the inbound and outbound cost c_ji a unit.
Single sourcing makes y binary, and a forbidden lane has no y.
"""

from scnd_cli.families.location.feasibility import refuse_infeasible
from scnd_cli.families.location.model import LevelModel
from scnd_cli.solving.mip.bridge.formulation import formulation

METHOD = formulation(
    "Ashtab's (19)-(27), as printed", LevelModel, refuse_infeasible, extendable=True
)
