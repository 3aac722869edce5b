"""One whole report: its files, and its page in a real browser."""

import json
import shutil
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest
from markdown_it import MarkdownIt
from selenium.webdriver.common.by import By

from arcbench.report.write import write_report
from reporting import results_of
from running import ROOT, density_sweep
from simulation import MACHINES, SimulatedTestbed, simulate

pytestmark = pytest.mark.slow
HOSTILE = "<b>$x_1$ & 100%</b>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    size = {"n": 2048, "density": 256}
    graphs = [size | {"family": "uniform", "density": [2, 32, 512]}, size | {"family": "rmat", "name": HOSTILE}]
    graphs += [
        size | {"family": "fixed-depth", "depth": [2, 512]},
        size | {"family": "road", "density": 3, "name": "=1+1"},
    ]
    methods = ["forward", "forward-parallel", "elimination", "elimination-team", "elimination-packed", "auto"]
    config = density_sweep(graphs=graphs, methods=methods, algorithms=["dfs", "bfs"], rounds=6)
    table = simulate(config, tmp_path_factory.mktemp("results"), SimulatedTestbed(MACHINES[4]))
    write_report(results_of(table), folder, column_figures=True)
    return folder


@pytest.fixture
def page(browser, folder, tmp_path):
    """The page alone in a folder, as when it is mailed."""
    shutil.copy(folder / "index.html", tmp_path)
    browser.get_log("performance")
    browser.get((tmp_path / "index.html").as_uri())
    return browser


def test_every_figure_comes_in_three_formats_and_for_a_column(folder):
    names = {"main", "walkthrough", "why", "depth", "pays", "noise"}
    expected = {f"{name}.{suffix}" for name in names for suffix in ("svg", "pdf", "png")}
    assert {path.name for path in (folder / "figures").glob("*.*")} == expected
    assert {path.stem for path in (folder / "figures/column").glob("*.pdf")} == names
    assert b"/Type3" not in (folder / "figures/main.pdf").read_bytes()
    assert "made up" in ElementTree.parse(folder / "figures/main.svg").getroot().itertext()


def test_a_hostile_name_appears_as_typed_in_the_files(folder):
    assert {HOSTILE, "'=1+1"} <= set(pd.read_csv(folder / "tables/cases.csv")["graph"])
    latex = r"\textless{}b\textgreater{}\$x\_1\$ \& 100\%\textless{}/b\textgreater{}"
    assert latex in (folder / "tables/cases.tex").read_text(encoding="utf-8")
    html = MarkdownIt().enable("table").render((folder / "report.md").read_text(encoding="utf-8"))
    assert "<td>&lt;b&gt;$x_1$ &amp; 100%&lt;/b&gt;</td>" in html
    assert "<b>" not in html


def test_the_verdict_file_agrees_with_the_table_of_cases(folder):
    measured = json.loads((folder / "verdict.json").read_text(encoding="utf-8"))["measured"]
    table = pd.read_csv(folder / "tables/cases.csv").dropna(subset="verdict")
    assert [case["verdict"] for case in measured["cases"]] == list(table["verdict"])
    assert measured["holds"] == len(table.query("verdict == 'holds' and method != 'elimination-packed'")) > 0


def test_the_default_experiments_report_is_short():
    lines = (ROOT / "reports/reference/report.md").read_text(encoding="utf-8").splitlines()
    assert sum(len(line.split()) for line in lines if not line.startswith("|")) <= 2000
    assert sum(line.startswith("![") for line in lines) <= 7 and sum(line.startswith("|--") for line in lines) <= 5


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_the_latex_tables_fit_the_page_of_an_article(folder, tmp_path):
    tables = "".join(rf"\input{{{table}}}\clearpage " for table in sorted((folder / "tables").glob("*.tex")))
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs,longtable}"
    (tmp_path / "all.tex").write_text(rf"{preamble}\begin{{document}}{tables}\end{{document}}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout[-1000:]
    assert b"Overfull" not in done.stdout


def test_the_page_loads_alone_without_errors_or_requests(page):
    events = [json.loads(entry["message"])["message"] for entry in page.get_log("performance")]
    urls = [each["params"]["request"]["url"] for each in events if each["method"] == "Network.requestWillBeSent"]
    assert [url for url in urls if not url.startswith("data:")] == [page.current_url]
    assert page.get_log("browser") == []
    assert page.execute_script("return [...document.images].filter(image => image.naturalWidth).length") == 6


def test_the_page_shows_a_hostile_name_as_typed(page):
    assert HOSTILE in page.find_element(By.ID, "pays").text


def test_the_page_does_not_scroll_sideways_on_a_phone(page):
    screen = {"width": 400, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    widths = page.execute_script("const e = document.documentElement; return [e.scrollWidth, e.clientWidth]")
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert widths[0] <= widths[1] <= 400
