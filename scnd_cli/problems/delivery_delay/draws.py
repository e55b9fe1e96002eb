"""Random numbers for kernels, by SplitMix64. numpy's generators cost more than a move does."""

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Ints
from scnd_cli.solving.kernels.jit import kernel

Stream = NDArray[np.uint64]


def make_stream(rng: np.random.Generator) -> Stream:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@kernel
def uniform(stream: Stream) -> float:
    """From 0 up to, but not including, 1."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@kernel
def below(stream: Stream, count: int) -> int:
    return int(uniform(stream) * count)


@kernel
def take(stream: Stream, pool: Ints, count: int) -> int:
    """One of the first `count` in the pool. The others are then its first `count` - 1."""
    place = below(stream, count)
    taken, pool[place] = pool[place], pool[count - 1]
    return int(taken)
