"""Takes planned cases to their verdicts: from formulas, from the cache, or through a solver."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cache, partial
from pathlib import Path

from pydantic import TypeAdapter

from pipelines.analysis import Analysis
from pipelines.batch.cache import Cache
from pipelines.batch.fingerprints import Fingerprints
from pipelines.batch.measures import measures
from pipelines.batch.plan import Entry
from pipelines.batch.settings import CASES, Observer
from pipelines.batch.slips import idle_parameters
from pipelines.batch.workers.failures import TimedOut, describe
from pipelines.batch.workers.jobs import salvage
from pipelines.batch.workers.solvers import Solvers
from pipelines.case import Case, Solver
from pipelines.casefile.text.files import absolute
from pipelines.judging.verdicts import judge, undecided
from results.paths import file_stem
from results.records import CaseResult

# How long to wait for an analysis before looking again at how many solvers there are.
POLL_SECONDS = 5
CHANGED = "a file of the part, or stressproof itself, changed during the run. Run the case again."


@dataclass(frozen=True)
class _Unsolved:
    """`followers` have the same key, so they wait for this analysis to reach the cache."""

    entry: Entry
    case: Case
    key: str | None
    followers: list[Entry] = field(default_factory=list)


@dataclass
class Judging:
    """Cases are read only as solvers come free, so memory holds a few of them however many there are.

    keys: the cache key of each case whose fields are known to match it.
    measures: what each check measures, by the names of its case and itself.
    picks: `Analysis.picked`, by file and by the name of the variant.
    """

    out: Path
    solvers: Solvers
    prints: Fingerprints
    cache: Cache | None
    observer: Observer
    solver: Solver
    keys: dict[str, str] = field(default_factory=dict)
    measures: dict[tuple[str, str], dict[str, str]] = field(default_factory=dict)
    picks: dict[Path, dict[str, Mapping[str, str]]] = field(default_factory=dict)
    _idle: dict[Path, list[str]] = field(default_factory=dict)
    _results: dict[str, CaseResult] = field(default_factory=dict)
    _read: dict[str, Case] = field(default_factory=dict)
    _waiting: list[_Unsolved] = field(default_factory=list)
    _running: dict[Future[Analysis], _Unsolved] = field(default_factory=dict)

    def run(self, entries: Sequence[Entry]) -> list[CaseResult]:
        """The results, in the order of the entries."""
        self._idle = idle_parameters(entries)
        queue = deque(self._longest_first(entries))
        while queue or self._running:
            window = 2 * self.solvers.width
            while queue and len(self._waiting) + len(self._running) < window:
                self._admit(queue.popleft())
            self._dispatch(queue)
            for future in wait(self._running, POLL_SECONDS, FIRST_COMPLETED).done:
                job = self._running.pop(future)
                queue.extendleft(reversed(job.followers))
                self._collect(job, future)
        return [self._results[entry.name] for entry in entries]

    def _longest_first(self, entries: Sequence[Entry]) -> list[Entry]:
        """A long case that starts last would leave the other cores idle. One variant speaks for its file."""
        efforts: dict[Path, float] = {}
        for entry in entries:
            if entry.path not in efforts:
                efforts[entry.path] = 0.0
                # A fault is met again, and reported, when the case's turn comes.
                with suppress(Exception):
                    self._read[entry.name] = entry.read()
                    efforts[entry.path] = effort(self._read[entry.name])
        # Cases of formulas alone take no time, so their verdicts need not wait.
        return sorted(entries, key=lambda entry: (efforts[entry.path] > 0, -efforts[entry.path]))

    def _admit(self, entry: Entry) -> None:
        with self._blaming(entry):
            case = self._read.pop(entry.name, None) or entry.read()
            case = replace(case, solver=self.solver)
            self._hashes(entry, case)
            self.measures |= {(entry.name, name): words for name, words in measures(case).items()}
            if all(check.query is None for check in case.checks):
                self._finish(entry, replace(judge(case, None), hashes=self._hashes(entry, case)))
                return
            key = self.prints.analysis_key(case) if self.cache else None
            job = _Unsolved(entry, case, key)
            if key is None:
                self._waiting.append(job)
            elif (analysis := self._cached(case, key)) is not None:
                self.keys[entry.name] = key
                self._conclude(job, analysis, cached=True)
            elif twins := [other for other in (*self._waiting, *self._running.values()) if other.key == key]:
                twins[0].followers.append(entry)
            else:
                self._waiting.append(job)

    def _cached(self, case: Case, key: str) -> Analysis | None:
        if self.cache is None or (record := self.cache.record(key)) is None:
            return None
        analysis = _analysis_type().validate_python(record)
        if undecided(case, analysis) or not self.cache.restore(key, lambda _: self._vtu(case)):
            return None
        return analysis

    def _dispatch(self, queue: deque[Entry]) -> None:
        if self._waiting:
            self.solvers.start([job.case for job in self._waiting], self.prints.code)
        while self._waiting:
            job = self._waiting.pop(0)
            progress = partial(self.observer.working, job.entry.name)
            try:
                self._running[self.solvers.submit(job.case, self._vtu(job.case), progress)] = job
            except Exception as error:
                queue.extendleft(reversed(job.followers))
                self._fail(job.entry, error)

    def _collect(self, job: _Unsolved, future: Future[Analysis]) -> None:
        self.observer.working(job.entry.name, "")
        with self._blaming(job.entry):
            try:
                analysis, finished = future.result(), True
            except TimedOut as timeout:
                analysis, finished = salvage(timeout, self._vtu(job.case)), False
            if not self.prints.unchanged(job.case.part_files):
                analysis = replace(analysis, warnings=(*analysis.warnings, CHANGED))
            elif finished and self.cache and job.key:
                self.cache.put(job.key, asdict(analysis), {"vtu": self._vtu(job.case)})
                self.keys[job.entry.name] = job.key
            self._conclude(job, analysis, cached=False)

    def _conclude(self, job: _Unsolved, analysis: Analysis, cached: bool) -> None:
        files = {"vtu": self._vtu(job.case).relative_to(self.out).as_posix()}
        result = judge(job.case, analysis)
        self.picks.setdefault(job.entry.path, {})[job.entry.name] = analysis.picked
        self._finish(
            job.entry, replace(result, cached=cached, hashes=self._hashes(job.entry, job.case), files=files)
        )

    def _hashes(self, entry: Entry, case: Case) -> dict[str, str]:
        """First taken before the solve, so that they describe the files that were read."""
        if entry.unsaved and (shapes := entry.unsaved.shapes):
            own = [
                path
                for path in (*case.sources, *case.part_files)
                if path.name not in {s.name for s in shapes}
            ]
            return self.prints.files(own, case.path.parent) | self.prints.files(shapes, shapes[0].parent)
        return self.prints.files((*case.sources, *case.part_files), case.path.parent)

    def _vtu(self, case: Case) -> Path:
        return self.out / CASES / f"{file_stem(case.name)}.vtu"

    @contextmanager
    def _blaming(self, entry: Entry) -> Iterator[None]:
        """Whatever goes wrong is this case's error, and the batch goes on."""
        try:
            yield
        except Exception as error:
            self._fail(entry, error)

    def _fail(self, entry: Entry, error: Exception) -> None:
        self._finish(entry, CaseResult(entry.name, "error", describe(error), variant=entry.variant))

    def _finish(self, entry: Entry, result: CaseResult) -> None:
        # Links are kept: to a baseline, a linked case belongs to the folder that it was found in.
        result = replace(result, path=str(absolute(entry.path)))
        result = replace(result, warnings=(*self._idle.get(entry.path, ()), *result.warnings))
        self._results[entry.name] = result
        self.observer.finished(result)


def effort(case: Case) -> float:
    """A rough rank of how long a case takes: modes and peak stresses need the most work."""
    queries = [check.query for check in case.checks if check.query is not None]
    if not queries:
        return 0.0
    modes = any(not query.linear_static for query in queries)
    peaks = len({query for query in queries if query.is_local})
    # A looser accuracy spares none of the three meshes that a band needs.
    refinement = max(0.02 / case.mesh.accuracy, 1.0) if case.mesh.refine else 0.3
    # Many load cases are mostly mixes of a few, which alone are solved for.
    solves = math.sqrt(len(case.models))
    return (1 + 3 * modes + peaks) * refinement * solves


@cache
def _analysis_type() -> TypeAdapter[Analysis]:
    return TypeAdapter(Analysis)
