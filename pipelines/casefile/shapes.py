"""[part], [parts] and [regions]: where the shape comes from, and what is named on it."""

import ast
import re
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from fem.model.values import Axis, Length, Point
from geometry.mesh import SHARP_CORNERS
from geometry.spec import (
    Assembly,
    FilePart,
    Interface,
    Placed,
    PythonPart,
    Selector,
    Shape,
)
from geometry.suffixes import CAD_SUFFIXES, MESH_SUFFIXES, STEP_SUFFIXES
from pipelines.casefile.documents import Document, Table, texts
from pipelines.casefile.expressions.evaluation import Scope, read_value
from pipelines.casefile.expressions.quantities import Quantity, single
from pipelines.casefile.expressions.units import read_unit
from pipelines.casefile.models import read_contacts
from pipelines.casefile.schema import read_as, read_record, read_typed, text_or_parameter
from pipelines.casefile.scripts import geo_text, is_cacheable
from pipelines.casefile.text import limits
from pipelines.casefile.text.faults import BadValue, choices, quoted, require, under
from pipelines.casefile.text.files import beside, file_fault

PART_SUFFIXES = (*CAD_SUFFIXES, *MESH_SUFFIXES)
PART_NAME = r"[\w-]{1,60}"
PART_NAME_RULE = "a part's name takes up to 60 letters, digits, _ and -, as it starts those of its regions."
_SOLID_KEYS = ("solids", "bond_gap")
# A script with one of these may use a variable that its own text does not spell out.
_HIDDEN_NAMES = re.compile(r"~|\b(?:Include|Merge|StringToName|S2N|GetNumber)\b")


@dataclass(frozen=True)
class ReadPart:
    shape: Shape
    files: tuple[Path, ...] = ()
    cacheable: bool = True


@dataclass(frozen=True)
class Turn:
    """A right-handed turn about an axis."""

    axis: Axis
    angle: Annotated[float, "rad"]


@dataclass(frozen=True)
class Place:
    """Where one of [parts] lies: first turned, then moved."""

    turn: Turn | None = None
    move: Point = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class SelectorTable:
    kind: Literal["face", "edge", "point"] = "face"
    plane: Literal["x", "y", "z"] | None = None
    at: Length | None = None
    near: Point | None = None
    box: tuple[Point, Point] | None = None
    faces: tuple[int, ...] | None = None
    split: bool = False
    solid: str | None = None

    def __post_init__(self) -> None:
        given = [key for key in ("plane", "near", "box", "faces") if getattr(self, key) is not None]
        require(len(given) == 1, "", "a region needs exactly one of plane (with at), near, box and faces.")
        together = 'plane and at go together, as in { plane = "z", at = "250 mm" }.'
        require((self.plane is None) == (self.at is None), "at", together)
        if self.split:
            require(
                self.box is not None, "split", "only a box can split faces. Give one, or remove this key."
            )
            require(self.kind == "face", "kind", "split cuts out faces. Remove one of the two keys.")
        if self.faces is not None:
            numbers = "list the numbers that `stressproof inspect` shows."
            require(min(self.faces, default=-1) >= 0, "faces", numbers)
            require(self.kind == "face", "kind", "faces selects only faces. Use plane, near or box.")

    def selector(self) -> Selector:
        box = self.box
        if box:  # Any two opposite corners will do.
            (x0, x1), (y0, y1), (z0, z1) = (sorted(pair) for pair in zip(*box, strict=True))
            box = (x0, y0, z0), (x1, y1, z1)
        return Selector(
            self.kind, self.plane, self.at or 0.0, self.near, box, self.faces, self.split, self.solid
        )


def _existing(case: Path, written: str) -> Path:
    path = beside(case, written)
    fault = file_fault(path, limits.PART_FILE_BYTES)
    require(not fault, "", f"{quoted(written)} {fault}")
    return path


def _depends(case: Path, table: Table) -> list[Path]:
    paths = []
    for written in texts(table.pop("depends", []), "depends"):
        with under("depends"):
            path = beside(case, written)
            empty = path.name == "__init__.py" and path.is_file()
            paths.append(path if empty else _existing(case, written))
    return paths


