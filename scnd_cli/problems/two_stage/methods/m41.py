"""M41, the extended model of Ashtab (2016), section 4.4: AM0 without its inconsistent optima.

    minimise    sum f_jt x_jt + sum g_kh q_kh + sum c_ij p_i y_ij + sum c_jk b_jt u_jkt
    subject to  (28)-(33), with y, u >= 0 and x, q binary
                sum_k u_jkt <= x_jt           for each j, t  (40)

The symbols and the common constraints are in `two_stage/model.py`.
"""

from scnd_cli.problems.two_stage.instance import TwoStageNetwork
from scnd_cli.problems.two_stage.model import AmiriModel, amiri_formulation
from scnd_cli.solving.mip.bridge.model import Model


def build(model: Model, network: TwoStageNetwork) -> AmiriModel:
    return AmiriModel(model, network, fractions=True).link_fractions_to_levels()


METHOD = amiri_formulation("am0, with (40) tying inflow to the level built", build, stacked=False)
