"""M48, from Ashtab (2016), section 5.2: M41 with w_jk for sum_t b_jt u_jkt.

    minimise    sum f_jt x_jt + sum g_kh q_kh + sum c_ij p_i y_ij + sum c_jk w_jk   (44)
    subject to  (28)-(31), (45), (46), with y, w >= 0 and x, q binary
                sum_k w_jk <= sum_t b_jt x_jt    for each j  (47)

The symbols and the common constraints are in `two_stage/model.py`.
"""

from scnd_cli.problems.two_stage.instance import TwoStageNetwork
from scnd_cli.problems.two_stage.model import AmiriModel, amiri_formulation
from scnd_cli.solving.mip.bridge.model import Model


def build(model: Model, network: TwoStageNetwork) -> AmiriModel:
    return AmiriModel(model, network, fractions=False).limit_inflow()


METHOD = amiri_formulation("m41 in quantities instead of fractions", build, stacked=False)
