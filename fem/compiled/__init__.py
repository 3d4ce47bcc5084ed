"""Compiles loops with numba, keeps the machine code on disk where it can, and shares work among threads.

Users wait for the compiler on their first run. So kernels are few, allocate nothing, and leave threads to
`in_shares`: numba's own parallel loops take several times as long to compile. numba is loaded by the first
call, so that a process which only reads cases is spared its half second and 65 MB.
"""

import importlib
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, wraps
from itertools import pairwise
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., object])

# Other fast-math licences would hide NaN, or turn short sums into gathers, which AVX-512 runs at a quarter of
# the speed. Without numba's runtime, a view of an array costs nothing.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Waking a thread takes as long as this many rows of a product.
_LEAST_SHARE = 2_000
_loading = threading.Lock()


def compiled(function: Function) -> Function:
    kernel = None

    @wraps(function)
    def call(*arguments: object) -> object:
        nonlocal kernel
        with _loading:
            kernel = kernel or _jitted(function)
        return kernel(*arguments)

    return cast(Function, call)


def _jitted(function: Function) -> Function:
    try:
        return cast(Function, load_numba().njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:
        # numba found no folder to write in. Each process then compiles for itself.
        return cast(Function, load_numba().njit(nogil=True, **_OPTIONS)(function))


@cache
def load_numba() -> Any:
    importlib.import_module("fem.compiled.simd")
    return importlib.import_module("numba")


def in_shares(work: Callable[[int, int], object], count: int, least: int = _LEAST_SHARE) -> None:
    """Calls `work(start, stop)` on parts of `range(count)` at once, each of `least` items or more."""
    shares = max(1, min(load_numba().config.NUMBA_NUM_THREADS, count // least))
    own, *others = pairwise(count * share // shares for share in range(shares + 1))
    handed = [_threads(os.getpid()).submit(work, *share) for share in others]
    work(*own)
    for each in handed:
        each.result()


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """By process, since a fork inherits no threads."""
    return ThreadPoolExecutor(load_numba().config.NUMBA_NUM_THREADS - 1)
