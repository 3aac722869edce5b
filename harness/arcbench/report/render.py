"""Turn a page of the document model into files: HTML, Markdown, figures and tables."""

import base64
from functools import cache

import jinja2

from arcbench.report import escaping, latex
from arcbench.report.document import Bullets, Code, Link, Page, Paragraph, Plot, Table
from arcbench.report.style import figure_style, render_figure
from arcbench.report.wording import one_line

_SHORT_TABLE = 40  # rows; Markdown only links to a longer table


def render_page(page: Page) -> dict[str, bytes]:
    """Return each file's content by its path: `index.html`, `report.md`, and those in `figures/` and `tables/`.

    Figures and tables are numbered in the order in which they appear.
    """
    plots = page.plots()
    tables = [block for block in page.blocks() if isinstance(block, Table)]
    labels = {(plot.name, "figure"): f"Figure {number}" for number, plot in enumerate(plots, 1)}
    labels |= {(table.name, "table"): f"Table {number}" for number, table in enumerate(tables, 1)}

    files: dict[str, bytes] = {}
    pictures = {}
    with figure_style():
        for plot in plots:
            formats = render_figure(plot.figure)
            files |= {f"figures/{plot.name}.{name}": content for name, content in formats.items()}
            pictures[plot.name] = _data_url(formats["svg"])
            if plot.narrow:
                pictures[f"{plot.name} narrow"] = _data_url(render_figure(plot.narrow, ["svg"])["svg"])

    cells = {table.name: table.cells() for table in tables}
    texts = {}
    for table in tables:
        texts[f"tables/{table.name}.csv"] = escaping.csv(table.data)
        texts[f"tables/{table.name}.tex"] = latex.table_source(table, cells[table.name])
    for name in ("index.html", "report.md"):
        template = _environment().get_template(f"{name}.jinja")
        texts[name] = template.render(
            page=page, labels=labels, pictures=pictures, cells=cells, short_table=_SHORT_TABLE
        )
    return files | {name: text.encode(errors="replace") for name, text in texts.items()}


def render_column_figures(plots: list[Plot]) -> dict[str, bytes]:
    """Return `figures/column/NAME.pdf` for each of these plots, which were made in the narrow `figure_style`."""
    with figure_style(narrow=True):
        return {f"figures/column/{plot.name}.pdf": render_figure(plot.figure, ["pdf"])["pdf"] for plot in plots}


def _data_url(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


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
    environment.filters |= {"md": escaping.markdown, "one_line": one_line}
    for kind in (Bullets, Code, Link, Paragraph, Plot, Table):
        environment.tests[kind.__name__] = lambda block, kind=kind: isinstance(block, kind)
    return environment
