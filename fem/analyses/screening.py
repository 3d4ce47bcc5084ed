"""Looks cheaply for buckling factors under some level, in all the load cases of one mesh."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import qr

from fem.analyses.buckling import ceiling_of, governing, lowest_factors, only_stiffens
from fem.analyses.definiteness import trial
from fem.analyses.descent import descend
from fem.analyses.mirrors import Mirrors
from fem.analyses.modes import Modes, mode_shapes
from fem.analyses.softening import Softening
from fem.analyses.statics import Solution
from fem.analyses.structure import Structure
from geometry.mesh import Floats

# An element gives way by itself near a strain of 0.4. Those on a singular place, whose stress has no
# meaning, are kept under half of that at the highest factor that is reported.
_SINGULAR_STRAIN = 0.2
# A load case is a mix of others if they give it to within this share: a hundred times the solver's error.
_DEPENDENT = 1e-5
# Where Lanczos fails, each trial is at this share of the last unstable factor, which is then that exact.
_DESCENT = 0.9


class Undecided(ArithmeticError):
    """Neither a trial nor the eigensolver converged."""


@dataclass(frozen=True, eq=False)
class Lowest:
    """The lowest mode of a load case, and the supports, real or mirrored, on which it was found."""

    structure: Structure
    modes: Modes


class Screen:
    """The solutions share one structure. No factor over `reach` is reported; one under `level` is found."""

    def __init__(self, solutions: Mapping[str, Solution], reach: float, level: float) -> None:
        self._solutions, self._reach, self._level = solutions, reach, level
        self.mirrors = Mirrors.of(next(iter(solutions.values())).structure)
        self._softenings: dict[str, Softening] = {}
        self._stable: dict[tuple[str, float], bool] = {}
        self._found: dict[str, Lowest] = {}

    @cached_property
    def structures(self) -> list[Structure]:
        return list(self.mirrors.structures())

    def softening(self, name: str) -> Softening:
        if name not in self._softenings:
            solution = self._solutions[name]
            stress, body = solution.stress.gauss, solution.body
            most = _SINGULAR_STRAIN / self._reach * body.each("young")
            over = (np.linalg.norm(stress, axis=2).max(axis=1) / most).clip(min=1.0)
            over[~solution.singularities.touched(body.mesh.tets)] = 1.0
            self._softenings[name] = Softening(body, stress / over[:, None, None], solution.loads)
        return self._softenings[name]

    def level(self, name: str) -> float:
        """How far this load case is looked at: less than was asked, if the material gives way first."""
        solution = self._solutions[name]
        pointed = solution.singularities.unbounded_energy[solution.mesh.tets].any(axis=1)
        volume = solution.stress.volume if pointed.all() else solution.stress.volume * ~pointed
        return min(self._level, ceiling_of(self.softening(name), volume))

    def lowest(self, name: str) -> Lowest | None:
        """None if no factor lies under `level(name)`. Raises `Undecided`."""
        softening, level = self.softening(name), self.level(name)
        if not softening.signature.any() or self._follows_from_others(name):
            return None
        for other, known in self._found.items():
            if ratio := _multiple(softening.signature, self.softening(other).signature):
                modes = replace(known.modes, values=known.modes.values / ratio)
                return Lowest(known.structure, modes) if modes.values[0] < level else None
        if only_stiffens(softening):
            return None
        found = None
        for structure in self.structures:
            each = [_lowest(structure, variant, level) for variant in softening.variants(structure)]
            modes = governing(structure, softening, each)
            if len(modes.values):
                found = self._found[name] = Lowest(structure, modes)
                level = float(modes.values[0])
        return found

    def is_stable(self, softening: Softening, factor: float) -> bool:
        return all(
            trial(structure, variant, factor).stable
            for structure in self.structures
            for variant in softening.variants(structure)
        )

    def _follows_from_others(self, name: str) -> bool:
        """The stable loads are a convex set. So a few load cases, each way round, vouch for their mixes."""
        mixes, factor = self._mixes
        for key in mixes.get(name, ()):
            if key not in self._stable:
                self._stable[key] = self.is_stable(self.softening(key[0]).but(sign=key[1]), factor)
            if not self._stable[key]:
                return False
        return name in mixes

    @cached_property
    def _mixes(self) -> tuple[dict[str, list[tuple[str, float]]], float]:
        """For each load case, the ones and their signs that it is a mix of; and the factor that they need.

        It is empty where trying those would be no less work than trying each load case.
        """
        names = list(self._solutions)
        if len(names) == 1:
            return {}, 0.0
        triangle, order = qr(
            np.array([self.softening(n).signature for n in names]).T, mode="r", pivoting=True
        )
        rank = int((abs(np.diagonal(triangle)) > _DEPENDENT * abs(triangle[0, 0])).sum())
        weights = np.linalg.solve(triangle[:rank, :rank], triangle[:rank])
        mixes = {
            names[index]: [
                (names[base], float(np.sign(weight)))
                for base, weight in zip(order, column, strict=False)
                if abs(weight) > _DEPENDENT
            ]
            for index, column in zip(order, weights.T, strict=True)
        }
        if len({key for mix in mixes.values() for key in mix}) >= len(names):
            return {}, 0.0
        return mixes, self._level * float(abs(weights).sum(axis=0).max())


def _multiple(one: Floats, other: Floats) -> float:
    """How many times `other` it is; 0 unless it is a positive multiple."""
    ratio = float(one @ other / (other @ other))
    return (
        ratio
        if ratio > 0 and np.linalg.norm(one - ratio * other) <= _DEPENDENT * np.linalg.norm(one)
        else 0.0
    )


def _lowest(structure: Structure, softening: Softening, level: float) -> Modes:
    """The lowest mode, if it lies under the level."""
    none = Modes(np.empty(0), mode_shapes(structure, []), level)
    tried = trial(structure, softening, level)
    if tried.stable:
        return none
    if found := descend(structure, softening, tried):
        return found
    structure.system.prepare_for_many_loads()
    factors, shapes = lowest_factors(structure, softening, 1, level)
    if factors and factors[0] < level:
        return Modes(np.array(factors), mode_shapes(structure, shapes))
    if tried.motion is None:
        tried = trial(structure, softening, level)
        if tried.stable or (factors and tried.motion is None):
            return none
    if tried.motion is None:
        raise Undecided
    # Strong tension elsewhere can hide a mode from Lanczos, but not from a trial.
    while (lower := trial(structure, softening, _DESCENT * tried.factor)).motion is not None:
        tried = lower
    assert tried.motion is not None
    return Modes(np.array([_DESCENT * tried.factor]), mode_shapes(structure, [tried.motion]))
