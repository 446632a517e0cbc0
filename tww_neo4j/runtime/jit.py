"""The two ways in which hot loops are compiled, and an account of the time that this takes."""

import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
import numpy.typing as npt
from numba.core import event

Array = npt.NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for use in kernels. Numba compiles a function anew for each integer type and each literal that it
# is given, which a cast avoids; and an unsigned index spares its test for a negative one.
i32 = cast(Callable[[Any], int], np.int32)
i64 = cast(Callable[[Any], int], np.int64)
u32 = cast(Callable[[Any], int], np.uint32)
u64 = cast(Callable[[Any], int], np.uint64)


def kernel(function: Function) -> Function:
    """Compile at the first call, cache on disk, and run without the GIL."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=True)(function))


def step(function: Function) -> Function:
    """A part of a kernel: it allocates nothing, and only compiled code may call it.

    Leaving out reference counts makes a call that passes a tuple of arrays several times cheaper.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


class _Compilations(event.Listener):
    """Numba compiles under one lock, so these calls nest and never interleave."""

    def __init__(self) -> None:
        self.depth = 0
        self.began = 0.0
        self.total = 0.0

    def on_start(self, compilation: event.Event) -> None:
        ours = compilation.data["dispatcher"].py_func.__module__.startswith("tww_neo4j")
        if not self.depth and not ours:
            return
        if not self.began:
            print("tww: compiling kernels; this happens once per install", file=sys.stderr)
        if not self.depth:
            self.began = time.monotonic()
        self.depth += 1

    def on_end(self, compilation: event.Event) -> None:
        if self.depth == 1:
            self.total += time.monotonic() - self.began
        self.depth = max(0, self.depth - 1)


class _Loads(event.Listener):
    """That lock is also held while a kernel is loaded from the cache."""

    busy = False
    ended = 0.0

    def on_start(self, lock: event.Event) -> None:
        self.busy = True

    def on_end(self, lock: event.Event) -> None:
        self.busy, self.ended = False, time.monotonic()


_compilations, _loads = _Compilations(), _Loads()
event.register("numba:compiler_lock", _loads)
event.register("numba:compile", _compilations)


def working_time() -> float:
    """A monotonic clock that stands still during compilation, so a first run gets its whole time limit."""
    return (_compilations.began if _compilations.depth else time.monotonic()) - _compilations.total


def seconds_since_a_load() -> float:
    return 0.0 if _loads.busy else time.monotonic() - _loads.ended
