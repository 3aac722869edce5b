"""The files of one machine's report."""

import base64
from functools import cache

import jinja2

from arcbench.analysis.study import Study
from arcbench.analysis.warnings import Weakness, count
from arcbench.report import escaping
from arcbench.report.answers import Answer
from arcbench.report.document import Code, Plot, Table
from arcbench.report.figures.main import main_figure
from arcbench.report.first_screen import CLAIM, at_best
from arcbench.report.sections import sections
from arcbench.report.style import figure_style, render_figure
from arcbench.report.verdict_file import verdict_json
from arcbench.report.wording import one_line

SHORT_TABLE = 40  # rows; a longer table is only linked from Markdown, and breaks across pages in LaTeX
_TERMS = (
    "The claim is from Jesper Larsson Träff, “A Note on (Parallel) Depth- and Breadth-First Search by Arc Elimination” "
    "(2013). A graph has n vertices and m arcs, and m/n is its density. A search runs on p threads, and reaches n′ "
    "vertices with m′ arcs into them. A forward search is the usual one, which reads the arcs out of each vertex. A "
    "case is one method and algorithm on one graph and number of threads. Brackets hold 95% intervals."
)


def render(study: Study, answers: list[Answer], warnings: list[Weakness], others: dict[str, str]) -> dict[str, bytes]:
    """Each file's content, by its path in the report. `others` has the other machines' folders, by name."""
    files: dict[str, bytes] = {}
    pictures = {}
    with figure_style():
        main, parts = main_figure(study), sections(study)
        blocks = [main, *(block for part in parts for block in part.blocks)]
        for plot in (block for block in blocks if isinstance(block, Plot)):
            formats = render_figure(plot.figure)
            files |= {f"figures/{plot.name}.{name}": content for name, content in formats.items()}
            pictures[plot.name] = _data_address(formats["svg"])
            if plot.narrow:
                pictures[f"{plot.name} narrow"] = _data_address(render_figure(plot.narrow, ["svg"])["svg"])

    tables = [block for block in blocks if isinstance(block, Table)]
    cells = {table.name: table.cells() for table in tables}
    texts = {"verdict.json": verdict_json(study, answers, warnings, others)}
    for table in tables:
        texts[f"tables/{table.name}.csv"] = escaping.csv(table.data)
        texts[f"tables/{table.name}.tex"] = _fill("table.tex", table=table, rows=cells[table.name])
    for name in ("index.html", "report.md"):
        texts[name] = _fill(
            name,
            name=study.manifest.name,
            byline=_byline(study),
            claim=CLAIM,
            terms=_TERMS,
            answers=answers,
            at_best=at_best(study),
            warnings=warnings,
            alerts=[warning for warning in warnings if warning.code in ("wrong", "partial", "empty")],
            others=others,
            main=main,
            sections=parts,
            pictures=pictures,
            cells=cells,
        )
    return files | {name: text.encode() for name, text in texts.items()}


def _byline(study: Study) -> str:
    parts = [count(study.cases["graph"].nunique(), "graph"), count(len(study.cases), "timed case")]
    if study.machine:
        parts.insert(0, f"{study.machine.cpu}, {count(study.machine.cores, 'usable CPU')}")
    return " · ".join([*parts, study.manifest.created[:10]])


def _data_address(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def _fill(template: str, /, **values: object) -> str:
    return _environment().get_template(f"{template}.jinja").render(short_table=SHORT_TABLE, **values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("arcbench.report"),
        autoescape=jinja2.select_autoescape(["html.jinja"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"md": escaping.markdown, "tex": escaping.latex, "one_line": one_line}
    environment.tests |= {
        "plot": lambda block: isinstance(block, Plot),
        "table": lambda block: isinstance(block, Table),
        "code": lambda block: isinstance(block, Code),
    }
    return environment
