"""The time to a verdict, against the first release. That is taken from git, and runs on today's libraries."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
FIRST_RELEASE = "011eeb8"
_MAIN = "import sys, stressproof; sys.exit(stressproof.main())"
# Its own benchmark, on a mesh of today, whose classes have moved.
_SOLVE = (
    "import runpy, sys, geometry.mesh; sys.modules['geometry.mesh.mesh'] = geometry.mesh; "
    "runpy.run_module('tests.benchmarks.solvers', run_name='__main__')"
)
# 1 is a check that fails. The first release judged three of its cases by a higher strength.
_JUDGED = (0, 1)


def trees(folder):
    """The code of today and of the first release."""
    old = folder / FIRST_RELEASE
    if not old.exists():
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", FIRST_RELEASE])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", old], check=True)
    return ROOT, old


def run(tree, folder, paths, *flags, fresh):
    """Seconds to the first verdict and to the end. With `fresh`, nothing has been compiled yet."""
    compiled, out = folder / f"compiled {tree.name}", folder / "release"
    for stale in (out, compiled) if fresh else (out,):
        shutil.rmtree(stale, ignore_errors=True)
    variables = {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(compiled), "PYTHONUNBUFFERED": "1"}
    command = [sys.executable, "-P", "-c", _MAIN, "run", *paths, "--out", out, *flags]
    started, first = time.perf_counter(), None
    with subprocess.Popen(command, env=os.environ | variables, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            if first is None and re.search(r"\b(PASS|FAIL)\b", line):
                first = time.perf_counter() - started
    if process.returncode not in _JUDGED:
        sys.exit(f"The run on {tree} ended with status {process.returncode}.")
    return first, time.perf_counter() - started


def solved(folder, mesh):
    """The first release's figures for three runs on a pickled mesh."""
    command, tree = [sys.executable, "-c", _SOLVE, "ours", mesh], trees(folder)[1]
    return [json.loads(subprocess.check_output(command, cwd=tree).splitlines()[-1]) for _ in range(3)]


def readme_case(folder):
    path = folder / "barrel.case.toml"
    path.write_text(re.search(r"```toml\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1])
    return path


def old_machines(folder):
    return sorted((trees(folder)[1] / "pipelines/machines").glob("*/"))
