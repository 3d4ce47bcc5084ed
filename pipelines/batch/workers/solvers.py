"""Where the analyses of a batch run: on local workers, or on a cluster.

This module loads without NumPy, so that workers can be started before anything slow is imported.
"""

import re
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from geometry.suffixes import MESH_SUFFIXES
from pipelines.analysis import Analysis, Progress
from pipelines.batch.settings import CACHE, ENTRIES, Settings
from pipelines.batch.workers.pool import MESH_FILE_MODULES, SOLVER_MODULES, Pool
from pipelines.batch.workers.resources import cores, worker_count

if TYPE_CHECKING:
    from pipelines.batch.workers.cluster import Cluster
    from pipelines.case import Case

# A guess at `max_unknowns` before any case is read. If it is wrong, the workers start again.
USUAL_UNKNOWNS = 1_000_000
_HAS_FIELD = re.compile(rb"^[^#\n]*\bfield\s*=", re.MULTILINE)
_ANY_MESH_SUFFIX = "|".join(map(re.escape, MESH_SUFFIXES)).encode()
_HAS_MESH_FILE = re.compile(rb"""\bfile\s*=\s*["'][^"']*(%b)["']""" % _ANY_MESH_SUFFIX)


class Solvers:
    """Starts nothing until it is needed, so that cache hits and formulas cost no process."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._pool: Pool | None = None
        self._cluster: Cluster | None = None
        self._started = False

    def anticipate(self, paths: Sequence[Path]) -> None:
        """Start workers on a glance at the files, so that their imports overlap with the reader's."""
        settings, waiting, meshing = self._settings, 0, False
        with suppress(OSError):
            if settings.scheduler or (settings.cache and any((settings.out / CACHE).glob(ENTRIES))):
                return
            for path in paths:
                for file in path.glob("*.case.toml") if path.is_dir() else [path]:
                    text = file.read_bytes() if file.is_file() and file.stat().st_size < 1e6 else b""
                    if _HAS_FIELD.search(text):
                        waiting += self.width if settings.sweep or b"[sweep]" in text else 1
                        meshing |= not _HAS_MESH_FILE.search(text)
            if waiting:
                self._local(waiting, USUAL_UNKNOWNS, meshing).warm_up()

    @property
    def width(self) -> int:
        """How many analyses may run at once."""
        return self._cluster.width if self._cluster else self._settings.jobs or cores()

    def start(self, cases: Sequence["Case"], code: str) -> None:
        """Fit the workers to the first cases that need them. A cluster must match the digest `code`."""
        if self._started:
            return
        self._started = True
        if self._settings.scheduler:
            from pipelines.batch.workers.cluster import Cluster

            self._cluster = Cluster(self._settings.scheduler, self._settings.timeout, code)
        else:
            meshing = any(case.shape and case.shape.has_geometry for case in cases)
            self._local(len(cases), max(case.mesh.max_unknowns for case in cases), meshing)

    def submit(self, case: "Case", vtu: Path, progress: Progress) -> Future[Analysis]:
        if self._cluster:
            return self._cluster.submit(case, vtu)
        from pipelines.batch.workers.jobs import solve

        assert self._pool is not None, "start comes first"
        return self._pool.submit(partial(solve, case, vtu, True), progress, self._settings.timeout)

    def close(self) -> None:
        for place in (self._pool, self._cluster):
            if place is not None:
                place.close()

    def _local(self, waiting: int, unknowns: int, meshing: bool) -> Pool:
        width = worker_count(self._settings.jobs, waiting, unknowns)
        if self._pool is None or self._pool.width != width:
            self.close()
            self._pool = Pool(width, SOLVER_MODULES if meshing else MESH_FILE_MODULES)
        return self._pool
