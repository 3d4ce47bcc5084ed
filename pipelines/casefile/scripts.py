"""Whether a part's file reads other files, which decides if its results may be cached. In doubt, it does."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from geometry.suffixes import CAD_SUFFIXES, MESH_SUFFIXES
from pipelines.casefile.reads.python import Read, python_reads
from pipelines.casefile.text.files import beside

_GEO_READS = re.compile(
    r'\b(?:Include|Merge\w*|ShapeFromFile|ListFromFile)\b\s*[(\[]?\s*(?:"([^"]*)"\s*[;)\]])?'
)
_GEO_OUTSIDE = re.compile(
    r"\b(?:System\w*|NonBlockingSystemCall|GetEnv|OnelabRun|FileExists|Rand|Today|Cpu|Memory|TotalMemory)\b"
)
# gmsh knows these by their suffix or their first line. It runs any other file as a script.
_NOT_SCRIPTS = {*CAD_SUFFIXES, *MESH_SUFFIXES, ".iges", ".igs", ".stl", ".xao"} - {".geo"}


def geo_text(path: Path) -> str:
    """A gmsh script without its comments."""
    text = path.read_bytes().decode("utf-8", "replace")
    return re.sub(r'("[^"]*")|//[^\n]*|/\*.*?\*/', lambda found: found[1] or " ", text, flags=re.DOTALL)


def _gmsh_reads(path: Path) -> Iterator[Read]:
    yield Read(Path(f"{path}.opt"), "gmsh")  # gmsh merges this unasked.
    if path.suffix.lower() in _NOT_SCRIPTS:
        return
    text = geo_text(path)
    for name in _GEO_READS.findall(text):
        yield Read(beside(path, name), "gmsh") if name else Read(None)
    if _GEO_OUTSIDE.search(text):
        yield Read(None)


def _mesh_reads(path: Path) -> list[Read]:
    from geometry.importers.formats import side_files  # Other parts start faster without it.

    files = side_files(path)
    return [Read(None)] if files is None else [Read(file) for file in files]


def is_cacheable(path: Path, depends: Sequence[Path]) -> bool:
    """True if every file that the part reads can be told from its text, and is listed."""
    listed = {file.resolve() for file in (path, *depends)}
    suffix = path.suffix.lower()
    waiting = _mesh_reads(path) if suffix in MESH_SUFFIXES else []
    if suffix in (".py", ".geo"):
        waiting.append(Read(path, "python" if suffix == ".py" else "gmsh"))
    seen = set()
    while waiting:
        read = waiting.pop()
        if read.path is None:
            if read.by == "library" and depends:
                continue
            return False
        # A file that is not there cannot go stale. Once it is there, it must be listed.
        if (key := (read.path.resolve(), read.by)) in seen or not read.path.exists():
            continue
        seen.add(key)
        if key[0] not in listed:
            return False
        if read.by == "python":
            waiting += python_reads(read.path, path.parent)
        elif read.by == "gmsh":
            waiting += _gmsh_reads(read.path)
    return True
