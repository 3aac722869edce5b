"""Write the README's verdict and the manual's tables from stored results, so that every figure in them has its data.

A page marks such a part with `<!-- generated from NAME -->` and `<!-- end -->`. NAME is `reference`, for
results/reference, or a folder of docs/results.
"""

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from arcbench.analysis.study import Study, analyse
from arcbench.analysis.summary import case_table
from arcbench.analysis.warnings import weaknesses
from arcbench.report.answers import answers
from arcbench.report.caveats import with_caveats
from arcbench.report.experiment_page import byline
from arcbench.report.first_screen import at_best
from arcbench.report.wording import NONE, number, rough, rough_range, seconds
from arcbench.results.store import read_experiment
from arcbench.results.table import CASE

TOP = Path(__file__).resolve().parents[1]
_GENERATED = re.compile(r"(<!-- generated from (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_PEERS = ("scipy", "igraph", "rustworkx", "networkit", "networkx")


def _table(titles: list[str], rows: Iterable[Iterable[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (titles, ["---"] * len(titles), *rows))


def _ratio(row: Any, name: str, interval: bool = False) -> str:
    if pd.isna(value := row.get(name)):
        return NONE
    return rough(value) + (f" [{rough(row[f'{name}_low'])}–{rough(row[f'{name}_high'])}]" if interval else "")


def _tasks(study: Study, rows: pd.DataFrame) -> Iterator[tuple[str, str, dict[str, pd.Series]]]:
    """Yield each graph and algorithm in the config's order, with the row of each method."""
    for graph in study.manifest.graphs:
        for algorithm, own in rows[rows["graph"] == graph].groupby("algorithm"):
            yield graph, algorithm.upper(), {row["method"]: row for _, row in own.iterrows()}


def _auto(study: Study) -> pd.DataFrame:
    """Return each form of `auto` against its rivals, and against the faster forward method."""
    return study.rivals.merge(study.costs, on=CASE)


def _repaid(row: pd.Series) -> str:
    """Give the searches that repay the preparation, where a search surely gains."""
    return number(row["repaid_after"]) if row["repeated_low"] > 1 else NONE


def verdict(study: Study) -> list[str]:
    findings = [
        textwrap.fill(
            f"{place}. **{each.question} {each.short}** ({each.kind}). {each.gist}", 120, subsequent_indent="   "
        )
        for place, each in enumerate(answers(study), start=1)
    ]
    caveats = [each.text for each in weaknesses(study) if each.code == "filtered"]
    return ["\n".join(findings), *(textwrap.fill(text, 120) for text in (*caveats, at_best(study), byline(study)))]


def large(study: Study) -> list[str]:
    titles = ["graph", "search", "`forward` takes", "prepared, over `forward`", "searches to repay"]
    titles += ["plain, over `forward`", "prepared, over `direction-optimizing`", "prepared, over scipy"]
    rows = [
        [
            graph.replace(" n=1048576", ""),
            algorithm,
            seconds(of["auto"]["base_repeated_seconds"]),
            _ratio(of["auto"], "forward", interval=True),
            _repaid(of["auto"]),
            _ratio(of["auto-plain"], "forward", interval=True),
            _ratio(of["auto"], "unordered"),
            _ratio(of["auto"], "peer"),
            _ratio(of["auto-from-scipy"], "peer"),
        ]
        for graph, algorithm, of in _tasks(study, _auto(study))
    ]
    return [_table([*titles, "from a matrix, over scipy"], rows)]


def dense(study: Study) -> list[str]:
    rows: dict[str, list[str]] = {}
    for graph, algorithm, of in _tasks(study, _auto(study)):
        cells = rows.setdefault(graph, [graph.replace(" n=8192", "")])
        cells += [seconds(of["auto"]["base_repeated_seconds"]), _ratio(of["auto"], "repeated"), _repaid(of["auto"])]
        cells.append(_ratio(of["auto-plain"], "repeated"))
        if algorithm == "BFS":
            cells.append(_ratio(of["auto"], "unordered"))
    each = ["prepared", "searches to repay", "plain"]
    titles = ["graph", "forward BFS takes", *each, "prepared, over `direction-optimizing`", "forward DFS takes", *each]
    return [_table(titles, rows.values())]


def peers(study: Study) -> list[str]:
    pairs = study.head_to_head[study.head_to_head["rival"].isin(_PEERS)]
    rows = []
    for (peer, algorithm), own in pairs.groupby(["rival", "algorithm"]):
        ours = [own.loc[own["method"] == method, "speedup"] for method in ("auto", "auto-plain")]
        rows.append([f"{peer} {study.manifest.packages[peer]}", algorithm.upper(), *map(rough_range, ours)])
    return [_table(["peer", "search", "prepared, over the peer", "plain, over the peer"], rows)]


def gap(study: Study) -> list[str]:
    shown = with_caveats(study).challengers
    rows = [
        [
            graph.replace(" n=1048576", ""),
            f"`{method}`",
            f"{seconds(row['own_seconds'])}, p = {row['threads']}",
            f"{seconds(row['baseline_seconds'])}, p = {row['baseline_threads']}",
            _ratio(row, "over_baseline", interval=True),
        ]
        for graph, _, of in _tasks(study, shown)
        for method, row in of.items()
    ]
    return [_table(["graph", "method", "its time", shown["baseline"].iloc[0], "times as fast"], rows)]


def packed(study: Study) -> list[str]:
    cases = case_table(study).query("method == 'elimination-packed'")
    alone, both = (cases[cases["threads"] == p] for p in (1, 2))
    both = both.merge(alone[["graph", "algorithm", "over_forward"]], on=["graph", "algorithm"], suffixes=("", "_alone"))
    rows = [
        [
            graph.removesuffix(" +unreachable"),
            algorithm,
            seconds(row["base_seconds"]),
            _ratio(row, "over_forward_alone"),
            _ratio(row, "over_forward", interval=True),
            _ratio(row, "speedup", interval=True),
        ]
        for graph, algorithm, of in _tasks(study, both)
        for row in of.values()
    ]
    titles = ["graph", "search", "`forward` takes", "over `forward`, p = 1", "over `forward`, p = 2"]
    return [_table([*titles, "p = 2 over p = 1"], rows)]


_TABLES: dict[str, Callable[[Study], list[str]]] = {each.__name__: each for each in (large, dense, peers, gap, packed)}


def _generated(name: str) -> str:
    if name == "reference":
        return "\n\n".join(verdict(analyse(read_experiment(TOP / "results" / name))))
    study = analyse(read_experiment(TOP / "docs" / "results" / name))
    versions = ", ".join(f"{each} {study.manifest.packages[each]}" for each in ("python", "numba", "scipy"))
    source = f"{byline(study)} It used {versions}, and its timings are in [`results/{name}`](results/{name})."
    return "\n\n".join([*_TABLES[study.manifest.name](study), textwrap.fill(source, 120, break_on_hyphens=False)])


def updated_pages() -> dict[Path, str]:
    """Return the text that each page with a generated part should have."""
    texts = {page: page.read_text(encoding="utf-8") for page in (TOP / "README.md", *(TOP / "docs").glob("*.md"))}
    return {
        page: _GENERATED.sub(lambda found: f"{found[1]}\n{_generated(found[2])}\n\n{found[3]}", text)
        for page, text in texts.items()
        if _GENERATED.search(text)
    }


if __name__ == "__main__":
    for path, updated in updated_pages().items():
        path.write_text(updated, encoding="utf-8", newline="\n")