def _geo_numbers(path: Path, keys: Table, scope: Scope) -> dict[str, Quantity]:
    """Only what the script can use, so that a change to any other parameter keeps the cached solution."""
    text = geo_text(path)
    words = None if _HIDDEN_NAMES.search(text) else set(re.findall(r"\w+", text))
    numbers = {
        name: value
        for name, value in scope.items()
        if isinstance(value, Quantity) and not value.is_list and (words is None or name in words)
    }
    for key, raw in keys.items():
        with under(key):
            if not key.isidentifier() or (words is not None and key not in words):
                raise BadValue(f"{path.name} has no variable of this name. Remove the key, or correct it.")
            numbers[key] = single(read_value(raw, scope))
    return numbers


def _solid_keys(table: Table, scope: Scope, own: Collection[str]) -> tuple[tuple[int | str, ...], float]:
    """Takes `solids` and `bond_gap` from the table, unless a script or function has its `own` so called."""
    solids: tuple[int | str, ...] = ()
    gap = 0.0
    if "solids" in table and "solids" not in own:
        with under("solids"):
            raw = table.pop("solids")
            listed = raw if isinstance(raw, list) else [raw]
            valid = bool(listed) and all(type(each) in (int, str) for each in listed)
            require(
                valid, "", 'list the numbers or names that `stressproof inspect` shows, as in [1, "pin"].'
            )
            solids = tuple(listed)
    if "bond_gap" in table and "bond_gap" not in own:
        with under("bond_gap"):
            gap = read_as(Length, table.pop("bond_gap"), scope)
            require(gap >= 0, "", 'a gap cannot be negative. Give the widest to close, as in "0.05 mm".')
    return solids, gap


def _argument_names(path: Path, function: str) -> list[str]:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError, RecursionError):
        return []  # Running the file will name the fault.
    found = [node.args for node in tree.body if isinstance(node, ast.FunctionDef) and node.name == function]
    return [argument.arg for each in found for argument in (*each.args, *each.kwonlyargs)]


def _file_part(case: Path, table: Table, scope: Scope) -> FilePart:
    with under("file"):
        written = text_or_parameter(table.pop("file"), scope)
        suffix = Path(written).suffix.lower()
        if suffix not in PART_SUFFIXES:
            raise BadValue(
                f"{quoted(written)} is not of a kind that can be read.{choices(suffix, PART_SUFFIXES)}"
            )
        path = _existing(case, written)
    scale = 1.0
    if "unit" in table:
        with under("unit"):
            require(suffix not in STEP_SUFFIXES, "", "a STEP file carries its own unit. Remove this key.")
            unit = read_unit(read_as(str, table.pop("unit"), scope))
            require(unit.dimension == read_unit("mm").dimension, "", 'a length unit is needed, such as "m".')
            scale = unit.scale
    if suffix in MESH_SUFFIXES:
        for key in set(_SOLID_KEYS) & set(table):
            raise BadValue("a mesh file is taken as it is. Remove this key, or give the part's CAD.", key)
    solids, gap = _solid_keys(table, scope, re.findall(r"\w+", geo_text(path)) if suffix == ".geo" else ())
    if suffix != ".geo":
        keys = ("file", "unit", "depends", *(() if suffix in MESH_SUFFIXES else _SOLID_KEYS))
        for key in table:
            raise BadValue(f"unknown key.{choices(key, keys, 'This part takes')}", key)
        return FilePart(path, scale, {}, solids, gap)
    numbers = _geo_numbers(path, table, scope)
    lengths = [name for name, value in numbers.items() if value.dimension[0]]
    require(
        scale == 1 or not lengths,
        "unit",
        f"the script is given {', '.join(lengths)} in mm, so it must be written in mm. Remove this key.",
    )
    return FilePart(path, scale, {name: value.value for name, value in numbers.items()}, solids, gap)


