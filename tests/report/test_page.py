"""One whole report: its files, and its page in a real browser."""

import json
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from markdown_it import MarkdownIt
from selenium.webdriver.common.by import By

from arcbench.analysis.study import analyse
from arcbench.analysis.warnings import weaknesses
from arcbench.report import write_report
from arcbench.report.answers import answers
from arcbench.report.verdict_file import to_json, verdict_content
from made_up import HOSTILE, METHODS, graph_facts, made_up, made_up_graphs


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    # As the densest graph of the series, it is the one that sentences and figures name.
    graphs = made_up_graphs(6) | {HOSTILE: graph_facts("uniform", 8192, 4096)}
    write_report(made_up(graphs, [1, 2, 8, 64], algorithms=["dfs"], methods=[*METHODS, "elimination-packed"]), folder)
    return folder


@pytest.fixture
def page(browser, folder, tmp_path):
    """The page alone in a folder, as when it is mailed."""
    shutil.copy(folder / "index.html", tmp_path)
    browser.get_log("performance")
    browser.get((tmp_path / "index.html").as_uri())
    return browser


def test_every_figure_comes_in_three_formats(folder):
    names = {"main", "counted", "verdict-map", "speedup-density", "speedup-threads", "model", "projection"}
    names |= {"phases", "ranking", "time-per-arc", "walkthrough-dfs", "pays", "projection-score"}
    expected = {f"{name}.{suffix}" for name in names for suffix in ("svg", "pdf", "png")}
    assert {path.name for path in (folder / "figures").iterdir()} == expected
    assert b"/Type3" not in (folder / "figures/main.pdf").read_bytes()


def test_a_hostile_name_appears_as_typed_in_the_files(folder):
    assert HOSTILE in "".join(ElementTree.parse(folder / "figures/phases.svg").getroot().itertext())
    assert HOSTILE in set(pd.read_csv(folder / "tables/cases.csv")["graph"])
    latex = r"\textless{}b\textgreater{}\$x\_1\$ \& 100\%\textless{}/b\textgreater{}"
    assert latex in (folder / "tables/cases.tex").read_text(encoding="utf-8")
    html = MarkdownIt().enable("table").render((folder / "report.md").read_text(encoding="utf-8"))
    assert "<td>&lt;b&gt;$x_1$ &amp; 100%&lt;/b&gt;</td>" in html
    assert "<b>" not in html


def test_plots_against_threads_mark_the_machines_topology(folder):
    text = "".join(ElementTree.parse(folder / "figures/speedup-threads.svg").getroot().itertext())
    assert "second socket from p = 17" in text
    assert "hardware threads from p = 33" in text


def test_the_verdict_file_agrees_with_the_tables(folder):
    measured = json.loads((folder / "verdict.json").read_text(encoding="utf-8"))["measured"]
    table = pd.read_csv(folder / "tables/verdicts.csv")
    assert [case["verdict"] for case in measured["cases"]] == list(table["verdict"])
    assert measured["holds"] == ((table["verdict"] == "holds") & table["evidence"]).sum() > 0


def test_the_verdict_file_keeps_every_released_key():
    def paths(value, above=""):
        if isinstance(value, list):
            return paths(value[0], above) if value else {above}
        items = value.items() if isinstance(value, dict) and above != ".problems" else []
        return {above}.union(*(paths(each, f"{above}.{key}") for key, each in items))

    released = (Path(__file__).parents[1] / "fixtures" / "verdict-keys.txt").read_text().split()
    study = analyse(made_up(4))
    assert set(released) <= paths(json.loads(to_json(verdict_content(study, answers(study), weaknesses(study), {}))))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_the_latex_tables_fit_the_page_of_an_article(folder, tmp_path):
    tables = "".join(rf"\input{{{table}}}\clearpage " for table in sorted((folder / "tables").glob("*.tex")))
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs,longtable}"
    (tmp_path / "all.tex").write_text(rf"{preamble}\begin{{document}}{tables}\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout[-1000:]
    assert b"Overfull" not in done.stdout


def test_the_first_screen_is_short_and_has_no_symbol_but_p(page):
    text = page.find_element(By.TAG_NAME, "header").text
    assert len(text.split()) <= 170
    assert "arcs per vertex" in text
    assert not re.search(r"[′\[\]/]|\b[mnk]\b", text)


def test_the_page_loads_alone_without_errors_or_requests(page):
    events = [json.loads(entry["message"])["message"] for entry in page.get_log("performance")]
    urls = [each["params"]["request"]["url"] for each in events if each["method"] == "Network.requestWillBeSent"]
    assert [url for url in urls if not url.startswith("data:")] == [page.current_url]
    assert page.get_log("browser") == []
    assert page.execute_script("return [...document.images].filter(image => image.naturalWidth).length") == 13


def test_the_page_shows_a_hostile_name_as_typed(page):
    assert HOSTILE in page.find_element(By.ID, "answers").text


def test_the_page_does_not_scroll_sideways_on_a_phone(page):
    screen = {"width": 400, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    widths = page.execute_script("const e = document.documentElement; return [e.scrollWidth, e.clientWidth]")
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert widths[0] <= widths[1] <= 400


def test_the_cases_sort_and_filter(page):
    table = page.find_element(By.ID, "table-cases")

    def shown(column):
        script = "return [...arguments[0].querySelectorAll('tbody tr:not([hidden])')]"
        return page.execute_script(f"{script}.map(row => row.cells[{column}].textContent)", table)

    table.find_element(By.TAG_NAME, "input").send_keys("100% TEAM")
    assert shown(0) == [HOSTILE] * 4
    threads = table.find_element(By.XPATH, ".//button[text()='Threads']")
    threads.click()
    assert shown(3) == ["1", "2", "8", "64"]
    threads.click()
    assert shown(3) == ["64", "8", "2", "1"]
    assert page.get_log("browser") == []
