"""Times one solver on one pickled mesh, in a process of its own, and prints the figures as JSON.

python -m tests.benchmarks.solvers SOLVER MESH
"""

import json
import resource
import sys
import time
from dataclasses import replace

import numpy as np

from tests.benchmarks.problems import FORCE, MODEL, load
from tests.meshes import STEEL, brick


def _warm_up():
    """Loads the compiled code, as importing a peer loads its own."""
    from fem.analyses.statics import solve
    from fem.analyses.vibration import frequencies
    from fem.solver.system import THREE_LEVEL

    small = brick(counts=(4, 4, 4))
    small = replace(small, regions={"held": small.regions["z0"], "pushed": small.regions["z1"]})
    frequencies(solve(small, MODEL, THREE_LEVEL).structure, 1)


def ours(mesh):
    from fem.analyses.statics import solve

    _warm_up()
    started = time.perf_counter()
    solution = solve(mesh, MODEL)
    seconds = time.perf_counter() - started - solution.seconds["recover"]
    work = np.vdot(solution.loadings[0].forces, solution.displacement)
    return {
        "seconds": seconds,
        "work": work,
        "steps": solution.answer.iterations,
        "method": solution.answer.method,
    }


def our_modes(mesh):
    from fem.analyses.statics import solve
    from fem.analyses.vibration import frequencies

    _warm_up()
    started = time.perf_counter()
    found = frequencies(solve(mesh, replace(MODEL, loads=())).structure, 6)
    return {"seconds": time.perf_counter() - started, "frequencies": found.values.tolist()}


def our_contact(problem):
    from fem.analyses.statics import solve
    from tests.benchmarks.clevis import deflection

    _warm_up()
    started, processor = time.perf_counter(), time.process_time()
    solution = solve(*problem)
    return {
        "seconds": time.perf_counter() - started,
        "processor": time.process_time() - processor,
        "deflection": deflection(solution.mesh, solution.displacement),
        "steps": solution.answer.iterations,
    }


def our_collapse(mesh):
    from fem.analyses.collapse.search import search
    from fem.analyses.collapse.stage import PlasticBody
    from fem.analyses.statics import solve
    from fem.elements.plasticity import StrainPoints

    _warm_up()
    started = time.perf_counter()
    solution, strength = solve(mesh, MODEL), np.full((len(mesh.tets), 4), STEEL.yield_strength)
    body = PlasticBody(solution.structure, StrainPoints.of(mesh), strength, solution.loadings[0].forces)
    found = search(body, solution.displacement.ravel(), tolerance=3e-3)  # that of a check's first meshes
    assert found.outcome == "collapsed"
    return {"seconds": time.perf_counter() - started, "factor": found.factor, "steps": body.steps}


def stock(mesh):
    """scikit-fem's own vector form, and SciPy's direct solver."""
    import skfem
    from skfem.models.elasticity import lame_parameters, linear_elasticity

    from fem.elements.quadrature import rule
    from fem.model.model import fill
    from tests.fem.elements.test_kernels import scikit_basis

    forces = MODEL.loads[0].apply(fill(mesh, MODEL)).forces
    started = time.perf_counter()
    basis, order = scikit_basis(mesh, rule(3, 4))  # its default for this element
    matrix = linear_elasticity(*lame_parameters(STEEL.young, STEEL.poisson)).assemble(basis)
    loads = basis.zeros()
    loads[order] = forces.ravel()
    held = order.reshape(-1, 3)[mesh.nodes(mesh.regions["held"])].ravel()
    displacement = skfem.solve(*skfem.condense(matrix, loads, D=held))
    return {"seconds": time.perf_counter() - started, "work": loads @ displacement}


def ngsolve(mesh):
    """The quickest of its set-ups: vector or 3 x 3 block unknowns, with a multiplicative two-level cycle."""
    import ngsolve as ng

    ng.SetNumThreads(2)
    theirs = ng.Mesh(_netgen_mesh(mesh))
    with ng.TaskManager():
        runs = [_ngsolve_run(ng, theirs, in_blocks) for in_blocks in (True, False)]
    return min(runs, key=lambda run: run["seconds"])


def _netgen_mesh(mesh):
    from netgen.meshing import Element2D, Element3D, FaceDescriptor, Mesh

    corners_first = np.argsort(np.isin(np.arange(len(mesh.points)), mesh.tets[:, 4:]), kind="stable")
    number = np.argsort(corners_first) + 1
    theirs = Mesh(dim=3)
    theirs.AddPoints(np.ascontiguousarray(mesh.points[corners_first]))
    for nodes in number[mesh.tets[:, [0, 1, 3, 2, 4, 7, 6, 8, 5, 9]]].tolist():
        theirs.Add(Element3D(1, nodes))
    for index, name in enumerate(("held", "pushed"), start=1):
        theirs.Add(FaceDescriptor(surfnr=index, domin=1, bc=index))
        theirs.SetBCName(index - 1, name)
        for nodes in number[mesh.cells(mesh.regions[name])[:, [0, 1, 2, 4, 5, 3]]].tolist():
            theirs.Add(Element2D(index, nodes))
    return theirs


def _ngsolve_run(ng, mesh, in_blocks):
    from ngsolve.krylovspace import CGSolver

    started = time.perf_counter()
    if in_blocks:
        space = ng.H1(mesh, order=2, dim=3, dirichlet="held")
    else:
        space = ng.VectorH1(mesh, order=2, dirichlet="held")
    u, v = space.TnT()
    shear = STEEL.young / (2 + 2 * STEEL.poisson)
    first = 2 * shear * STEEL.poisson / (1 - 2 * STEEL.poisson)
    strain = ng.Sym(ng.Grad(u))
    stress = 2 * shear * strain + first * ng.Trace(strain) * ng.Id(3)
    form = ng.BilinearForm(space, symmetric=True, symmetric_storage=True)
    form += ng.InnerProduct(stress, ng.Grad(v)).Compile() * ng.dx
    form.Assemble()
    area = ng.Integrate(1, mesh, definedon=mesh.Boundaries("pushed"))
    loads = ng.LinearForm(ng.CF(FORCE) / area * v * ng.ds("pushed")).Assemble()

    vertices = ng.BitArray(space.ndof)
    vertices.Clear()
    for start in range(0, space.ndof, space.ndof // (1 if in_blocks else 3)):
        vertices[start : start + mesh.nv] = True
    coarse = form.mat.Inverse(vertices & space.FreeDofs(), inverse="sparsecholesky")
    smoother = form.mat.CreateSmoother(space.FreeDofs())

    class Cycle(ng.BaseMatrix):
        def Mult(self, load, answer):
            answer[:] = 0
            smoother.Smooth(answer, load)
            answer.data += coarse * (load - form.mat * answer).Evaluate()
            smoother.SmoothBack(answer, load)

        def Shape(self):
            return form.mat.shape

        def CreateVector(self, column):
            return form.mat.CreateVector(column)

    solver = CGSolver(form.mat, Cycle(), tol=1e-8, maxiter=2000)
    displacement = ng.GridFunction(space).vec
    displacement.data = solver * loads.vec
    work = ng.InnerProduct(loads.vec, displacement)
    return {
        "seconds": time.perf_counter() - started,
        "work": work,
        "steps": solver.iterations,
        "blocks": in_blocks,
    }


if __name__ == "__main__":
    figures = globals()[sys.argv[1]](load(sys.argv[2]))
    print(json.dumps(figures | {"megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}))
