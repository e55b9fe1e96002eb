"""Toys for methods that call a solver, which should not run before the clock starts."""

import numpy as np


def transport_toy() -> None:
    from scnd_cli.solving.kernels.transport import solve_transport  # Late, as it imports numba.

    solve_transport(np.ones((1, 1)), np.ones(1), np.ones(1))
