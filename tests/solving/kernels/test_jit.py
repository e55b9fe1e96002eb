"""How kernels call each other, and how named tuples reach them."""

from typing import NamedTuple

import numba
import numpy as np

from scnd_cli.solving.kernels.by_reference import Reference
from scnd_cli.solving.kernels.jit import kernel


class Pair(NamedTuple):
    count: int
    values: np.ndarray


class Mixed(NamedTuple):
    flag: bool
    narrow: np.float32
    pair: Pair
    strided: np.ndarray
    records: np.ndarray


class Outer(NamedTuple):
    out: np.ndarray
    first: Mixed
    scale: float
    second: Mixed
    shape: tuple


@kernel
def _total(mixed: Mixed, extra: int) -> float:
    arrays = mixed.pair.values[mixed.pair.count] + mixed.strided[1, 1] + mixed.records[1].cost
    return (mixed.narrow + arrays + extra) * (1 if mixed.flag else -1)


@kernel
def _both(outer: Outer, extra: int) -> float:
    return _total(outer.first, 0) + outer.scale * _total(outer.second, extra)


@kernel
def _write(outer: Outer) -> None:
    outer.out[0] = _both(outer, outer.shape[1])


def mixed(flag, base):
    records = np.array([(0, 0), (7, 1000 * base)], [("stop", np.int16), ("cost", float)])
    strided = (100.0 * base * np.arange(12).reshape(3, 4))[::2, ::3]
    return Mixed(flag, np.float32(base / 2), Pair(2, base * np.arange(3)), strided, records)


def test_every_kind_of_field_arrives_and_a_constant_compiles_nothing_anew(monkeypatch):
    monkeypatch.setattr(_write, "entry", numba.njit(_nrt=False)(_write.py_func))  # Not cached.
    outer = Outer(np.zeros(1), mixed(True, 1), 10.0, mixed(False, 2), (3, 4))
    assert isinstance(numba.typeof(outer), Reference)
    _write(outer)
    assert outer.out[0] == 2102.5 - 10 * (4205 + 4)
    _write(outer._replace(first=mixed(False, 2), scale=0.0))
    assert outer.out[0] == -4205
    assert len(_total.callee.signatures) == 1


def test_a_kernel_within_another_gets_no_machine_code_of_its_own():
    twice = kernel(lambda x: 2 * x)
    assert numba.njit(lambda x: twice(x) + 1)(3) == 7
    (compiled,) = twice.callee.overloads.values()
    assert not compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name)
