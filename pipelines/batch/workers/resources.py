"""How many workers this machine can carry, and how many threads each may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

THREAD_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
BYTES_PER_UNKNOWN = 3_000
BYTES_PER_WORKER = 400_000_000
# glibc then keeps freed memory for the next array. Asking the system for it anew takes a tenth of a solve.
KEEP_MEMORY = {"MALLOC_MMAP_MAX_": "0", "MALLOC_TRIM_THRESHOLD_": str(2**30)}
CGROUPS = Path("/sys/fs/cgroup")


def cores(cgroups: Path = CGROUPS) -> int:
    """The cores that this process may use, within its affinity and its container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for folder in _control_groups(cgroups, "cpu"):
        quota = _numbers(folder, "cpu.max") or _numbers(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if quota and quota[0] > 0:
            count = min(count, math.ceil(quota[0] / quota[1]))
    return count


def memory(cgroups: Path = CGROUPS) -> int:
    """Bytes available, within the container's limit."""
    import psutil

    limits = [int(psutil.virtual_memory().available)]
    for folder in _control_groups(cgroups, "memory"):
        limits += _numbers(folder, "memory.max") or _numbers(folder, "memory.limit_in_bytes")
    return min(limits)


def worker_count(jobs: int | None, waiting: int, unknowns: int) -> int:
    """Workers for `waiting` jobs that may each grow to `unknowns`. `jobs` is the user's own count."""
    if jobs is None:
        jobs = min(cores(), memory() // (BYTES_PER_WORKER + BYTES_PER_UNKNOWN * unknowns))
    return max(1, min(jobs, waiting))


def thread_variables(workers: int) -> dict[str, str]:
    """The environment that shares the cores among workers. A lower count that the user has set is kept."""
    share = max(1, cores() // workers)
    texts = {name: os.environ.get(name, "") for name in THREAD_VARIABLES}
    given = {name: int(text) for name, text in texts.items() if text.isdecimal() and int(text) > 0}
    # OMP_NUM_THREADS is the customary way to hold back every library at once.
    own = given.get("NUMBA_NUM_THREADS", given.get("OMP_NUM_THREADS", share))
    # BLAS gets one. Its threads would spin between our small products, and change the last digits of sums.
    return dict.fromkeys(THREAD_VARIABLES, "1") | {"NUMBA_NUM_THREADS": str(min(share, own))}


def memory_variables() -> dict[str, str]:
    """For a worker that solves. Any setting of the user's own for the allocator leaves it to them."""
    tuned = any(name.startswith("MALLOC_") or name == "GLIBC_TUNABLES" for name in os.environ)
    return {} if tuned else KEEP_MEMORY


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders whose limits may bind this process, in both layouts of Linux control groups."""
    yield from (root, root / controller)
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(path.lstrip("/"))
                yield from (root / controllers / level for level in (group, *group.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """The integers in these files; none if a file is missing or says "max"."""
    try:
        return [int(word) for name in names for word in (folder / name).read_text().split()]
    except (OSError, ValueError):
        return []
