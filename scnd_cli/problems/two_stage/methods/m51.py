"""M51, from Ashtab (2016), section 5.3: M48 without (30) and (31), so that levels stack.

    minimise    sum f_jt x_jt + sum g_kh q_kh + sum c_ij p_i y_ij + sum c_jk w_jk   (44)
    subject to  (28), (29), (45), (46), (47), with y, w >= 0 and x, q binary

The symbols and the common constraints are in `two_stage/model.py`.
"""

from scnd_cli.problems.two_stage.instance import TwoStageNetwork
from scnd_cli.problems.two_stage.model import AmiriModel, amiri_formulation
from scnd_cli.solving.mip.bridge.model import Model


def build(model: Model, network: TwoStageNetwork) -> AmiriModel:
    return AmiriModel(model, network, fractions=False, one_level=False).limit_inflow()


METHOD = amiri_formulation("m48, with any number of levels at a place", build, stacked=True)
