"""The field `fatigue_factor`: its keys, and its value on one mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np

from fem.analyses.statics import Solution
from fem.model.materials import Material
from fem.model.values import Length, Regions
from fem.quantities.fatigue.cautions import corner_left_out, stress_changes, turning, worse_inside
from fem.quantities.fatigue.criteria import Criterion, Goodman
from fem.quantities.fatigue.cycles import Cycles, worst_cycles
from fem.quantities.fatigue.errors import usage_errors
from fem.quantities.fatigue.fkm import Fkm
from fem.quantities.fatigue.surface import Surface, surface_of
from fem.quantities.mesh_value import Exclusion, MeshValue
from fem.quantities.places.kinks import with_kinks
from fem.quantities.places.singular_places import sites_on, with_singular_stress
from fem.quantities.pointwise import peak
from fem.quantities.query import Context, Limits, Query
from fem.tensors import von_mises
from geometry.mesh import Floats, Ints, ModelError

# Past this factor, what is left of the stress is mostly the mesh's error. Only this much is vouched for.
LARGEST_FACTOR = 100.0
# Stress that changes by less than this share of its size changes only by the solver's round-off.
_ROUND_OFF = 1e-5
# Rz of a rough casting skin is 0.2 mm. A figure far above that is a slip of the unit.
_ROUGHEST = 1.0
_KEYS = {
    "goodman": ("endurance", 'the finished part\'s fully reversed amplitude, such as "180 MPa"'),
    "fkm": ("roughness", 'the roughness depth Rz of the surface, such as "10 um"'),
}


@dataclass(frozen=True)
class FatigueFactor(Query):
    """The lowest safety factor for endless life on the skin, over the cycle that its load cases form."""

    field = "fatigue_factor"

    method: Literal["goodman", "fkm"] | None = None
    endurance: Annotated[float, "MPa"] | None = None
    roughness: Length | None = None
    on: Regions = ()
    exclude: Exclusion | None = None

    def __post_init__(self) -> None:
        if self.method is None:
            raise ModelError(
                'the key is missing. Use "goodman" with endurance, or "fkm" with roughness.', "method"
            )
        for method, (key, meaning) in _KEYS.items():
            given = getattr(self, key)
            if method != self.method and given is not None:
                raise ModelError(
                    f'it has no effect on method = "{self.method}". Remove it, or use "{method}".', key
                )
            if method == self.method and given is None:
                raise ModelError(f'the key is missing. method = "{method}" needs {meaning}.', key)
            if given is not None and not given > 0:
                raise ModelError("it must be above zero.", key)
        if (self.roughness or 0.0) > _ROUGHEST:
            raise ModelError(f"it is over {_ROUGHEST:g} mm. Give {_KEYS['fkm'][1]}.", "roughness")

    @property
    def needs(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("tensile_strength", "fkm_group") if self.method == "fkm" else ("tensile_strength",)

    @property
    def where(self) -> str:
        place = f"on {', '.join(self.on)}" if self.on else "over the whole surface"
        if self.endurance:
            return f"lowest {place}, by Goodman with an endurance of {self.endurance:.4g} MPa"
        return f"lowest {place}, after FKM with Rz {1000 * (self.roughness or 0.0):.4g} um"

    @property
    def is_local(self) -> bool:
        return True

    @property
    def spans_load_cases(self) -> bool:
        return True

    @property
    def exclusion(self) -> Exclusion | None:
        return self.exclude

    def excluding(self, exclusion: Exclusion) -> Query | None:
        return replace(self, exclude=exclusion)

    def severity(self, value: float) -> float:
        return -value

    def load_factor(self, limits: Limits) -> float:
        return max(limits.min or 1.0, 1.0)

    def under(self, limits: Limits) -> Self:
        if limits.safety_factor is not None:
            raise ModelError(
                f"{self.field} is a safety factor already. Write min = {limits.safety_factor:g}.",
                "safety_factor",
            )
        if limits.max is not None and limits.min is None:
            raise ModelError("a low factor is the danger, and max alone would let it pass. Use min.", "max")
        if limits.min is not None and not 0 < limits.min <= LARGEST_FACTOR:
            raise ModelError(f"it must be above 0 and at most {LARGEST_FACTOR:g}, such as 1.5.", "min")
        return self

    def evaluate(self, context: Context) -> MeshValue:
        solutions, names = list(context.solutions.values()), list(context.solutions)
        changes = stress_changes(solutions)
        if changes.max() <= _ROUND_OFF * solutions[0].stress.scale:
            raise ModelError(
                "its load cases give the same stress, so they form no cycle. Make their loads differ."
            )
        place = (self.on, self.exclude)
        surface = context.once((surface_of, place), lambda: surface_of(context.solution, *place))
        materials = context.solution.body.materials
        criteria = {int(index): self._criterion(materials[index]) for index in np.unique(surface.material)}
        cycles = worst_cycles(surface, solutions, criteria, supported=self.method == "fkm")
        errors = usage_errors(surface, solutions, criteria, cycles)

        found = _lowest_factor(surface, cycles.usage, errors)
        worst = cycles.usage.argmax()
        found = replace(
            found,
            load_case=" to ".join(names[index] for index in cycles.pair[worst]),
            energy_errors=np.mean([solutions[index].energy_errors for index in cycles.pair[worst]], axis=0),
            maps={self.field: _map(surface, cycles.usage)},
            warnings=tuple(self._warnings(surface, solutions, cycles, changes)),
            doubts=tuple(("notch", why) for why in corner_left_out(surface, changes)) if self.exclude else (),
        )
        on_singular = [each.stress.intensity[_singular_sites(surface, each)] for each in solutions]
        hardest = solutions[int(np.argmax([each.max(initial=0.0) for each in on_singular]))]
        amplitude = float(von_mises(cycles.amplitude[worst]))
        found = with_singular_stress(hardest, surface.samples, found, amplitude, self.exclude)
        return found if found.value is None else with_kinks(hardest, surface.samples, cycles.usage, found)

    def _criterion(self, material: Material) -> Criterion:
        for name in self.needs:
            if getattr(material, name) is None:
                raise ModelError(
                    f'"{material.name}" has no {name}, which {self.field} needs. Give it.', "material"
                )
        if self.roughness:
            return Fkm.of(material, self.roughness)
        assert self.endurance and material.tensile_strength
        if self.endurance > material.tensile_strength:
            raise ModelError(
                f'it is above the tensile strength of "{material.name}", {material.tensile_strength:g} MPa. '
                "Lower it, or check each material with `on` its solid.",
                "endurance",
            )
        return Goodman(self.endurance, material.tensile_strength)

    def _warnings(
        self, surface: Surface, solutions: Sequence[Solution], cycles: Cycles, changes: Floats
    ) -> Iterator[str]:
        if cycles.usage.max() * LARGEST_FACTOR < 1:
            yield "Its surface has next to no stress cycle. Check `on`, `exclude` and the load cases."
        else:
            yield from turning(surface, solutions, cycles)
        if not (self.on or self.exclude):
            yield from worse_inside(surface, changes)
        names = [f'"{solutions[0].body.materials[index].name}"' for index in np.unique(surface.material)]
        if self.endurance and len(names) > 1:
            yield f"One endurance serves {' and '.join(names)}. For one each, check `on` each solid."


def _lowest_factor(surface: Surface, usage: Floats, errors: Floats) -> MeshValue:
    """The highest usage (k,), with its errors turned into those of its inverse."""
    found = peak(surface.solution, surface.samples, usage, usage, errors, 0.0)
    if (usage + errors).max() * LARGEST_FACTOR < 1:
        return MeshValue(None, found.location, at_least=LARGEST_FACTOR)
    factor = 1 / max(float(usage.max()), 1 / LARGEST_FACTOR)
    return replace(found, value=factor, noise=found.noise * factor**2, errors=found.errors * factor**2)


def _map(surface: Surface, usage: Floats) -> Floats:
    """(sites,) the factor, which is NaN where it is not assessed."""
    factors = np.full(len(surface.solution.stress.node), np.nan)
    factors[surface.samples.sites[surface.at_site, 0]] = 1 / usage[surface.at_site].clip(1 / LARGEST_FACTOR)
    return factors


def _singular_sites(surface: Surface, solution: Solution) -> Ints:
    return sites_on(solution, surface.samples, solution.singularities.cause > 0)
