"""Every benchmark, or those named: `make bench ONLY="peers scaling"`.

Each compares two things in the same run, on two threads, and stops if their answers differ.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np

from pipelines.batch.workers.resources import KEEP_MEMORY, THREAD_VARIABLES, thread_variables
from pipelines.calculix import deck
from tests import calculix
from tests.benchmarks import clevis, release
from tests.benchmarks import sweep as sweeps
from tests.benchmarks.problems import MODEL, TURNING, case_on, load, saved
from tests.pipelines.batch.samples import COMMAND

ROOT = Path(__file__).parents[2]
BULKY = ("block", 280_000)
# Peers integrate curved elements by other rules, which moves an answer by less than this.
AGREEMENT = 1e-3
# CalculiX's penalty lets the faces overlap, and it pairs them anew as they move.
CONTACT_AGREEMENT = 0.03
# A first mesh and one ten times as large differ by the error of the first.
MESH_AGREEMENT = 0.05


def timed(solver, mesh, repeats=3):
    """The figures of the middle one of some runs."""
    command = [sys.executable, "-m", "tests.benchmarks.solvers", solver, mesh]
    # Ours has the threads of a worker that is alone. The peer gets a worker's way with memory too.
    variables = os.environ | KEEP_MEMORY | (thread_variables(1) if solver.startswith("our") else {})
    runs = [
        json.loads(subprocess.check_output(command, env=variables).splitlines()[-1]) for _ in range(repeats)
    ]
    return middle(runs)


def middle(runs):
    return sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2]


def agree(ours, theirs, within=AGREEMENT):
    gap = np.max(np.abs(np.divide(ours, theirs) - 1))
    if gap > within:
        sys.exit(f"The answers differ: {ours} against {theirs}")
    return f"answers within {gap:.0e}"


def command(*arguments, repeats=1):
    """Median seconds of the stressproof command, which must end well."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        subprocess.run([COMMAND, *map(str, arguments)], check=True, capture_output=True)
        times.append(time.perf_counter() - started)
    return median(times)


def ccx(folder, text):
    started = time.perf_counter()
    answers = calculix.run_calculix(folder, text, threads=2)
    return time.perf_counter() - started, answers


def versus(title, ours, theirs, peer, *more):
    figures = "; ".join([f"{ours:.2f} s against {theirs:.2f} s", *more])
    print(f"{title}: {theirs / ours:.1f} x as fast as {peer} ({figures})", flush=True)


def first_run(folder):
    case, trees = release.readme_case(folder), release.trees(folder)
    for fresh, title in ((True, "after installing"), (False, "on later runs")):
        runs = [[release.run(tree, folder, [case], fresh=fresh)[0] for tree in trees] for _ in range(3)]
        versus(f"the README's barrel, {title}", *np.median(runs, axis=0), "the first release")


def old_cases(folder):
    cases, trees = release.old_machines(folder), release.trees(folder)
    for fresh, flags, title in ((True, (), "after installing"), (False, ("--no-report",), "solving alone")):
        ours, theirs = (release.run(tree, folder, cases, *flags, fresh=fresh)[1] for tree in trees)
        versus(f"the first release's machines, {title}", ours, theirs, "that release")


def stock(folder):
    mesh = saved(folder, "block", 75_000)
    ours, theirs = timed("ours", mesh), timed("stock", mesh, repeats=1)
    title = f"block, {load(mesh).unknowns:,} unknowns"
    versus(title, ours["seconds"], theirs["seconds"], "stock scikit-fem", agree(ours["work"], theirs["work"]))


def peers(folder):
    for part, unknowns in (BULKY, ("frame", 120_000), ("shaft", 200_000)):
        mesh = saved(folder, part, unknowns)
        # In turns, so that both meet the same moods of a shared machine.
        turns = [[timed(solver, mesh, repeats=1) for solver in ("ours", "ngsolve")] for _ in range(5)]
        ours, theirs = map(middle, zip(*turns, strict=True))
        more = (f"{ours['steps']} and {theirs['steps']} steps", agree(ours["work"], theirs["work"]))
        versus(
            f"{part}, {load(mesh).unknowns:,} unknowns", ours["seconds"], theirs["seconds"], "NGSolve", *more
        )


def whole(folder):
    mesh = saved(folder, *BULKY)
    arguments = ("run", case_on(mesh), "--no-report", "--no-cache", "--out", folder / "whole")
    ours, megabytes = command(*arguments, repeats=3), sweeps.peak_megabytes([COMMAND, *arguments])
    theirs, answers = ccx(folder, deck(load(mesh), MODEL))
    deflection = json.loads((folder / "whole" / "results.json").read_text())["cases"][0]["checks"][0]["value"]
    same = agree(deflection, np.linalg.norm(calculix.displacements(answers), axis=1).max())
    versus("whole command on the block", ours, theirs, "CalculiX", f"{megabytes:.0f} MB", same)


