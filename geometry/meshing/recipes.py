"""Tells gmsh which element sizes to use, and how to reach them. Runs inside the meshing process."""

from dataclasses import dataclass

import numpy as np

from geometry.cad.kernel import Gmsh, set_options
from geometry.cad.measures import diagonal
from geometry.mesh import ModelError
from geometry.meshing.coarsening import ORDINARY, coarse_sizes, measure_features
from geometry.meshing.features import PER_TURN, Background, feature_sizes, graded_background
from geometry.meshing.sizing import default_size

# No first mesh has elements longer than this many mean wall thicknesses, or this share of the diagonal.
MOST_SLENDER = 15.0
_LARGEST_SHARE = 1 / 8
# A coarsened mesh aims at this share of the budget, since its cost is known only roughly.
_AIM = 0.5
# It is made only if it costs under this share of the ordinary one, and so is worth what it leaves out.
_WORTHWHILE = 0.8
# An ordinary first mesh has this many times the unknowns that its features call for: it is made from a trial,
# finer where walls are thin, and again where elements fold.
_ORDINARY_EXCESS = 1.7
# Its elements may be this many mean walls long, which quadratic tetrahedra still bend well at.
_COARSE_WALLS_LONG = 3.0
# A node on an edge brings at least this many unknowns with it, and one on a face the second number.
_UNKNOWNS_EACH = {1: 30, 2: 12}
# gmsh mends elements whose quality is under this. That takes most of the time on a coarse mesh of thin walls,
# so a trial, on which nothing is solved, keeps all but the worst.
_SLIVER, _TRIAL_SLIVER = 0.3, 0.05
# Frontal makes the best facets. Delaunay and MeshAdapt cope better with sizes that change steeply.
_SKIN_ALGORITHMS = (6, 6, 5, 1)
_HXT, _DELAUNAY = 10, 1
# Whatever a user's script has set, these hold. One thread makes the same mesh every time.
_OPTIONS = {
    "General.NumThreads": 1,
    "Mesh.MaxNumThreads1D": 1,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.MaxNumThreads3D": 1,
    "Mesh.ElementOrder": 1,
    "Mesh.HighOrderOptimize": 0,
    "Mesh.SecondOrderLinear": 0,
    "Mesh.RecombineAll": 0,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.LcIntegrationPrecision": 1e-4,
    "Mesh.Optimize": 1,
    "Mesh.Renumber": 1,
}


@dataclass(frozen=True)
class Recipe:
    """background: the sizes wanted, in mm. Without one, they follow the part's features, up to `largest`.
    attempt: from 0; later ones try safer, slower ways.
    budget: features that would cost more unknowns than this are coarsened.
    coarsened: they are coarsened whatever they seem to cost. A background then sets the sizes alone.
    """

    max_unknowns: int
    background: Background | None = None
    attempt: int = 0
    largest: float = 0.0
    budget: float = np.inf
    coarsened: bool = False


class TooLarge(ModelError):
    """The mesh would have more unknowns than allowed."""

    def __init__(self, message: str, key: str = "mesh.max_unknowns") -> None:
        super().__init__(message, key)


def oversized(size: float, unknowns: float, limit: int) -> TooLarge:
    return TooLarge(
        f"a size of {size:g} mm would give about {unknowns:.2g} unknowns, and the limit is "
        f"{limit:,}. Give a larger size or none, or raise mesh.max_unknowns.",
        "mesh.size",
    )


def set_sizes(gmsh: Gmsh, recipe: Recipe, scale: float) -> bool:
    """Returns whether the mesh will be coarsened. `scale` is mm to the model's unit."""
    mesh = gmsh.model.mesh
    mesh.clear()
    if hasattr(mesh, "removeConstraints"):  # a script's structured mesh would not refine
        mesh.removeConstraints()
    algorithms = {
        "Mesh.Algorithm": _SKIN_ALGORITHMS[recipe.attempt],
        "Mesh.Algorithm3D": _DELAUNAY if recipe.attempt % 2 else _HXT,
        "Mesh.OptimizeThreshold": _SLIVER,
    }
    set_options(gmsh, _OPTIONS | algorithms)
    if recipe.background:
        background = Background(recipe.background.corners / scale, recipe.background.sizes / scale)
        coarsened = recipe.coarsened
        set_options(
            gmsh, {"Mesh.MeshSizeMax": background.sizes.max(), "Mesh.MeshSizeFromCurvature": PER_TURN}
        )
    else:
        coarse = _coarse_background(gmsh, recipe, scale)
        background, coarsened = coarse or _trial_background(gmsh, recipe, scale), coarse is not None
    if coarsened:
        # HXT is slow to give up on the slivers that long facets force, so here it is the second choice.
        filler = _HXT if recipe.attempt % 2 else _DELAUNAY
        set_options(gmsh, {"Mesh.MeshSizeFromCurvature": 0, "Mesh.Algorithm3D": filler})
    set_options(gmsh, {"Mesh.MeshSizeMin": background.sizes.min() / 2})  # curvature has no end at a tip
    count, corners = background.sizes.shape
    rows = np.hstack([background.corners.transpose(0, 2, 1).reshape(count, -1), background.sizes])
    view = gmsh.view.add("sizes")
    gmsh.view.addListData(view, "SS" if corners == 4 else "SH", count, rows.ravel())
    field = mesh.field.add("PostView")
    mesh.field.setNumber(field, "ViewTag", view)
    mesh.field.setAsBackgroundMesh(field)
    return coarsened


