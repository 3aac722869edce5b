import os
from pathlib import Path

import pytest

from arcbench.graphs.formats import ReadOptions, read_file


@pytest.fixture
def read(tmp_path):
    """Save text or bytes under a name, and read the file."""

    def save_and_read(content, name="graph", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, ReadOptions(**options))

    return save_and_read


@pytest.fixture
def public_graphs():
    if not (folder := os.environ.get("ARCBENCH_TEST_GRAPHS")):
        pytest.skip("ARCBENCH_TEST_GRAPHS does not name a folder of public graphs with a MANIFEST.tsv")
    return Path(folder)


@pytest.fixture
def small_memory(monkeypatch):
    monkeypatch.setattr("arcbench.system.host.usable_memory", lambda: 64 * 2**20)
