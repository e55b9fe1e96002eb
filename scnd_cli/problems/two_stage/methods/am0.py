"""AM0, Amiri's model as Ashtab (2016) states it in section 4.2.

    minimise    sum f_jt x_jt + sum g_kh q_kh + sum c_ij p_i y_ij + sum c_jk b_jt u_jkt
    subject to  (28)-(33), with y, u >= 0 and x, q binary

Nothing ties u_jkt to the level that is built, so some optima have u > 1, or u on another level.

The symbols and the common constraints are in `two_stage/model.py`.
"""

from scnd_cli.problems.two_stage.instance import TwoStageNetwork
from scnd_cli.problems.two_stage.model import AmiriModel, amiri_formulation
from scnd_cli.solving.mip.bridge.model import Model


def build(model: Model, network: TwoStageNetwork) -> AmiriModel:
    return AmiriModel(model, network, fractions=True)


METHOD = amiri_formulation("Amiri's model, (28)-(35)", build, stacked=False)
