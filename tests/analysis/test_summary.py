"""`arcbench.summarize`."""

import io
import re
from pathlib import Path

import pandas as pd
import pytest

import arcbench
from arcbench.analysis.study import analyse
from arcbench.report import escaping
from arcbench.report.sections.record import every_case
from arcbench.results.store import read_results
from made_up import made_up, stored

MANUAL = (Path(__file__).parents[2] / "docs" / "verdict.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    results = made_up(4, [1, 2, 4], methods=["forward", "elimination-team", "auto"])
    return stored(results, tmp_path_factory.mktemp("run") / "results" / "density")


def test_it_equals_the_reports_tables(folder):
    summary, study = arcbench.summarize(folder), analyse(read_results(folder))
    written = pd.read_csv(io.StringIO(escaping.csv(every_case(study).blocks[0].data)), dtype={"source": "str"})
    texts = summary.select_dtypes("str").columns.drop("machine")
    written = written.astype(dict.fromkeys(texts, "str")).fillna(dict.fromkeys(texts, ""))
    pd.testing.assert_frame_equal(summary.drop(columns="machine"), written, check_dtype=False, rtol=1e-9)
    shared = ["graph", "algorithm", "threads", "speedup", "speedup_low", "speedup_high", "verdict"]
    assert summary.loc[summary["verdict"] != "", shared].to_numpy().tolist() == study.judged[shared].to_numpy().tolist()


def test_it_takes_the_table_of_load_results_too(folder):
    table = arcbench.load_results(folder)
    pd.testing.assert_frame_equal(arcbench.summarize(table), arcbench.summarize(str(folder)))
    assert set(arcbench.summarize(table.query("algorithm == 'bfs'"))["algorithm"]) == {"bfs"}
    with pytest.raises(arcbench.InputError, match="lacks seconds"):
        arcbench.summarize(table.drop(columns="seconds"))
    with pytest.raises(arcbench.InputError, match="manifest"):
        arcbench.summarize(pd.DataFrame())


def test_the_manual_documents_every_column_and_its_example_runs(folder, monkeypatch):
    part = MANUAL.partition("## The figures in Python")[2].partition("\n## ")[0]
    assert [name for name in arcbench.summarize(folder) if f"`{name}`" not in part] == []
    monkeypatch.chdir(folder.parents[1])
    exec(re.search(r"```python\n(.*?)```", part, re.DOTALL)[1], {})
    assert Path("speedup.pdf").read_bytes().startswith(b"%PDF")
