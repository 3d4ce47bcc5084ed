"""A first case for a user's own file: the part as a cantilever, with every guess marked as one."""

import json
import math
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from geometry.inspection.faces import Face
from geometry.inspection.part import Inspection
from geometry.inspection.skin import Solid
from geometry.mesh import components
from geometry.suffixes import STEP_SUFFIXES
from results.figures import number

_TEMPLATES = Path(__file__).parents[1] / "templates"
# A face with less than this share of the part's mean section is a detail, which a load would only dent.
_LEAST_SECTION = 0.25
# Faces whose centroids lie within this share of the part's length are equally far along it.
_EQUALLY_FAR = 0.02
# A common limit for the sag of a cantilever, over its length.
_SAG = 1 / 200


def starter_case(found: Inspection, written: str, has_geometry: bool) -> str:
    """The text of a case for the part, whose file it names as `written`."""
    solids = _largest_body(found.solids)
    corners = np.vstack([solid.box for solid in solids])
    size = np.ptp(corners, axis=0)
    thinnest, _, longest = np.argsort(size, kind="stable")
    ends = _ends(found.faces, solids, int(longest), float(size[longest]))
    taken = {*found.mesh.regions, *found.solid_regions}
    held, loaded = (
        _regions(name, faces, taken) for name, faces in zip(("held", "loaded"), ends, strict=True)
    )
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["toml"] = _toml
    return environment.get_template("own_part.toml.j2").render(
        file=written,
        name=Path(written).stem,
        size=" x ".join(number(x) for x in size),
        has_unit=Path(written).suffix.lower() in STEP_SUFFIXES,
        loose=len(solids) < len(found.solids),
        solids=[solid.number for solid in solids] if has_geometry else [],
        held=held,
        loaded=loaded,
        vector=["-service_force" if axis == thinnest else 0 for axis in range(3)],
        deflection=f"{number(float(f'{_SAG * size[longest]:.1g}'))} mm",
    )


def _largest_body(solids: Sequence[Solid]) -> list[Solid]:
    """The solids that are bonded to each other, and have the most volume."""
    first: dict[int, int] = {}
    links = [(first.setdefault(face, row), row) for row, solid in enumerate(solids) for face in solid.faces]
    body = components(len(solids), np.array(links))
    largest = np.bincount(body, np.nan_to_num([solid.volume for solid in solids])).argmax()
    return [solid for solid, label in zip(solids, body, strict=True) if label == largest]


def _ends(
    faces: Sequence[Face], solids: Sequence[Solid], axis: int, length: float
) -> tuple[list[Face], list[Face]]:
    """The faces to hold and those to load: a surface at each end, of which the larger is held."""
    own = {n for solid in solids for n in solid.faces}
    wholes: dict[int, list[Face]] = {}
    for face in faces:
        if face.number in own and not face.joint and face.boxes is not None:
            wholes.setdefault(face.whole, []).append(face)

    def area(whole: list[Face]) -> float:
        return sum(face.area for face in whole)

    def along(whole: list[Face]) -> float:
        return float(sum(face.area * face.centre[axis] for face in whole) / area(whole))

    section = sum(solid.volume for solid in solids) / length
    choice = list(wholes.values())
    large = [whole for whole in choice if area(whole) >= _LEAST_SECTION * section]
    choice = large if len(large) > 1 else choice
    if len(choice) < 2:
        return (choice[0] if choice else []), []
    ends = []
    for way in (-1, 1):
        furthest = max(way * along(whole) for whole in choice)
        ends.append(max((w for w in choice if way * along(w) >= furthest - _EQUALLY_FAR * length), key=area))
        choice.remove(ends[-1])
    low, high = ends
    return (high, low) if area(high) > area(low) and not math.isclose(area(high), area(low)) else (low, high)


def _regions(name: str, faces: Sequence[Face], taken: Collection[str]) -> dict[str, str]:
    """The selector of each region, with a comment. With no faces it is empty, and left to the user."""
    while any(other.startswith(name) for other in taken):
        name += "_here"
    regions = {}
    for i, face in enumerate(faces, start=1):
        selector = f"faces = [{face.number}]"
        if face.near and face.point is not None:
            selector = f"near = {_toml([f'{number(x, 12)} mm' if x else 0 for x in face.point])}"
        regions[f"{name}_{i}" if len(faces) > 1 else name] = f"{{ {selector} }}  # {face.surface}"
    return regions or {name: ""}


def _toml(value: object) -> str:
    """TOML writes text, whole numbers and lists as JSON does, but must escape the delete character too."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