def python_argument(raw: Any, scope: Scope) -> object:
    """Floats in internal units, whole pure numbers as ints, and plain words that are no parameter as text."""
    if isinstance(raw, list):
        return [python_argument(item, scope) for item in raw]
    if isinstance(raw, dict):
        return {key: python_argument(item, scope) for key, item in raw.items()}
    words = isinstance(raw, str) and re.fullmatch(r"[^\W\d][\w ./-]*|", raw.strip())
    if isinstance(raw, bool) or (words and not {*re.findall(r"\w+", raw)} & {*scope, "pi"}):
        return raw
    value = read_value(raw, scope)
    if isinstance(value, str):
        return value
    if value.is_list:
        return list(value.value)
    return int(value.value) if value.bare and value.value % 1 == 0 and type(raw) is not float else value.value


def _python_part(case: Path, table: Table, scope: Scope) -> PythonPart:
    with under("python"):
        file, _, function = text_or_parameter(table.pop("python"), scope).rpartition(":")
        valid = file.strip().lower().endswith(".py") and function.strip().isidentifier()
        require(valid, "", 'name a file and a function in it, as in "parts.py:bracket".')
        path = _existing(case, file)
    solids, gap = _solid_keys(table, scope, _argument_names(path, function.strip()))
    arguments = {}
    for key, raw in table.items():
        with under(key):
            arguments[key] = python_argument(raw, scope)
    return PythonPart(path, function.strip(), arguments, solids, gap)


def _selectors(document: Document, scope: Scope, fixed: bool) -> Mapping[str, Selector]:
    selectors = {}
    for name, raw in document.table("regions").items():
        with under(f"regions.{name}"):
            selectors[name] = read_record(SelectorTable, raw, scope).selector()
            moving = (
                "face numbers move with parameters and contacts, so they serve only a fixed file in [part], "
                "with no contacts. Use plane, near or box."
            )
            require(fixed or selectors[name].faces is None, "faces", moving)
    return selectors


def _source(case: Path, table: Table, scope: Scope) -> ReadPart:
    given = [key for key in ("type", "file", "python") if key in table]
    if len(given) != 1:
        raise BadValue("a part needs exactly one of type, file and python.", given[-1] if given else "")
    if given == ["type"]:
        from geometry.parts import PARTS  # A closed-form case starts faster without it.

        return ReadPart(Shape(read_typed(PARTS, table, scope)))
    depends = _depends(case, table)
    source = (_file_part if given == ["file"] else _python_part)(case, table, scope)
    return ReadPart(Shape(source), (source.path, *depends), is_cacheable(source.path, depends))


def _assembly(document: Document, scope: Scope) -> ReadPart:
    require("part" not in document.tables, "part", "the case has [parts] too. Move this one there.")
    require(document.table("parts"), "parts", "it holds no part. Start each with [parts.<name>].")
    files: list[Path] = []
    parts, cacheable = {}, True
    for name, raw in document.table("parts").items():
        with under(f"parts.{name}"):
            require(isinstance(raw, dict), "", "a table is needed. Start each part with [parts.<name>].")
            require(re.fullmatch(PART_NAME, name), "", PART_NAME_RULE)
            require(name != SHARP_CORNERS, "", "every part has a region of this name. Choose another.")
            table = dict(raw)
            place = read_record(Place, {key: table.pop(key) for key in ("turn", "move") if key in raw}, scope)
            read = _source(document.origin(table), table, scope)
            require(read.shape.has_geometry, "file", "a mesh file cannot be one of [parts]. Give its CAD.")
        turn = place.turn or Turn(Axis(), 0.0)
        parts[name] = Placed(
            read.shape.sources[0], turn.axis.through, turn.axis.along, turn.angle, place.move
        )
        files += read.files
        cacheable &= read.cacheable
    return ReadPart(Shape(Assembly(parts)), tuple(dict.fromkeys(files)), cacheable)


def read_part(document: Document, scope: Scope) -> ReadPart:
    if "parts" in document.tables:
        read = _assembly(document, scope)
    else:
        table = document.table("part")
        with under("part"):
            read = _source(document.origin(table), table, scope)
    contacts = [Interface(c.name, c.between, c.interference) for c in read_contacts(document, scope)]
    no_cad = "a contact takes its gaps from CAD surfaces, and a mesh file has none. Give the part's CAD."
    require(read.shape.has_geometry or not contacts, "contacts[1]", no_cad)
    shape = replace(read.shape, contacts=tuple(contacts))
    return replace(read, shape=replace(shape, selectors=_selectors(document, scope, shape.has_fixed_faces)))
