"""Compiles every kernel of the search, or loads it from the cache, by using it on a toy."""

import numpy as np

from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.problems.delivery_delay.search.diving import rounded
from scnd_cli.problems.delivery_delay.search.polishing import Polisher
from scnd_cli.problems.delivery_delay.search.relaxation import Effort, Relaxation
from scnd_cli.solving.kernels.jit import compiled_apart


@compiled_apart
def warm_up() -> None:
    data = Arrays(
        demand=np.ones(2),
        unit_cost=np.ones((2, 2)),
        allowed=np.ones((2, 2), dtype=bool),
        capacity=np.array([[0.0, 2.0]] * 2),
        fixed=np.array([[0.0, 1.0]] * 2),
        level=np.array([[-1, 0], [-1, 1]]),
        supply=np.full(2, 2.0),
        starts=np.zeros((2, 2, 1)),
        rates=np.ones((2, 2, 1)),
    )
    relaxation = Relaxation(data, lambda: None)
    mean = relaxation.solve(relaxation.root(), Effort(1, 1), 9.0)
    Polisher(data, np.random.default_rng(0), lambda: None).polish(rounded(data, mean), 5.0, 1)
