"""Users' text stays text in Markdown, LaTeX and CSV. Jinja sees to HTML."""

import re

import pandas as pd

from arcbench.report.wording import one_line
from arcbench.text.formatting import to_cell

_MARKDOWN = re.compile(r"[\\`*_\[\]<>|$&~#]")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    # After the line break that ends a row, LaTeX would read these as its options.
    | {character: f"{{{character}}}" for character in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "–": r"\textendash{}",
        "’": "'",
        "′": "$'$",
        "µ": r"$\mu$",
        "×": r"$\times$",
        "·": r"$\cdot$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
        "∞": r"$\infty$",
    }
)


def markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", one_line(text))


def latex(text: str) -> str:
    # Two hyphens in a row would become a dash.
    return re.sub(r"-(?=-)", "-{}", one_line(text).translate(_LATEX))


def csv(table: pd.DataFrame) -> str:
    words = table.select_dtypes(exclude=["number", "bool"])
    guarded = {name: words[name].map(lambda cell: to_cell(str(cell)), na_action="ignore") for name in words}
    return table.assign(**guarded).to_csv(index=False, float_format="%.10g", lineterminator="\n")
