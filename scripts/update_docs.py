"""Write the parts of the README and the manual that stored results or the code already know.

A page marks such a part with `<!-- generated from NAME -->` and `<!-- end -->`.
"""

import json
import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import fields
from pathlib import Path

from pydantic import BaseModel

from arcbench.analysis.study import Study
from arcbench.config.schema import Config, Limits, Verdict
from arcbench.graphs.families import FAMILIES
from arcbench.graphs.formats import ReadOptions
from arcbench.report import answer, focus
from arcbench.report.document import GRAPH, Table, estimate, quantity, text
from arcbench.report.record import byline
from arcbench.report.side_by_side import numbers_table
from arcbench.report.wording import seconds
from arcbench.results.store import read_experiment

TOP = Path(__file__).resolve().parents[1]
STORED = TOP / "docs" / "results"
_GENERATED = re.compile(r"(<!-- generated from (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _study(folder: Path) -> Study:
    results = read_experiment(folder)
    [kind] = results.manifest.machines
    return Study(results, kind)


def _table(titles: list[str], rows: Iterable[Iterable[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (titles, *rows)]
    return "\n".join([lines[0], "|---" * len(titles) + "|", *lines[1:]])


def _shown(table: Table) -> str:
    return _table([column.title for column in table.columns], table.cells())


def _filled(paragraph: str) -> str:
    return textwrap.fill(paragraph, 120, break_on_hyphens=False)


def reference() -> list[str]:
    """The verdict of the reference run, and its four numbers for each processor of which a run is stored."""
    studies = [_study(folder) for folder in (TOP / "results" / "reference", *sorted(STORED.glob("density-*")))]
    words = answer.first_words(studies[0])
    table = numbers_table({study.machine.cpu: study for study in studies if study.machine})
    columns = [text("Processor", "run"), *answer.FOUR_NUMBERS]
    return [
        _filled(f"**{words.lead}** {words.text}"),
        "![The speed-up and the time of a search, against the arcs per vertex](reports/reference/figures/main.png)",
        _shown(Table("", "", table.data, columns)),
        _filled(f"The tuned form on {focus.main_sweep(studies[0]).name}. {answer.FOUR_NUMBERS_CAPTION}"),
    ]


def gap() -> list[str]:
    study = _study(STORED / "gap")
    rows = study.on_best_threads.query("method == 'auto'").sort_values("graph")
    columns = [
        GRAPH,
        quantity("`auto`", "repeated", seconds),
        quantity("GAP, self-reported", "baseline_seconds", seconds),
    ]
    table = Table("", "", rows, [*columns, estimate("Times as fast", "over_baseline")])
    return [_shown(table), _filled(f"{byline(study)} Its timings are in [`results/gap`](results/gap).")]


def _keys(section: type[BaseModel], above: str = "") -> Iterator[tuple[str, str, str]]:
    for name, field in section.model_fields.items():
        if field.annotation in (Limits, Verdict):
            yield from _keys(type(field.default), f"{name}.")
        elif field.description:
            default = json.dumps(field.default, default=str).replace('"', "")
            shown = f"`{default}`" if default not in ("null", "{}", "[]") and len(default) < 20 else ""
            yield f"`{above}{name}`", shown, field.description


def keys() -> list[str]:
    return [_table(["Key", "Default", "Meaning"], _keys(Config))]


def families() -> list[str]:
    return [_table(["Family", "Shape"], ((f"`{name}`", family.about) for name, family in FAMILIES.items()))]


def options() -> list[str]:
    flags = ((f"--{each.name} {each.metadata['metavar'] or ''}", each.metadata["help"]) for each in fields(ReadOptions))
    return [_table(["Flag", "Meaning"], ((f"`{flag.strip()}`", meaning) for flag, meaning in flags))]


_PARTS = {part.__name__: part for part in (reference, gap, keys, families, options)}


def updated_pages() -> dict[Path, str]:
    """Return the text that each generated file, and each page with a generated part, should have."""
    texts = {page: page.read_text(encoding="utf-8") for page in (TOP / "README.md", *(TOP / "docs").glob("*.md"))}
    pages = {
        page: _GENERATED.sub(lambda found: "\n\n".join([found[1][:-1], *_PARTS[found[2]](), found[3]]), content)
        for page, content in texts.items()
        if _GENERATED.search(content)
    }
    return pages | {TOP / "docs" / "config.schema.json": json.dumps(Config.model_json_schema(), indent=2) + "\n"}


if __name__ == "__main__":
    for path, updated in updated_pages().items():
        path.write_text(updated, encoding="utf-8", newline="\n")
