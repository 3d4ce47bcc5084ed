"""Fields that have a value at every point: taken at one, or as a peak or a mean over a region."""

import dataclasses
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Self

import numpy as np

from fem.analyses.statics import Solution
from fem.model.values import Point, Regions
from fem.quantities.mesh_value import RIVAL_ERRORS, Exclusion, MeshValue
from fem.quantities.places.kinks import with_kinks
from fem.quantities.places.samples import Samples, take_samples
from fem.quantities.places.singular_integrals import mend_face
from fem.quantities.query import NO_KEY, Context, Limits, Query
from fem.quantities.ranges import Ranged, Reduction
from fem.recovery.local_error import IN_MEAN, IN_PEAK
from geometry.mesh import Floats, ModelError, point_text

# Places this near to the peak, as a share of it, are refined with it whatever their local error.
_NEARLY_THE_PEAK = 0.02
# The range at a point is at most twice its largest change from any one load case. So where that change is
# under half of the part's largest, the range cannot govern. The rest is room for the mesh's error.
_LEAST_CHANGE = 0.4
# The pairs of load cases that are looked at in full: the first few of those near the widest.
_MOST_PAIRS, _NEARLY_THE_WIDEST = 4, 0.8
_REDUCTION_WORDS = {
    "max": "largest",
    "min": "least",
    "mean": "mean",
    "max_abs": "largest magnitude",
    None: "peak",
}


@dataclass(frozen=True)
class Pointwise(Ranged):
    """A field `at` a point, `on` regions or over the whole part.

    Without `reduce`, the value of largest magnitude counts, with its sign. With `against_yield`, a peak is
    sought where |stress| / yield is worst, which matters when materials differ.
    """

    at: Point | None = None
    on: Regions = ()
    reduce: Reduction | None = None
    exclude: Exclusion | None = None
    against_yield: bool = dataclasses.field(default=False, metadata=NO_KEY)

    def __post_init__(self) -> None:
        if self.at is None:
            return
        for key in ("on", "exclude"):
            if getattr(self, key):
                raise ModelError("it has no effect on a value at a point. Remove it, or at.", key)
        if self.reduce and not self.signed:
            raise ModelError(f"it has no effect on {self.field} at a point. Remove it.", "reduce")
        if self.reduce == "mean":
            raise ModelError('one value has no mean. Use "max", "min" or "max_abs".', "reduce")

    @abstractmethod
    def source(self, solution: Solution) -> Floats:
        """(sites, columns) the tensor or vector that the field is taken of."""

    @abstractmethod
    def of(self, source: Floats, points: Floats) -> Floats:
        """The field (n,) from its source (n, columns) at points (n, 3)."""

    @abstractmethod
    def errors(self, solution: Solution, samples: Samples, points: Floats) -> tuple[Floats, float]:
        """The local error (n,) at each sample, and the size of such values in this part."""

    @abstractmethod
    def with_singularity(self, solution: Solution, samples: Samples, found: MeshValue) -> MeshValue:
        """The value, marked if it has no limit as the mesh is refined."""

    @property
    def where(self) -> str:
        if self.at:
            return f"{'range ' if self.range else ''}at {point_text(self.at)} mm"
        place = f"on {', '.join(self.on)}" if self.on else "over the whole part"
        return f"{_REDUCTION_WORDS[self.reduce]}{' range' if self.range else ''} {place}"

    @property
    def exclusion(self) -> Exclusion | None:
        return self.exclude

    def severity(self, value: float) -> float:
        return {"max": value, "min": -value}.get(self.reduce or "", abs(value))

    def excluding(self, exclusion: Exclusion) -> Query | None:
        return None if self.at else replace(self, exclude=exclusion)

    def under(self, limits: Limits) -> Self:
        self.require_sense(self.reduce, limits)
        if limits.min is not None and not self.reduce and self.at is None:
            raise ModelError(
                'a min limit over a region needs reduce: "min" if every point must meet it, '
                'or "max" or "mean".',
                "min",
            )
        super().under(limits)
        if limits.safety_factor is None:
            return self
        if self.reduce == "min" or (self.reduce == "max" and self.signed):
            raise ModelError(
                f'safety_factor judges the worst |stress|, which "{self.reduce}" may miss. Remove reduce, '
                'use "max_abs", or use a max or min limit.',
                "reduce",
            )
        return replace(self, against_yield=True)

    def samples(self, context: Context) -> Samples:
        """They are the same in every load case."""
        place = (self.at, self.on, self.reduce == "mean", self.exclude)
        return context.once((take_samples, place), lambda: take_samples(context.solution, *place))

    def measure(self, solution: Solution, context: Context) -> MeshValue:
        samples = self.samples(context)
        points = samples.points(solution)
        values = self.of(samples.of(self.source(solution)), points)
        errors, scale = self.errors(solution, samples, points)
        errors = errors + solution.local_errors.relative * abs(values)
        if self.reduce == "mean":
            return self.with_singularity(
                solution, samples, self._mean(solution, samples, values, errors, scale)
            )
        if self.is_local and samples.on_border is not None:
            errors = np.maximum(errors, samples.on_border * samples.mean_of(solution.local_errors.on_border))

        score = (
            abs(values) if self.range else {"max": values, "min": -values}.get(self.reduce or "", abs(values))
        )
        if self.against_yield:
            strength = self._strength(solution, samples)
            ratio = strength[np.argmax(score / strength)] / strength
            score, errors = score * ratio, errors * ratio
        shown = abs(values) if self.reduce == "max_abs" else values
        share = IN_PEAK if self.at is None or self.is_local else 1.0
        found = peak(solution, samples, shown, score, share * errors, scale)
        found = self.with_singularity(solution, samples, found)
        return with_kinks(solution, samples, score, found) if self.is_local else found

    def _mean(
        self, solution: Solution, samples: Samples, values: Floats, errors: Floats, scale: float
    ) -> MeshValue:
        mean = float(np.average(values, weights=samples.weights))
        found = average(solution, samples, mean, IN_MEAN * errors, scale)
        if not (self.is_stress and self.on and solution.mesh.region(self.on).kind == "face") or self.exclude:
            return found
        mended = mend_face(solution, samples, values[:, None])
        value = float(np.average(mended.values[:, 0], weights=samples.weights))
        at_edges = float(np.average(abs(mended.shortfall[:, 0]), weights=samples.weights))
        return replace(found, value=value, noise=found.noise + at_edges)

    def widest_pairs(self, context: Context) -> Sequence[tuple[str, str]]:
        samples, first = self.samples(context), context.solution
        points = samples.points(first)
        scale = 1 / self._strength(first, samples) if self.against_yield else np.ones(len(points))
        sources = {name: samples.of(self.source(each)) for name, each in context.solutions.items()}
        if self.reduce != "mean":
            start = next(iter(sources.values()))
            change = scale * np.max([abs(self.of(each - start, points)) for each in sources.values()], axis=0)
            keep = change >= _LEAST_CHANGE * change.max()
            points, scale, sources = (
                points[keep],
                scale[keep],
                {name: each[keep] for name, each in sources.items()},
            )

        def width(one: str, other: str) -> float:
            values = scale * self.of(sources[one] - sources[other], points)
            return float(abs(samples.weights @ values) if self.reduce == "mean" else abs(values).max())

        widths = {pair: width(*pair) for pair in combinations(sources, 2)}
        widest = sorted(widths, key=widths.__getitem__, reverse=True)[:_MOST_PAIRS]
        return [pair for pair in widest if widths[pair] >= _NEARLY_THE_WIDEST * widths[widest[0]]]

    @staticmethod
    def _strength(solution: Solution, samples: Samples) -> Floats:
        strengths = np.array([each.yield_strength for each in solution.body.materials], dtype=float)
        return strengths[solution.stress.material[samples.sites[:, 0]]]


