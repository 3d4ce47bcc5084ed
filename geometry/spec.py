"""What to mesh: where the shape comes from, and which regions to name on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from geometry.mesh import Floats
from geometry.parts.base import Part
from geometry.suffixes import MESH_SUFFIXES, STEP_SUFFIXES

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class FilePart:
    """A CAD file, a gmsh script or a mesh.

    scale: mm per unit of the file, for formats that carry no unit.
    numbers: the variables that a `.geo` script is given, with lengths in mm.
    solids: the numbers, from 1, or the names of the solids to keep. With none, all are kept.
    bond_gap: faces within this many mm of each other are bonded.
    """

    path: Path
    scale: float = 1.0
    numbers: Mapping[str, float] = field(default_factory=dict)
    solids: tuple[int | str, ...] = ()
    bond_gap: float = 0.0

    @property
    def is_mesh(self) -> bool:
        return self.path.suffix.lower() in MESH_SUFFIXES


@dataclass(frozen=True)
class PythonPart:
    """The user's own function. It gets `arguments` as keywords and builds, in mm, in gmsh's current model.

    `solids` and `bond_gap` are as in `FilePart`.
    """

    path: Path
    function: str
    arguments: Mapping[str, object] = field(default_factory=dict)
    solids: tuple[int | str, ...] = ()
    bond_gap: float = 0.0


@dataclass(frozen=True)
class Placed:
    """A part, turned by `angle` about the line `through` a point and `along` a direction, and then moved."""

    source: Part | FilePart | PythonPart
    through: Vector = (0.0, 0.0, 0.0)
    along: Vector = (0.0, 0.0, 1.0)
    angle: float = 0.0
    move: Vector = (0.0, 0.0, 0.0)

    @property
    def rotation(self) -> Floats:
        """(3, 3) by Rodrigues' formula."""
        cross = np.cross(np.eye(3), np.array(self.along) / np.linalg.norm(self.along))
        return np.asarray(np.eye(3) + np.sin(self.angle) * cross + (1 - np.cos(self.angle)) * cross @ cross)

    def placed(self, points: Floats) -> Floats:
        return np.asarray((points - self.through) @ self.rotation.T + self.through + self.move)

    def unplaced(self, points: Floats) -> Floats:
        """Points (n, 3) of the assembly in the part's own frame."""
        return np.asarray((points - self.move - self.through) @ self.rotation + self.through)


@dataclass(frozen=True)
class Assembly:
    """Several parts. Each one's name is its solid region, and stands before the names of its own regions."""

    parts: Mapping[str, Placed]


@dataclass(frozen=True)
class Interface:
    """A contact, as far as it is geometry: two solid regions that are not bonded, and their fit in mm."""

    name: str
    between: tuple[str, str]
    interference: float | None = None


@dataclass(frozen=True)
class Selector:
    """Picks faces, edges or points. Exactly one of `plane` (with `at`), `near`, `box` and `faces` is set.

    split: the skin is cut along the sides of `box`, and all that lies inside is taken.
    solid: only what lies on the skin of this solid region is picked.
    """

    kind: Literal["face", "edge", "point"] = "face"
    plane: Literal["x", "y", "z"] | None = None
    at: float = 0.0
    near: Vector | None = None
    box: tuple[Vector, Vector] | None = None
    faces: tuple[int, ...] | None = None
    split: bool = False
    solid: str | None = None


@dataclass(frozen=True)
class Shape:
    source: Part | FilePart | PythonPart | Assembly
    selectors: Mapping[str, Selector] = field(default_factory=dict)
    contacts: tuple[Interface, ...] = ()

    @property
    def sources(self) -> list[Part | FilePart | PythonPart]:
        if isinstance(self.source, Assembly):
            return [part.source for part in self.source.parts.values()]
        return [self.source]

    @property
    def is_built_in(self) -> bool:
        return all(isinstance(source, Part) for source in self.sources)

    @property
    def key(self) -> str:
        """The key of a case file that is blamed for a fault in it."""
        return "parts" if isinstance(self.source, Assembly) else source_key(self.source, "part")

    @property
    def bond_gap(self) -> float:
        return max(0.0 if isinstance(source, Part) else source.bond_gap for source in self.sources)

    @property
    def has_fixed_faces(self) -> bool:
        """Whether its faces keep their numbers, whatever the case's parameters."""
        return isinstance(self.source, FilePart) and not self.source.numbers and not self.contacts

    @property
    def has_geometry(self) -> bool:
        """False for a mesh file, which can only be subdivided."""
        return not (isinstance(self.source, FilePart) and self.source.is_mesh)

    def reading(self, paths: Mapping[Path, Path]) -> "Shape":
        """The same shape from copies of its files, given by the path of each original."""
        moved = [
            each if isinstance(each, Part) else replace(each, path=paths[each.path]) for each in self.sources
        ]
        if not isinstance(self.source, Assembly):
            return replace(self, source=moved[0])
        parts = zip(self.source.parts.items(), moved, strict=True)
        return replace(
            self, source=Assembly({name: replace(part, source=new) for (name, part), new in parts})
        )


def source_key(source: Part | FilePart | PythonPart, table: str) -> str:
    return table + {FilePart: ".file", PythonPart: ".python"}.get(type(source), "")


def is_step(source: Part | FilePart | PythonPart | Assembly) -> bool:
    return isinstance(source, FilePart) and source.path.suffix.lower() in STEP_SUFFIXES
