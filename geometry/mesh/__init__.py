"""The `Mesh` and its topology. The names here are all that `fem` and `results` know of a shape."""

from geometry.mesh.arrays import Bools, Floats, Ints, components, distance_to_triangles, dot, unit
from geometry.mesh.errors import ModelError, point_text
from geometry.mesh.mesh import SHARP_CORNERS, Creases, Kind, Mesh, Region
from geometry.mesh.pairing import Pairing
from geometry.mesh.reference import (
    FACET_NODES,
    FACET_QUARTERS,
    FACET_SIDES,
    TET_DIAGONALS,
    TET_EDGES,
    TET_EIGHTHS,
    TET_NODES,
    TET_SIDES,
    area_vectors,
    shape_functions,
)

__all__ = [
    "FACET_NODES",
    "FACET_QUARTERS",
    "FACET_SIDES",
    "SHARP_CORNERS",
    "TET_DIAGONALS",
    "TET_EDGES",
    "TET_EIGHTHS",
    "TET_NODES",
    "TET_SIDES",
    "Bools",
    "Creases",
    "Floats",
    "Ints",
    "Kind",
    "Mesh",
    "ModelError",
    "Pairing",
    "Region",
    "area_vectors",
    "components",
    "distance_to_triangles",
    "dot",
    "point_text",
    "shape_functions",
    "unit",
]
