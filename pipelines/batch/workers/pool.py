"""Workers on this machine."""

import threading
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from pipelines.analysis import Progress
from pipelines.batch.workers.failures import JobError
from pipelines.batch.workers.resources import memory_variables, thread_variables
from pipelines.batch.workers.worker import Job, T, Worker

# What a worker that will solve imports while it waits. For any shape but a mesh file, it starts gmsh too.
MESH_FILE_MODULES = (
    "pipelines.convergence.study",
    "fem.compiled:load_numba",
    "results.writers.vtu",
    "meshio",
    "pyamg",
)
SOLVER_MODULES = ("geometry.process:start", *MESH_FILE_MODULES)


class Pool:
    """Runs `width` jobs at a time, in the order given. Workers start, or are replaced, when needed."""

    def __init__(self, width: int, modules: Sequence[str] = ()) -> None:
        self.width = width
        self._modules = modules
        self._variables = thread_variables(width) | (memory_variables() if modules else {})
        self._threads = ThreadPoolExecutor(width)
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def warm_up(self) -> None:
        """Start the workers now, so that their imports overlap with other work."""
        with self._lock:
            while len(self._idle) + len(self._busy) < self.width:
                self._idle.append(Worker(self._variables, self._modules))

    def submit(self, job: Job[T], progress: Progress, timeout: float) -> Future[T]:
        return self._threads.submit(self._run, job, progress, timeout)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in (*self._busy, *self._idle):
                worker.kill()
        self._threads.shutdown(cancel_futures=True)
        while self._idle:
            self._idle.pop().close()

    def _run(self, job: Job[T], progress: Progress, timeout: float) -> T:
        worker = self._take()
        try:
            return worker.run(job, progress, timeout)
        finally:
            with self._lock:
                self._busy.remove(worker)
                self._idle.append(worker)

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise JobError("the run was stopped.")
            while self._idle and not self._idle[-1].alive:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else Worker(self._variables, self._modules)
            self._busy.add(worker)
            return worker
