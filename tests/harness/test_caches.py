"""With a read-only install and home folder, caches go to a private temporary folder."""

import os
import tempfile

import numba
import pytest

from arcbench.errors import InputError
from arcbench.measure.process import worker_environment
from arcbench.system import host
from arcbench.system.jit import kernel

pytestmark = pytest.mark.posix


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """Make the home folder a file, below which not even root can write, and return where caches should go."""
    (tmp_path / "home").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in ("ARCBENCH_CACHE", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"arcbench-{os.getuid()}"


def test_a_writable_home_holds_the_cache(temporary, tmp_path):
    (tmp_path / "home").unlink()
    assert host.cache_folder().is_relative_to(tmp_path / "home")
    assert not temporary.exists()


def test_workers_share_kernels_in_the_temporary_cache(temporary, monkeypatch):
    assert host.cache_folder() == temporary
    assert temporary.stat().st_mode & 0o777 == 0o700
    assert "NUMBA_CACHE_DIR" not in worker_environment(1)
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert worker_environment(1)["NUMBA_CACHE_DIR"] == str(temporary / "kernels")


def test_a_temporary_cache_that_others_can_write_to_is_refused(temporary):
    temporary.mkdir()
    temporary.chmod(0o777)
    with pytest.raises(InputError, match="Set ARCBENCH_CACHE"):
        host.cache_folder()


def test_a_kernel_runs_where_no_cache_can_be_written(temporary, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "__pycache__").touch()
    source, names = tmp_path / "double.py", {"__name__": "double"}
    source.write_text("def double(x):\n    return 2 * x\n", encoding="utf-8")
    exec(compile(source.read_bytes(), source, "exec"), names)
    with pytest.raises(RuntimeError, match="cannot cache function"):
        numba.njit(cache=True)(names["double"])
    assert kernel(names["double"])(21) == 42
