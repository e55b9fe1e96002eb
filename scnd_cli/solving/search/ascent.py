"""The dual ascent that raises a node's Lagrangian bound, in slices between looks at the clock."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from scnd_cli.solving.kernels.volume import BOUND, DONE, STEPS, Volume
from scnd_cli.solving.search.node_solver import Node
from scnd_cli.solving.search.threads import SearchThreads

_SLICE_SECONDS, _LONGEST_SLICE = 0.03, 128


@dataclass(frozen=True)
class AscentLimits:
    """How hard one dual ascent tries."""

    iterations: int
    patience: int  # Failures in a row before the steps shrink.
    largest_step: float = 1.0  # The most that the first step aims to gain, as a share of the bound.


class DualAscent:
    """The loop of the volume algorithm, for one thread."""

    def __init__(self, threads: SearchThreads) -> None:
        self._threads = threads
        self._per_slice = 1
        self.iterations = 0  # So far.

    def run(
        self,
        node: Node,
        volume: Volume,
        iterations: int,
        iterate: Callable[[int], None],
        constant: float = 0.0,
    ) -> None:
        """Raise the node's bound to the volume's plus `constant`, in at most so many iterations.

        `iterate(count)` makes up to `count` of them, without the lock. Slices are timed, so where
        one ends must change no result.
        """
        state = volume.state
        last = int(state[STEPS]) + iterations
        while not state[DONE] and (done := int(state[STEPS])) < last:
            self._threads.check_clock()
            with self._threads.unlocked():
                began, count = time.perf_counter(), min(last - done, self._per_slice)
                iterate(count)
                fitting = count * _SLICE_SECONDS / max(time.perf_counter() - began, 1e-6)
            self._per_slice = max(1, min(2 * self._per_slice, _LONGEST_SLICE, int(fitting)))
            self.iterations += int(state[STEPS]) - done
            node.bound = max(node.bound, float(state[BOUND]) + constant)
