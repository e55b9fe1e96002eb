"""The random generator of the kernels, SplitMix64. numpy's costs more than a move does."""

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Ints
from scnd_cli.solving.kernels.jit import inlined_kernel

Stream = NDArray[np.uint64]  # The generator's state: one number.


def make_stream(rng: np.random.Generator) -> Stream:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@inlined_kernel
def random_bits(stream: Stream) -> int:
    """63 random bits."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1)))


@inlined_kernel
def uniform(stream: Stream) -> float:
    """From 0 up to, but not including, 1."""
    return (random_bits(stream) >> 10) * 2.0**-53


@inlined_kernel
def below(stream: Stream, count: int) -> int:
    return int(uniform(stream) * count)


@inlined_kernel
def take(stream: Stream, pool: Ints, count: int) -> int:
    """One of the first `count` in the pool. The others are then its first `count` - 1."""
    place = below(stream, count)
    taken, pool[place] = pool[place], pool[count - 1]
    return int(taken)
