"""The kinds of file that hold a part. This module loads without NumPy."""

STEP_SUFFIXES = (".step", ".stp")
CAD_SUFFIXES = (*STEP_SUFFIXES, ".brep", ".brp", ".geo")
MESH_SUFFIXES = (".msh", ".inp", ".vtu", ".vtk", ".med", ".mesh", ".bdf", ".nas", ".xdmf")