def growth(title, solver, problems, unknowns, repeats=1):
    small, large = timed(solver, problems[0]), timed(solver, problems[1], repeats)
    print(
        f"{title}, {unknowns[1] / unknowns[0]:.1f} x the unknowns ({unknowns[1]:,}): "
        f"{large['seconds'] / small['seconds']:.1f} x the time ({large['seconds']:.1f} s), "
        f"{large['megabytes'] / small['megabytes']:.1f} x the memory ({large['megabytes']:.0f} MB); "
        f"{small['steps']} and {large['steps']} steps",
        flush=True,
    )
    return small, large


def scaling(folder):
    meshes = [saved(folder, *BULKY), saved(folder, BULKY[0], 10 * BULKY[1])]
    unknowns = [load(mesh).unknowns for mesh in meshes]
    # A virtual machine is slow to hand out memory the first time, so both sizes get the median of three.
    _, ours = growth("a linear solve", "ours", meshes, unknowns, repeats=3)
    earlier = [middle(release.solved(folder, mesh)) for mesh in meshes]
    print(
        f"the first release: {earlier[1]['seconds'] / earlier[0]['seconds']:.1f} x the time "
        f"({earlier[1]['seconds']:.1f} s) and {earlier[1]['megabytes']:.0f} MB; "
        f"{agree(ours['work'], earlier[1]['work'])}"
    )


def collapse_scaling(folder):
    meshes = [saved(folder, "block", unknowns) for unknowns in (45_000, 450_000)]
    found = growth("collapse", "our_collapse", meshes, [load(mesh).unknowns for mesh in meshes])
    print(agree(*(each["factor"] for each in found), MESH_AGREEMENT))


def contact_scaling(folder):
    problems = [clevis.saved(folder, size) for size in (clevis.SIZE, clevis.TENFOLD_SIZE)]
    found = growth("contact", "our_contact", problems, [load(each)[0].unknowns for each in problems])
    print(agree(*(each["deflection"] for each in found), MESH_AGREEMENT))


def modes(folder):
    mesh = saved(folder, "block", 100_000)
    ours = timed("our_modes", mesh)
    text = deck(load(mesh), replace(MODEL, loads=()), frequencies=6)
    theirs, answers = ccx(folder, text)
    same = agree(ours["frequencies"], calculix.frequencies(answers))
    versus(f"six modes, {load(mesh).unknowns:,} unknowns", ours["seconds"], theirs, "CalculiX", same)


def contact(folder):
    problem = clevis.saved(folder)
    mesh, model = load(problem)
    ours, text, before = timed("our_contact", problem), deck(mesh, model), os.times()
    theirs, answers = ccx(folder, text)
    processor = sum(os.times()[2:4]) - sum(before[2:4])
    deflections = ours["deflection"], clevis.deflection(mesh, calculix.displacements(answers))
    more = (
        f"{ours['processor']:.0f} against {processor:.0f} s of processor time",
        "{:.5f} against {:.5f} mm".format(*deflections),
        agree(*deflections, CONTACT_AGREEMENT),
    )
    versus(f"a pin in a clevis, {mesh.unknowns:,} unknowns", ours["seconds"], theirs, "CalculiX", *more)


def everyday(folder):
    out = ("--no-cache", "--out", folder / "everyday")
    formulas = ROOT / "pipelines/machines/jack/design_ram.case.toml"
    shaft = ROOT / "pipelines/templates/shaft.case.toml"
    command("run", shaft, "--no-report", *out)  # compiles, if this is the first run
    print(f"--help: {command('--help', repeats=5):.2f} s")
    print(f"a closed-form case, with its report: {command('run', formulas, *out, repeats=5):.2f} s")
    print(f"the starter shaft, to its verdict: {command('run', shaft, '--no-report', *out, repeats=3):.1f} s")


def machines(folder):
    arguments = ("run", ROOT / "pipelines/machines", "--out", folder / "machines")
    solving = command(*arguments, "--no-report")
    drawing = command(*arguments) - command(*arguments, "--no-report")  # both from the cache
    command(*arguments)
    size = (folder / "machines" / "report.html").stat().st_size / 1e6
    print(
        f"the four machines: {solving:.0f} s; pictures and a {size:.1f} MB report add {drawing / solving:.0%}"
    )


def load_cases(folder):
    """A stepped shaft under a steady torque and a load that turns: three independent loads."""
    seconds = []
    for count in (1, 1, 12):  # the first run compiles
        case = folder / f"turning_{count}.case.toml"
        case.write_text(TURNING.format(json.dumps([f"{30 * step} deg" for step in range(count)])))
        seconds.append(command("run", case, "--no-report", "--no-cache", "--out", folder / "turning"))
    print(f"twelve load cases: {seconds[2] / seconds[1]:.1f} x the time of one ({seconds[1]:.1f} s)")


def sweep(_):
    sweeps.measure()


BENCHMARKS = {
    each.__name__: each
    for each in (
        first_run, old_cases, everyday, machines, load_cases, stock, peers, whole, modes, contact, scaling,
        collapse_scaling, contact_scaling, sweep,
    )
}  # fmt: skip

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {' '.join(BENCHMARKS)}.")
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "2"))
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or BENCHMARKS:
            BENCHMARKS[name](Path(scratch))
