import sys

from geometry.cad.objects import functions
from geometry.spec import PythonPart
from tests.pipelines.batch.samples import write


def test_a_part_that_imports_our_modules_leaves_no_second_copies_behind(tmp_path, monkeypatch):
    # A second copy has classes of its own, which cannot be pickled once the first is back.
    monkeypatch.delitem(sys.modules, "geometry.importers.vtk_files", raising=False)
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)

    def ours():
        return {name: module for name, module in sys.modules.items() if name.split(".")[0] == "geometry"}

    part, before = write(tmp_path / "part.py", "import geometry.importers.vtk_files\nbuild = list\n"), ours()
    functions._call(PythonPart(part, "build"))
    assert ours() == before
