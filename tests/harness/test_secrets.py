"""Results and reports can be published unread."""

import re
import sys
from pathlib import Path

import pytest

from arcbench.config.loading import load_experiment
from arcbench.plan.cases import make_plan
from running import arcbench, tiny, write_config

SECRET = "hunter2"
PLUGINS = f"""import arcelim
class Raises:
    def __init__(self, graph, algorithm, threads, table): ...
    def run(self, source):
        raise OSError("cannot read C:\\\\{SECRET}\\\\a.cfg because version 3 is too old, see /usr/share/doc/x")
def family(seed, table):
    return arcelim.Graph.from_arcs([0, 1], [1, 2])
"""


@pytest.mark.slow
def test_a_secret_reaches_the_terminal_and_a_log_but_no_published_file(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGINS)
    failing = f"import sys; print('first line'); print('x\\n' * 50); sys.exit('key={SECRET}')"
    words = [f"--token={SECRET}", f"https://me:{SECRET}@example.invalid/", f"-I/{SECRET}", "{graph}", "{source}"]
    config = tiny(
        plugins={"raises": "mine.py:Raises", "own": "mine.py:family"},
        programs={"fails": {"command": [sys.executable, "-c", failing, *words], "format": "el", "time": "(x)"}},
        graphs=[{"family": "own", "table": [[f"/home/{SECRET}/a.bin", {"more": f"~/{SECRET}"}]]}],
        parameters={"raises": {"table": f"/home/someone/{SECRET}.bin"}},
        methods=["forward", "raises", "fails"],
    )
    done = arcbench("run", write_config(tmp_path, config), cwd=tmp_path, status=1)
    published = [file for name in ("results", "reports") for file in (tmp_path / name).rglob("*") if file.is_file()]
    assert {"manifest.json", "measurements.csv", "index.html"} <= {file.name for file in published}
    for file in published:
        for private in (SECRET, str(tmp_path), sys.executable):
            assert private.encode() not in file.read_bytes() + file.name.encode(), file
    assert f"key={SECRET}" in done.stderr and "a.cfg because version 3 is too old, see /usr/share/doc/x" in done.stderr
    logs = "".join(Path(log).read_text() for log in re.findall(r"is in (.*\.log)", done.stderr))
    assert "first line" in logs and "OSError" in logs


@pytest.mark.parametrize("path", ["/home/someone/{}.bin", "C:\\someone\\{}.bin"])
def test_variants_that_differ_in_a_path_stay_apart_and_one_can_be_the_baseline(tmp_path, path):
    (tmp_path / "mine.py").write_text(PLUGINS)
    tables = [path.format(name) for name in "ab"]
    config = tiny(plugins={"w": f"{tmp_path / 'mine.py'}:Raises"}, methods=["w"], parameters={"w": {"table": tables}})
    plan = make_plan(load_experiment(config | {"baseline": f"w table={tables[1]}"}))
    assert [method.parameters["table"] for method in plan.methods.values()] == tables
    assert plan.baseline == list(plan.methods)[1] and "someone" not in "".join(plan.methods)