def peak(
    solution: Solution, samples: Samples, values: Floats, score: Floats, errors: Floats, scale: float
) -> MeshValue:
    """The value where the score is highest. All three arrays are (samples,)."""
    stress, best = solution.stress, int(np.argmax(score))
    # A lower peak on a coarser patch of mesh may be the true one.
    noise = float((score + errors).max() - score[best])
    rivals = np.flatnonzero(
        score + RIVAL_ERRORS * errors >= score[best] - _NEARLY_THE_PEAK * abs(score[best])
    )
    return MeshValue(
        float(values[best]),
        samples.mix[best] @ solution.mesh.points[stress.node[samples.sites[best]]],
        noise,
        scale,
        stress.node[samples.sites[rivals]].ravel(),
        np.repeat(errors[rivals], samples.sites.shape[1]),
        yield_strength=solution.body.materials[stress.material[samples.sites[best, 0]]].yield_strength,
        on_border=samples.on_border is not None and bool(samples.on_border[best]),
    )


def average(solution: Solution, samples: Samples, value: float, errors: Floats, scale: float) -> MeshValue:
    """A value made from all the samples. It is judged by the weakest material among them."""
    stress, materials = solution.stress, solution.body.materials
    strengths = [materials[index].yield_strength for index in np.unique(stress.material[samples.sites])]
    weights = samples.weights / samples.weights.sum()
    return MeshValue(
        value,
        weights @ samples.points(solution),
        float(weights @ errors),
        scale,
        stress.node[samples.sites].ravel(),
        np.repeat(errors, samples.sites.shape[1]),
        yield_strength=min(filter(None, strengths), default=None),
    )
