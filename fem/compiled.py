"""Compiles loops with numba, keeps the machine code on disk where it can, and shares work among threads.

Users wait for the compiler on their first run. So kernels are few, allocate nothing, and leave threads to
`in_shares`: numba's own parallel loops take several times as long to compile.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., object])

# Other fast-math licences would hide NaN, or turn short sums into gathers, which AVX-512 runs at a quarter of
# the speed. Without numba's runtime, a view of an array costs nothing.
_OPTIONS = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Waking a thread takes as long as this many rows of a product.
_LEAST_SHARE = 2_000


def compiled(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:
        # numba found no folder to write in. Each process then compiles for itself.
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def inner(function: Function) -> Function:
    """For a function that only compiled ones call."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def in_shares(work: Callable[[int, int], object], count: int, least: int = _LEAST_SHARE) -> None:
    """Calls `work(start, stop)` on parts of `range(count)` at once, each of `least` items or more."""
    shares = max(1, min(numba.config.NUMBA_NUM_THREADS, count // least))
    own, *others = pairwise(count * share // shares for share in range(shares + 1))
    handed = [_threads(os.getpid()).submit(work, *share) for share in others]
    work(*own)
    for each in handed:
        each.result()


@cache
def _threads(process: int) -> ThreadPoolExecutor:
    """By process, since a fork inherits no threads."""
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS - 1)
