"""Turn a page of the document model into files: HTML, Markdown, figures and tables."""

import base64
import re
from functools import cache

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from arcbench.report import escaping
from arcbench.report.document import Code, Link, Page, Paragraph, Plot, Table
from arcbench.report.style import figure_style, render_figure
from arcbench.report.wording import one_line

_SHORT_TABLE = 40  # rows; Markdown only links to a longer table, and LaTeX breaks it across pages
_LONGEST_WORD = 20
_LINE_CHARACTERS = {"scriptsize": 84, "tiny": 96}  # that fit across a LaTeX article


def render_page(page: Page, column_figures: bool = False) -> dict[str, bytes]:
    """Return each file's content by its path: `index.html`, `report.md`, and those in `figures/` and `tables/`.

    With `column_figures`, each figure is also written at the width of a paper's column.
    """
    plots = [block for block in page.blocks() if isinstance(block, Plot)]
    tables = [block for block in page.blocks() if isinstance(block, Table)]
    labels = {(plot.name, "figure"): f"Figure {number}" for number, plot in enumerate(plots, 1)}
    labels |= {(table.name, "table"): f"Table {number}" for number, table in enumerate(tables, 1)}
    files: dict[str, bytes] = {}
    pictures = {}
    for plot in plots:
        with figure_style():
            wide = render_figure(_drawn(plot, page))
        with figure_style(narrow=True):
            narrow = render_figure(_drawn(plot, page), ["svg", "pdf"][: 1 + column_figures])
        files |= {f"figures/{plot.name}.{name}": content for name, content in wide.items()}
        files |= {f"figures/column/{plot.name}.pdf": narrow["pdf"]} if column_figures else {}
        pictures[plot.name] = [base64.b64encode(each["svg"]).decode() for each in (wide, narrow)]
    texts = {}
    for table in (*tables, *page.linked):
        texts[f"tables/{table.name}.csv"] = escaping.csv(table.data)
        texts |= {f"tables/{table.name}.tex": _latex(table)} if table.columns else {}
    for name in ("index.html", "report.md"):
        template = _environment().get_template(f"{name}.jinja")
        texts[name] = template.render(page=page, labels=labels, pictures=pictures, short_table=_SHORT_TABLE)
    return files | {name: text.encode(errors="replace") for name, text in texts.items()}


def _drawn(plot: Plot, page: Page) -> Figure:
    figure = plot.draw()
    if page.watermark:
        figure.text(0.5, 0.5, page.watermark, size=30, alpha=0.15, rotation=20, ha="center", va="center")
    return figure


def _latex(table: Table) -> str:
    """Write a table for the packages booktabs and longtable.

    Each column gets room for its longest word, and they share the rest of the line by their widest cells.
    """
    cells = pd.DataFrame(table.cells(), columns=range(len(table.columns)), dtype="str")
    words = (re.split("[ -]", " ".join([column.title, *cells[at]])) for at, column in enumerate(table.columns))
    least = pd.Series([max(map(len, each)) for each in words]).clip(upper=_LONGEST_WORD) + 1.5
    more = (pd.Series([max(map(len, cells[at]), default=0) for at in cells]).clip(upper=60) + 1.5 - least).clip(lower=0)
    size = "scriptsize" if least.sum() <= _LINE_CHARACTERS["scriptsize"] else "tiny"
    widths = least + more * min(1, max(0, _LINE_CHARACTERS[size] - least.sum()) / max(1, more.sum()))
    shares = widths / max(widths.sum(), _LINE_CHARACTERS[size])
    layout = "".join(rf"p{{\dimexpr{0.98 * share:.3f}\linewidth-2\tabcolsep}}" for share in shares)
    styler = (
        cells.map(escaping.latex)
        .style.hide()
        .relabel_index([escaping.latex(each.title) for each in table.columns], axis=1)
    )
    body = styler.to_latex(
        column_format=layout, hrules=True, environment="longtable" if len(cells) > _SHORT_TABLE else None
    )
    return f"% {one_line(table.caption)}\n{{\\{size}\\setlength{{\\tabcolsep}}{{2pt}}\\noindent\n{body}}}\n"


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
    for kind in (Code, Link, Paragraph, Plot, Table):
        environment.tests[kind.__name__] = lambda block, kind=kind: isinstance(block, kind)
    return environment
