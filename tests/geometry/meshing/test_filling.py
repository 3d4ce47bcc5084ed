import numpy as np
import pytest

from geometry.cad.kernel import session, set_options
from geometry.meshing.filling import fill
from geometry.meshing.resolution import node_places

TET10 = 11
# gmsh lists the last two middle nodes of a tetrahedron the other way round from VTK.
TO_VTK = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]


def elements(ours):
    """(k, 10, 3) of a ball that is sunk into a cylinder, with a curved joint between the two."""
    with session() as gmsh:
        occ, mesh = gmsh.model.occ, gmsh.model.mesh
        occ.fragment([(3, occ.addCylinder(0, 0, 0, 0, 0, 10, 8))], [(3, occ.addSphere(0, 0, 11, 5))])
        occ.synchronize()
        set_options(gmsh, {"Mesh.MeshSizeMax": 2.5})
        if ours:
            filling = fill(gmsh)
            return filling.points[filling.tets]
        mesh.generate(3)
        mesh.setOrder(2)
        tets = np.asarray(mesh.getElementsByType(TET10)[1], dtype=int).reshape(-1, 10)
        return node_places(gmsh)[tets[:, TO_VTK]]


def test_the_middle_nodes_lie_where_gmsh_would_put_them():
    assert elements(ours=True) == pytest.approx(elements(ours=False), abs=1e-9)  # round-off
