"""Child processes, for work that may abort or hang: meshing, solving and drawing.

A child does pickled jobs one at a time. It ends when its input closes, so it never outlives its parent.
This module loads without NumPy, so that children can be started before anything slow is imported.
"""

import atexit
import gc
import importlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

ROOT = Path(__file__).parents[1]
_START = "import sys; sys.path.insert(0, sys.argv[1]); import geometry.process as p; p.serve(*sys.argv[2:])"
# A child whose pipes have closed is about to end, and its status is worth this wait.
_DYING_SECONDS = 1.0


class Died(Exception):
    """The child ended without an answer.

    late: it was killed for outlasting its time. status: its exit status, or minus the signal that ended it.
    last_words: the last line that an isolated child printed.
    """

    def __init__(self, late: bool, status: int, last_words: str) -> None:
        super().__init__(late, status, last_words)
        self.late, self.status, self.last_words = late, status, last_words


def _unchanged(error: BaseException) -> Exception:
    if not isinstance(error, Exception):
        raise error  # A job's `sys.exit` ends the child, and must not end the parent.
    return error


class Child:
    """`variables` are added to its environment, and it imports `modules` while it waits.

    Of one written `module:function`, it calls that function too. An `isolated` child has its own process
    group and temporary folder, and both go when it does.
    """

    def __init__(
        self, variables: Mapping[str, str] = {}, modules: Sequence[str] = (), isolated: bool = False
    ) -> None:
        self._lock = threading.Lock()
        self._parent = os.getpid()
        self._late = self._killed = False
        # A killed process cannot tidy up, so its temporary files go where we can remove them.
        self._scratch = tempfile.mkdtemp(prefix="stressproof-") if isolated else ""
        self._log = Path(self._scratch, "log") if isolated else Path(os.devnull)
        with self._log.open("wb") as log:
            # -P keeps the working folder, where a user's geometry.py may lie, off sys.path.
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(ROOT), self._scratch, *modules],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env={**os.environ, **variables, **({"TMPDIR": self._scratch} if isolated else {})},
                start_new_session=isolated,
            )
        atexit.register(self.close)

    @property
    def alive(self) -> bool:
        """False in a fork, which must never talk to its parent's child."""
        if os.getpid() != self._parent:
            return False
        with self._lock:
            return not self._late and self._process.poll() is None

    def run(
        self,
        job: Callable[[], Answer],
        timeout: float = threading.TIMEOUT_MAX,
        listener: Callable[[Any], None] = lambda _: None,
        explain: Callable[[BaseException], Exception] = _unchanged,
    ) -> Answer:
        """The answer of a picklable job. Raises `Died` if the child ends, or outlasts `timeout` seconds.

        `listener` hears whatever the job passes to `tell`. What the job raises goes through `explain` in
        the child, where its traceback is, and is then raised here.
        """
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        # Pickled twice, so that a job which the child cannot load leaves the stream intact.
        request = pickle.dumps((pickle.dumps(job, protocol=5), pickle.dumps(explain)))
        timer = threading.Timer(min(timeout, threading.TIMEOUT_MAX), self._time_out)
        timer.daemon = True
        timer.start()
        try:
            requests.write(request)
            requests.flush()
            kind, value = pickle.load(replies)
            while kind == "told":
                listener(value)
                kind, value = pickle.load(replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise self._death() from None
        except BaseException:
            # After an interrupt, the next answer would belong to this job.
            self.close()
            raise
        finally:
            timer.cancel()
        if kind == "raised":
            raise value
        return cast(Answer, value)

    def kill(self) -> None:
        """May be called from any thread; a job in hand then fails."""
        if os.getpid() != self._parent:
            return
        with self._lock:
            if self._scratch and not self._killed:
                _end_tree(self._process.pid)
            self._killed = True
            self._process.kill()
            self._process.wait()
            if self._scratch:
                shutil.rmtree(self._scratch, ignore_errors=True)

    def close(self) -> None:
        atexit.unregister(self.close)
        self.kill()
        for pipe in (self._process.stdin, self._process.stdout):
            if pipe is not None:
                with suppress(OSError):
                    pipe.close()

    def _time_out(self) -> None:
        self._late = True
        self.kill()

    def _death(self) -> Died:
        last_words = ""
        with suppress(OSError, subprocess.TimeoutExpired):
            self._process.wait(_DYING_SECONDS)
            last_words = self._log.read_text(errors="replace").strip().rpartition("\n")[2]
        self.close()
        return Died(self._late, self._process.returncode, last_words)


_MESHER_MODULES = ("geometry.meshing.tetrahedra",)
_mesher_lock = threading.Lock()
_mesher: Child | None = None


def call(function: Callable[Arguments, Answer], *args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
    """Call a module-level function in gmsh's child, which is kept between calls. Raises what it raises."""
    from geometry.crashes import MesherDied

    with _mesher_lock:
        try:
            return start().run(partial(function, *args, **kwargs))
        except Died:
            raise MesherDied(
                "gmsh stopped abruptly on this shape. Look for slivers and tiny faces, "
                "or set a smaller mesh.size."
            ) from None
        except Exception:
            stop()  # gmsh keeps some state of a failed script, which only a new process clears
            raise


def start() -> Child:
    """gmsh's child. Started ahead of the first call, it loads while its parent does."""
    global _mesher
    if _mesher is None or not _mesher.alive:
        stop()
        _mesher = Child(modules=_MESHER_MODULES)
    return _mesher


def stop() -> None:
    """End gmsh's child. The next call starts a new one."""
    if _mesher is not None:
        _mesher.close()


# The rest is the child's side.
_replies: BinaryIO | None = None


def tell(value: object) -> None:
    """From a job, to the `listener` in its parent. Outside a child, nobody hears."""
    _reply("told", value)


def _reply(kind: str, value: object) -> None:
    if _replies is not None:
        _replies.write(pickle.dumps((kind, value), protocol=5))
        _replies.flush()


def serve(scratch: str, *modules: str) -> None:
    """The child's life."""
    global _replies
    # Ctrl-C reaches the whole process group, and the parent decides what becomes of its children.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes move to descriptors that no library prints on and no child inherits.
    requests, _replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    jobs: queue.SimpleQueue[tuple[bytes, bytes]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs.put, scratch), daemon=True).start()
    gc.disable()  # imports make many objects and no garbage
    for module in modules:
        # The job that needs a broken module meets the same fault, and reports it.
        with suppress(Exception):
            name, _, function = module.partition(":")
            imported = importlib.import_module(name)
            if function:
                getattr(imported, function)()
    gc.freeze()
    gc.enable()
    while True:
        job, explain = jobs.get()
        try:
            _reply("done", pickle.loads(job)())
        except (Exception, SystemExit) as error:
            _reply("raised", pickle.loads(explain)(error))


def _listen(requests: BinaryIO, take: Callable[[Any], None], scratch: str) -> None:
    """The pipe closes when the parent dies, however it dies. A thread notices that during a job too."""
    try:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                take(pickle.load(requests))
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
            _end_tree(os.getpid())
    finally:
        os._exit(0)


def _end_tree(pid: int) -> None:
    """Kill an isolated child and all that it started."""
    import psutil

    family = []
    with suppress(psutil.Error):
        family = psutil.Process(pid).children(recursive=True)
    for member in family:
        with suppress(psutil.Error):
            member.kill()
    if sys.platform != "win32":
        # The group also holds children that a dead child has left behind.
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