def mesh_skin(gmsh: Gmsh, max_unknowns: int) -> None:
    for dimension, unknowns_each in _UNKNOWNS_EACH.items():
        gmsh.model.mesh.generate(dimension)
        if unknowns_each * len(gmsh.model.mesh.getNodes(-1, -1, False, False)[0]) > max_unknowns:
            raise TooLarge(
                f"the part's small features and thin walls need more than {max_unknowns:,} unknowns. "
                "Raise the limit, or leave out tiny fillets and holes that carry no load."
            )


def _trial_background(gmsh: Gmsh, recipe: Recipe, scale: float) -> Background:
    extent = diagonal(gmsh)
    largest = max(
        recipe.largest / scale, min(_LARGEST_SHARE * extent, MOST_SLENDER * _area_and_wall(gmsh)[1])
    )
    # The facets of a thin curved wall may cut through each other, so each attempt has more of them.
    per_turn = PER_TURN * 2**recipe.attempt
    set_options(gmsh, {"Mesh.OptimizeThreshold": _TRIAL_SLIVER})
    _sample_skin(gmsh, min(largest, extent * 1e-6), largest, per_turn, recipe.max_unknowns)
    points, sizes = feature_sizes(gmsh, per_turn)
    gmsh.model.mesh.clear()
    return graded_background(gmsh, points, sizes, largest)


def _coarse_background(gmsh: Gmsh, recipe: Recipe, scale: float) -> Background | None:
    """None where the ordinary mesh is within the budget, or a coarse one would save little."""
    area, wall = _area_and_wall(gmsh)
    if not np.isfinite(recipe.budget * wall):
        return None
    largest = recipe.largest / scale or min(default_size(area, wall, _COARSE_WALLS_LONG), MOST_SLENDER * wall)
    features = measure_features(gmsh)
    ordinary = features.unknowns(ORDINARY, largest)
    if _ORDINARY_EXCESS * ordinary <= recipe.budget and not recipe.coarsened:
        return None
    # A mesh that gmsh could not fill is tried again with about twice the unknowns.
    detail = features.affordable(_AIM * recipe.budget, largest).finer(2 ** (recipe.attempt / 2))
    if features.unknowns(detail, largest) > _WORTHWHILE * ordinary and not recipe.coarsened:
        return None
    _sample_skin(gmsh, detail.floor, largest, detail.per_turn, recipe.max_unknowns)
    points, sizes = coarse_sizes(gmsh, features, detail, largest)
    gmsh.model.mesh.clear()
    return graded_background(gmsh, points, sizes, largest)


def _sample_skin(gmsh: Gmsh, least: float, largest: float, per_turn: float, max_unknowns: int) -> None:
    """Meshes the skin by curvature alone, for places to measure at."""
    set_options(
        gmsh, {"Mesh.MeshSizeMax": largest, "Mesh.MeshSizeMin": least, "Mesh.MeshSizeFromCurvature": per_turn}
    )
    fields = gmsh.model.mesh.field
    field = fields.add("MathEval")  # in place of any field of the user's
    fields.setString(field, "F", f"{largest:.17g}")
    fields.setAsBackgroundMesh(field)
    mesh_skin(gmsh, max_unknowns)


def _area_and_wall(gmsh: Gmsh) -> tuple[float, float]:
    """The area of the faces, and twice the volume over it, which is infinite where the kernel cannot tell."""
    occ = gmsh.model.occ
    volume, area = (
        sum(occ.getMass(*entity) for entity in occ.getEntities(dimension)) for dimension in (3, 2)
    )
    return area, float(2 * volume / area) if volume > 0 else np.inf
