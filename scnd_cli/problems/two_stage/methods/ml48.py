"""ML48, from Ashtab (2016), section 5.4: M48 with a level for every non-empty set of levels.

    minimise    sum f_jt x_jt + sum g_kh q_kh + sum c_ij p_i y_ij + sum c_jk w_jk   (44)
    subject to  (28)-(31), (45), (46), (47), with y, w >= 0 and x, q binary

where t and h range over those sets, whose capacities and costs are the sums of their members'.

The symbols and the common constraints are in `two_stage/model.py`.
"""

import numpy as np

from scnd_cli.core.errors import NotApplicable
from scnd_cli.problems.two_stage.instance import TwoStageNetwork
from scnd_cli.problems.two_stage.model import AmiriModel, amiri_formulation
from scnd_cli.problems.two_stage.stacking import every_stack
from scnd_cli.solving.mip.bridge.model import Model

_MOST_STACKS = 250_000  # Each is a variable, and these take about half a gigabyte.


def build(model: Model, network: TwoStageNetwork) -> AmiriModel:
    tiers = network.levels, network.supplier_levels
    counts = [count for levels in tiers for count in np.bincount(levels.owner).tolist()]
    if sum(2**count - 1 for count in counts) > _MOST_STACKS:
        raise NotApplicable(
            f"with up to {max(counts)} levels at a place, the sets of levels number more than "
            f"{_MOST_STACKS:,}, and this model has a variable for each; use m51 or best"
        )
    return AmiriModel(model, network, fractions=False, stacks=every_stack).limit_inflow()


METHOD = amiri_formulation("m48, with a level for each set of levels", build, stacked=True)
