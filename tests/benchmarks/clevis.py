"""A link pinned in a clevis and pulled, with no friction. Contact alone holds the pin and the link."""

import pickle

from geometry.meshing.meshes import first_mesh
from pipelines.casefile.cases import read_case

CASE = """
material = { young = "210 GPa", poisson = 0.3, yield_strength = "355 MPa" }
contacts = [{ name = "lugs", between = ["pin", "clevis"] }, { name = "eye", between = ["pin", "link"] }]
supports = [{ type = "fixed", on = "clevis.bottom" }]
loads = [{ type = "force", on = "link.end", vector = ["20 kN", 0, 0] }]
checks = [{ name = "deflection", field = "displacement", on = "link.end" }]

[parts.clevis]
type = "clevis"
length = "70 mm"
width = "70 mm"
base_thickness = "15 mm"
pins = ["0 mm"]
gap = "22 mm"
lug_width = "45 mm"
lug_thickness = "12 mm"
hole_diameter = "20 mm"
hole_height = "30 mm"
fillet_radius = "6 mm"

[parts.link]
type = "lever"
length = "80 mm"
depth = "44 mm"
thickness = "20 mm"
holes = [{ name = "hole", diameter = "20 mm", x = "24 mm" }]
turn = { axis = "x", angle = "90 deg" }
move = ["-24 mm", 0, "45 mm"]

[parts.pin]
type = "pin"
diameter = "20 mm"
length = "50 mm"
turn = { axis = "x", angle = "90 deg" }
move = [0, "25 mm", "45 mm"]
"""
# They give about 100,000 and 1,000,000 unknowns.
SIZE, TENFOLD_SIZE = 3.7, 1.52


def saved(folder, size=SIZE):
    """The path of the pickled mesh and model."""
    (folder / "clevis.case.toml").write_text(CASE)
    case, path = read_case(folder / "clevis.case.toml"), folder / f"clevis_{size}.pickle"
    path.write_bytes(pickle.dumps((first_mesh(case.shape, size, 10**7), case.model)))
    return path


def deflection(mesh, displacement):
    """That of the link's end, along the load. The free motions of the link and the pin do not change it."""
    return float(displacement[mesh.nodes(mesh.regions["link.end"]), 0].mean())
