"""Filling the kernels' cache."""

import importlib
import os
from pathlib import Path

import pytest

from scnd_cli.solving.kernels import jit

WARM_UP = """
import os
from functools import wraps
from scnd_cli.solving.kernels.jit import compiled_apart

assert {parent} in (os.getpid(), os.getppid()), "the child has started another"

def decorated(function):
    return wraps(function)(lambda: function())

@decorated
@compiled_apart
def warm_up():
    with open("calls", "a") as file:
        print(os.getpid(), file=file)
    assert {sound} or os.getpid() == {parent}
"""


@pytest.mark.parametrize("sound", [True, False])
def test_another_process_compiles_once(sound, tmp_path, monkeypatch):
    """If that process fails, this one does the work, and no cache counts as filled."""
    Path(f"toy_{sound}.py").write_text(WARM_UP.format(sound=sound, parent=os.getpid()))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(jit, "_cache_folder", lambda: str(tmp_path))
    for _ in range(1 + sound):
        importlib.import_module(f"toy_{sound}").warm_up()
    here = [int(pid) == os.getpid() for pid in Path("calls").read_text().split()]
    assert here == [False] + [True] * (1 + sound)
    assert bool(list(tmp_path.glob("*.done"))) == sound
