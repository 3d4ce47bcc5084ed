"""Meshes, solves and refines a case until its verdicts are clear and its values settle."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from fem.analyses.statics import apply_loads
from fem.model.body import Body
from fem.model.loads import Loading
from fem.model.model import fill
from geometry.crashes import MesherDied
from geometry.mesh import Mesh, ModelError
from geometry.meshing import meshes
from geometry.meshing.tetrahedra import MeshingFailed, TooLarge
from pipelines.analysis import MOST_MESHES, Analysis, Progress, Stop
from pipelines.case import Case
from pipelines.convergence import refinement
from pipelines.convergence.answers import Answers
from pipelines.convergence.doubts import model_doubts, yield_doubt
from pipelines.convergence.fields import fields_of
from pipelines.convergence.joints import bolt_results
from pipelines.convergence.load_watch import LoadWatch, too_coarse
from pipelines.convergence.questions import Question
from pipelines.convergence.refinement import Focus, Plan
from pipelines.convergence.solved_mesh import SolvedMesh
from pipelines.convergence.warnings import model_notes, model_warnings
from results.fields import Fields
from results.records import MeshRecord

_MOST_LOAD_REMESHES = 14
# A mesh that resolves the contacts must leave this much room for those that follow it.
_ROOM_FOR_BAND = 3
# A mesh that has grown less would agree with the last one, and prove nothing.
_LEAST_GROWTH = 1.15
# Factors on the planned sizes, tried in turn while the mesh has grown too little.
_EXTRA_SHRINKS = (0.85, 0.7, 0.5)
# The largest mesh that is made for accuracy alone, unless one is stated: a few seconds' work.
_CHEAP_UNKNOWNS = 170_000
# With contacts, a mesh takes some ten solves.
_CHEAP_WITH_JOINTS = 70_000
# Splitting every element gives about this many times the unknowns.
_SUBDIVISION_GROWTH = 7

# Is given, after each mesh but the last, the results that stand if time runs out before the next.
Checkpoint = Callable[[Analysis, Fields], None]


def analyse(
    case: Case, progress: Progress | None = None, decide: bool = True, checkpoint: Checkpoint | None = None
) -> tuple[Analysis, Fields]:
    """With `decide`, refinement goes on past the accuracy while a band straddles a limit."""
    for check in case.checks:
        if case.solver != "compiled" and check.query and not check.query.linear_static:
            raise ModelError(
                f"--solver {case.solver} solves linear statics only, and {check.query.field} needs more. "
                "Run this case without it.",
                f"{check.key}.field",
            )
    return _Study(case, progress or (lambda _: None), decide).run(checkpoint)


def last_mesh(case: Case) -> Mesh:
    """The mesh that `analyse` ends on."""
    study = _Study(case, lambda _: None, decide=True)
    if not case.mesh.refine or not study.answers.questions.checks:
        return study.first_mesh()
    study.run()
    return study.mesh


class _Study:
    mesh: Mesh  # the last one solved on

    def __init__(self, case: Case, progress: Progress, decide: bool) -> None:
        assert case.shape and case.model
        self.case, self.shape, self.model = case, case.shape, case.model
        self.progress, self.decide = progress, decide
        self.remeshes = self.shape.has_geometry
        # Subdivision halves every element, so one step of it says more than one of ours.
        self.answers = Answers(case, least_meshes=3 if self.remeshes else 2)
        self.loads = LoadWatch(case.mesh.accuracy)
        self.records: list[MeshRecord] = []
        self.step, self.contact_trouble = 1.0, ""
        self.seconds: dict[str, float] = defaultdict(float)

    def first_mesh(self) -> Mesh:
        self.progress("meshing")
        settings = self.case.mesh
        with self._timing("mesh"):
            return meshes.first_mesh(
                self.shape, settings.size, settings.max_unknowns, may_coarsen=settings.refine
            )

    def run(self, checkpoint: Checkpoint | None = None) -> tuple[Analysis, Fields]:
        mesh, settings = self.first_mesh(), self.case.mesh
        while True:
            solved = self._solve(mesh)
            findings, fields = self._findings(solved)
            analysis = self._concluded(findings, "")
            if not settings.refine:
                return analysis, fields
            needed, inexact = self.answers.needed(analysis, self.decide), self.answers.inexact(analysis)
            if self.loads.trouble:
                needed |= set(self.answers.questions.checks)
            # A finer mesh may mend a contact that a coarse one shows wrongly, but seldom does a third.
            if (not needed and not inexact) or (self.contact_trouble and self.records[1:]):
                return analysis, fields

            must = bool(needed) or settings.insist
            cheap = _CHEAP_WITH_JOINTS if self.model.has_joints else _CHEAP_UNKNOWNS
            budget = settings.max_unknowns if must else min(settings.max_unknowns, cheap)
            plan = self._plan(solved, analysis, needed | inexact, budget, must)
            del solved  # The matrices of this mesh must not stay in memory beside those of the next.
            if plan is None:
                return self._concluded(
                    findings, "max_unknowns" if budget == settings.max_unknowns else "effort"
                ), fields
            if len(self.records) == MOST_MESHES:
                return self._concluded(findings, "meshes"), fields
            if checkpoint:
                checkpoint(self._concluded(findings, "timeout"), fields)
            try:
                mesh = self._finer(plan)
            except TooLarge:
                return self._concluded(findings, "max_unknowns"), fields
            except (MeshingFailed, MesherDied) as error:
                warnings = (*findings.warnings, f"Refinement stopped early, because {error.message}")
                return self._concluded(replace(findings, warnings=warnings), "mesher"), fields

    def _solve(self, mesh: Mesh) -> SolvedMesh:
        solved = self._resolve_contacts(mesh)
        self.mesh, self.contact_trouble = solved.mesh, solved.trouble
        self.loads.follow([each.loadings for each in solved.solutions.values()])
        self.answers.add(solved, self.step)
        self.records.append(solved.record)
        self._count(solved)
        return solved

    def _count(self, solved: SolvedMesh) -> None:
        for stage, seconds in solved.seconds.items():
            self.seconds[stage] += seconds

    def _resolve_contacts(self, mesh: Mesh) -> SolvedMesh:
        """Where stress is asked for, no value's history begins before the mesh shows each contact patch."""
        settings = self.case.mesh
        local = any(each.query.is_local for each in self.answers.questions.checks)
        tries = _MOST_LOAD_REMESHES if local and self.remeshes and settings.refine and not self.records else 0
        while True:
            body, loadings = self._resolve_loads(mesh)
            self.progress(f"solving mesh {len(self.records) + 1}: {body.mesh.unknowns:,} unknowns")
            solved = SolvedMesh(self.case, body, loadings)
            if not solved.small_patches or not tries:
                return solved
            tries -= 1
            self.progress("resolving a contact patch")
            try:
                with self._timing("mesh"):
                    sizes = refinement.for_loads(solved.mesh, solved.small_patches)
                    room = int(settings.max_unknowns / _ROOM_FOR_BAND)
                    mesh = meshes.remesh(self.shape, solved.mesh, sizes, room)
            except TooLarge:
                return solved
            self._count(solved)

    def _resolve_loads(self, mesh: Mesh) -> tuple[Body, list[tuple[Loading, ...]]]:
        """Remeshes, without solving, until the mesh can show the shape of every load."""
        settings = self.case.mesh
        tries = _MOST_LOAD_REMESHES if self.remeshes and settings.refine and not self.records else 0
        while True:
            with self._timing("assemble"):
                body = fill(mesh, self.model)
                loadings = apply_loads(body, list(self.case.models.values()))
            coarse = too_coarse(loadings)
            if not coarse or not tries:
                return body, loadings
            tries -= 1
            self.progress("resolving a load patch")
            try:
                with self._timing("mesh"):
                    mesh = meshes.remesh(
                        self.shape, mesh, refinement.for_loads(mesh, coarse), settings.max_unknowns
                    )
            except TooLarge:
                return body, loadings

    def _findings(self, solved: SolvedMesh) -> tuple[Analysis, Fields]:
        """All that needs the solutions themselves: an analysis that lacks only its measurements."""
        answers = self.answers
        shown = answers.tracks[answers.questions.strength].last.load_case or next(iter(solved.solutions))
        findings = Analysis(
            (),
            tuple(self.records),
            {},
            solved.balance(shown),
            model_doubts(self.case, solved.solutions),
            tuple(model_notes(self.case, solved.solutions)),
            tuple(dict.fromkeys(model_warnings(self.case, solved.solutions))),
            picked=solved.mesh.picked,
            bolts=bolt_results(solved.solutions),
        )
        values = [answers.tracks[question].last for question in answers.questions.checks]
        return findings, fields_of(solved.solutions, shown, values, self.case.checks)

    def _concluded(self, findings: Analysis, stopped: Stop) -> Analysis:
        """The findings with the values as they stand, if refinement ends here for this reason."""
        answers, asked = self.answers, self.answers.questions
        checks = [check for check in self.case.checks if check.query]
        values, warnings = list(answers.measurements(stopped, self.loads.trouble)), list(findings.warnings)
        for index, (check, value) in enumerate(zip(checks, values, strict=True)):
            if (
                value.trouble
                and not self.case.mesh.refine
                and not answers.tracks[asked.checks[index]].last.failure
            ):
                warnings.append(f'"{check.name}" is judged on one mesh, but {value.trouble}.')
                values[index] = replace(value, trouble="", singular=False)
            if self.contact_trouble and check.query and check.query.doubts:
                values[index] = replace(
                    values[index],
                    trouble=self.contact_trouble,
                    uncertainty=None,
                    settled=False,
                    singular=False,
                )
        used = answers.tracks[asked.strength].measurement(stopped)
        sections = answers.of_load_cases(asked.sections, stopped)
        return replace(
            findings,
            measurements=tuple(values),
            seconds={stage: round(seconds, 3) for stage, seconds in self.seconds.items()},
            doubts=yield_doubt(self.case, used, sections, values) | dict(findings.doubts),
            warnings=tuple(dict.fromkeys(warnings)),
            stopped=stopped,
            strength_used=used.value or 0.0,
            stability=answers.of_load_cases(asked.stability, stopped),
        )

    def _plan(
        self, solved: SolvedMesh, analysis: Analysis, wanting: set[Question], budget: int, must: bool
    ) -> Plan | None:
        """None if no usefully finer mesh fits within the budget of unknowns."""
        if not self.remeshes:
            fits = budget == self.case.mesh.max_unknowns or _SUBDIVISION_GROWTH * self.mesh.unknowns <= budget
            return Plan(self.mesh.sizes / 2, 1.0) if fits else None
        focuses, energy_errors = self.answers.focuses(analysis, wanting)
        for nodes in too_coarse([each.loadings for each in solved.solutions.values()]):
            focuses.append(Focus(nodes, np.ones(len(nodes)), 0.0))
        singular = np.any([each.singularities.cause for each in solved.solutions.values()], axis=0)
        return refinement.plan(self.mesh, singular, energy_errors, focuses, budget, must)

    def _finer(self, plan: Plan) -> Mesh:
        self.progress(f"refining mesh {len(self.records)}")
        limit, self.step = self.case.mesh.max_unknowns, plan.step
        with self._timing("mesh"):
            if not self.remeshes:
                return meshes.subdivided(self.shape, self.mesh, limit)
            for shrink in (1.0, *_EXTRA_SHRINKS):
                finer = meshes.remesh(self.shape, self.mesh, shrink * plan.sizes, limit)
                if finer.unknowns >= _LEAST_GROWTH * self.mesh.unknowns:
                    return finer
        raise ModelError(
            "its mesh does not get finer when asked to. Remove fixed mesh settings from it.", "part"
        )

    @contextmanager
    def _timing(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[stage] += time.perf_counter() - started
