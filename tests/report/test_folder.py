import json
from dataclasses import replace

import pandas as pd
import pytest

from arcbench.errors import InputError
from arcbench.report import write_report
from made_up import made_up, with_failure

SMALL = {"methods": ["forward"], "algorithms": ["dfs"], "threads": [1]}


def verdict(folder):
    return json.loads((folder / "verdict.json").read_text(encoding="utf-8"))


def test_writing_again_removes_stale_files_and_keeps_the_users(tmp_path, capsys):
    folder = tmp_path / "report"
    write_report(made_up(1, **SMALL), folder)
    assert (folder / "figures/phases.svg").exists()
    mine = [folder / "figures/mine.svg", folder / "notes.md", tmp_path / "outside.txt"]
    for path in mine:
        path.write_text("mine")
    with (folder / ".report-files").open("a") as ledger:
        ledger.write("../outside.txt\n")

    report = write_report(made_up(0), folder)
    assert report.page == folder / "index.html"
    assert {path.name for path in (folder / "figures").iterdir()} == {
        "main.svg",
        "main.pdf",
        "main.png",
        "mine.svg",
    }
    assert all(path.read_text() == "mine" for path in mine)
    assert capsys.readouterr() == ("", "")


def test_the_same_results_give_the_same_bytes(tmp_path):
    contents = []
    for folder in (tmp_path / "a", tmp_path / "b"):
        write_report(with_failure(made_up(1, **SMALL), "crashed"), folder)
        contents.append({path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()})
    assert contents[0] == contents[1]


def test_each_kind_of_machine_has_a_report_of_its_own(tmp_path):
    large, small = made_up(2, machine="large", **SMALL), made_up(1, machine="../small", **SMALL)
    large.manifest.machines.update(small.manifest.machines)
    write_report(replace(large, table=pd.concat([small.table, large.table], ignore_index=True)), tmp_path)
    assert verdict(tmp_path)["other_machines"] == {"../small": "machine-2/"}
    assert 'href="machine-2/index.html"' in (tmp_path / "index.html").read_text(encoding="utf-8")
    assert 'href="../index.html"' in (tmp_path / "machine-2/index.html").read_text(encoding="utf-8")
    assert list(pd.read_csv(tmp_path / "tables/cases.csv")["rounds"]) == [7, 7]
    assert list(pd.read_csv(tmp_path / "machine-2/tables/cases.csv")["rounds"]) == [7]


def test_a_partial_run_with_a_graph_that_was_never_built_says_so(tmp_path):
    results = with_failure(made_up(1, **SMALL), "skipped")
    manifest = results.manifest.model_copy(update={"complete": False, "graphs": {}, "machines": {}})
    table = results.table.assign(source="", n=0, m=0, density=0.0, machine="")
    report = write_report(replace(results, manifest=manifest, table=table), tmp_path)
    markdown, page = ((tmp_path / name).read_text(encoding="utf-8") for name in ("report.md", "index.html"))
    assert all("partial run" in text for text in (markdown, page, " ".join(report.summary)))
    assert "made up to fail" in markdown
    assert verdict(tmp_path)["problems"] == {"skipped": 1}


def test_a_folder_that_cannot_be_written_is_bad_input(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="--report"):
        write_report(made_up(0), tmp_path / "file")
