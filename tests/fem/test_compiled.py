import runpy
import subprocess
import sys

import numba
import pytest

from fem.compiled import in_shares


def test_a_function_compiles_where_no_cache_can_be_written(tmp_path, monkeypatch):
    # Files in the way of the folders, since rights would not stop root.
    (tmp_path / "__pycache__").touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "__pycache__"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    source = tmp_path / "kernel.py"
    source.write_text("from fem.compiled import compiled\n@compiled\ndef twice(x):\n    return 2 * x\n")
    twice = runpy.run_path(str(source))["twice"]
    assert twice(21) == 42 and not list(tmp_path.rglob("*.nbi"))


@pytest.mark.parametrize("count", [0, 1, 7, 100])
def test_shares_cover_each_item_once(count, monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 3)
    done = []
    in_shares(lambda start, stop: done.extend(range(start, stop)), count, least=2)
    assert sorted(done) == list(range(count))


def test_a_fault_in_another_thread_is_not_lost(monkeypatch):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 2)
    with pytest.raises(ZeroDivisionError):
        in_shares(lambda start, stop: 1 / (2 - stop), 2, least=1)


def test_reading_a_case_loads_no_compiler():
    script = "import sys, pipelines.casefile.cases, fem.quantities.registry; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
