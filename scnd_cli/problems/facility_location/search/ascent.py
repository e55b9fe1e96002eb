"""The compiled loop that raises the bound which relaxes 'serve every customer'."""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats
from scnd_cli.solving.kernels.choice import Choice
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.pricing import Pricing, add_shares, best_choice, set_prices
from scnd_cli.solving.kernels.volume import BOUND, DONE, Volume, advance


class Averages(NamedTuple):
    """Of the relaxation's solutions, which tend to the solution of its linear programme."""

    options: Floats  # By site and option.
    shares: Floats  # By site and customer; kept under single sourcing only.
    violation: Floats  # Scratch.


@kernel
def ascend(
    pricing: Pricing,
    choice: Choice,
    volume: Volume,
    averages: Averages,
    iterations: int,
    cutoff: float,
    margin: float,
) -> None:
    """Iterate until the bound reaches the cutoff. Steps aim `margin` beyond it."""
    violation = averages.violation
    for _ in range(iterations):
        set_prices(pricing, choice, volume.trial)
        bound, mix = best_choice(pricing, choice)
        for i in range(len(violation)):
            bound += pricing.demand[i] * volume.trial[i]
            violation[i] = 1.0
        for j in range(len(choice.allowed)):
            _add_site(pricing, choice, j, mix, -1.0, violation)
        best = max(bound, volume.state[BOUND])
        target = min(cutoff, best + 0.1 * abs(best) + 100 * margin) + margin
        weight = advance(volume, bound, violation, target)
        for j in range(len(choice.allowed)):
            for option in range(choice.allowed.shape[1]):
                averages.options[j, option] *= 1 - weight
            averages.options[j, choice.picks[0, j]] += weight * mix
            averages.options[j, choice.picks[1, j]] += weight * (1 - mix)
            if averages.shares.shape[1]:
                for i in range(averages.shares.shape[1]):
                    averages.shares[j, i] *= 1 - weight
                _add_site(pricing, choice, j, mix, weight, averages.shares[j])
        if best >= cutoff or best == np.inf:
            volume.state[DONE] = 1
        if volume.state[DONE]:
            return


@kernel
def _add_site(
    pricing: Pricing, choice: Choice, j: int, mix: float, weight: float, total: Floats
) -> None:
    first, second = choice.picks[0, j], choice.picks[1, j]
    if first > 0:
        add_shares(pricing, j, first, weight * (1.0 if first == second else mix), total)
    if second > 0 and second != first:
        add_shares(pricing, j, second, weight * (1 - mix), total)
