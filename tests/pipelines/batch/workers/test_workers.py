import os
import signal
import subprocess

import psutil
import pytest

from pipelines.batch.drawing import worth_drawing
from pipelines.batch.settings import Settings
from pipelines.batch.workers import pool, resources
from pipelines.batch.workers.solvers import Solvers
from results.ranking import VARIANTS_DRAWN
from results.records import CaseResult, CheckResult
from tests.pipelines.batch.samples import COMMAND, block, ended, run, scripted_block, wait_until, write


def test_a_killed_worker_or_a_fault_costs_only_its_case(tmp_path):
    scripted_block(tmp_path, "a_killed", "os.kill(os.getppid(), 9); time.sleep(600)")
    scripted_block(tmp_path, "b_raises", "1 / 0")
    write(tmp_path / "c_unreadable.case.toml", "[[checks")
    block(tmp_path, "d_sound")
    status, results = run(tmp_path / "out", tmp_path, "--jobs", 1)
    assert status == 2
    assert [case["verdict"] for case in results["cases"]] == ["error", "error", "error", "pass"]
    assert "killed by signal 9" in results["cases"][0]["error"]


def test_a_case_that_hangs_is_stopped(tmp_path):
    before = set(psutil.Process().children(recursive=True))
    status, results = run(
        tmp_path / "out", scripted_block(tmp_path, "hangs", "time.sleep(600)"), "--timeout", 1
    )
    assert status == 2 and "--timeout" in results["cases"][0]["error"]
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize(
    "number",
    [signal.SIGINT, *(pytest.param(n, marks=pytest.mark.slow) for n in (signal.SIGTERM, signal.SIGKILL))],
)
def test_an_interrupt_leaves_no_process_and_no_verdict_and_the_batch_resumes(tmp_path, number):
    out, started = tmp_path / "out", tmp_path / "started"
    done = block(tmp_path, "a")
    scripted_block(tmp_path, "b", f"pathlib.Path({str(started)!r}).touch(); time.sleep(600)")
    write(out / "results.json", '{"verdict": "pass"}')
    with subprocess.Popen(
        [COMMAND, "run", tmp_path, "--out", out, "--jobs", "1"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            wait_until(lambda: started.exists() and any(out.glob("cache/*/*.entry")))
            family = psutil.Process(command.pid).children(recursive=True)
            command.send_signal(number)
            assert b"Traceback" not in command.communicate(timeout=20)[1]
        finally:
            command.kill()
    assert command.returncode in (128 + number, -signal.SIGKILL)
    assert len(family) >= 2, "a worker and its gmsh"
    wait_until(lambda: all(map(ended, family)), 10)
    assert not (out / "results.json").exists()
    assert run(out, done)[1]["cases"][0]["cached"]


@pytest.fixture
def eight_cores(monkeypatch):
    monkeypatch.setattr(resources, "cores", lambda: 8)
    for name in resources.THREAD_VARIABLES:
        monkeypatch.delenv(name, raising=False)


def test_workers_share_the_cores(eight_cores, monkeypatch):

    def threads(workers):
        variables = resources.thread_variables(workers)
        return variables["NUMBA_NUM_THREADS"], variables["OPENBLAS_NUM_THREADS"]

    assert (threads(1), threads(3)) == (("8", "1"), ("2", "1"))
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    assert (threads(1), threads(8)) == (("4", "1"), ("1", "1"))


def test_a_users_own_allocator_settings_are_left_alone(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    assert resources.memory_variables() == resources.KEEP_MEMORY
    monkeypatch.setattr(os, "environ", {"MALLOC_TRIM_THRESHOLD_": "0"})
    assert resources.memory_variables() == {}


@pytest.mark.parametrize(("part", "starts"), [("a.msh", False), ("a.step", True), ("a.msh.geo", True)])
def test_gmsh_starts_early_unless_the_part_is_a_mesh_file(tmp_path, monkeypatch, part, starts):
    given = []
    monkeypatch.setattr(pool, "Worker", lambda variables, modules: given.append(modules))
    case = write(tmp_path / "a.case.toml", f'part.file = "{part}"\n[[checks]]\nfield = "mass"\n')
    Solvers(Settings(out=tmp_path / "out")).anticipate([case])
    assert ["geometry.process:start" in modules for modules in given] == [starts]


def test_memory_and_the_work_in_hand_limit_the_workers(eight_cores, monkeypatch):
    monkeypatch.setattr(resources, "memory", lambda: 7_000_000_000)
    assert resources.worker_count(None, waiting=100, unknowns=1_000_000) == 2
    assert resources.worker_count(None, waiting=100, unknowns=100_000) == 8
    assert resources.worker_count(None, waiting=100, unknowns=9_000_000) == 1
    assert resources.worker_count(5, waiting=3, unknowns=9_000_000) == 3


@pytest.mark.parametrize(
    "files",
    [
        {"cpu.max": "100000 100000", "memory.max": "5000"},
        {
            "cpu/cpu.cfs_quota_us": "50000",
            "cpu/cpu.cfs_period_us": "100000",
            "memory/memory.limit_in_bytes": "5000",
        },
    ],
)
def test_a_containers_limits_are_obeyed(tmp_path, files):
    for name, text in files.items():
        write(tmp_path / name, text)
    assert (resources.cores(tmp_path), resources.memory(tmp_path)) == (1, 5000)


def test_only_the_worst_variants_of_a_sweep_are_drawn():
    def case(path, n):
        checks = (CheckResult("stress", "pass", utilisation=n / 100),)
        return CaseResult(f"{path}{n}", "pass", path=path, checks=checks, files={"vtu": "x"})

    drawn = worth_drawing([*(case("swept", n) for n in range(50)), case("lone", 1)])
    assert [case.name for case in drawn] == ["lone1", *(f"swept{49 - n}" for n in range(VARIANTS_DRAWN))]
