"""How every figure looks, and how it is saved."""

import io
import itertools
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.style
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

WIDTH = 7.0  # inches: the text width of a two-column paper, so that type is printed at its true size
COLUMN_WIDTH = 3.3  # one of its columns
FORMATS = ("svg", "pdf", "png")
INK, GREY = "#222222", "#8a8a8a"

# Colours from the colour-blind safe schemes of Okabe and Ito and of Paul Tol. Lines are named where they end.
_COLOURS = {
    "forward": "#000000",
    "forward-early-exit": "#777777",
    "forward-parallel": "#56B4E9",
    "elimination": "#0072B2",
    "elimination-team": "#D55E00",
    "elimination-packed": "#009E73",
    "auto": "#AA4499",
    "networkx": "#997700",
}
_OTHER_COLOURS = ["#CC6677", "#332288", "#44AA99", "#E69F00", "#882255", "#117733", "#6699CC", "#663333"]

_SETTINGS: dict[str, Any] = {
    "font.family": ["DejaVu Sans", "sans-serif"],
    "font.size": 7.5,
    "axes.titlesize": 8,
    "figure.titlesize": 8.5,
    "figure.titleweight": "bold",
    "figure.labelsize": 7.5,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.linewidth": 0.6,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.w_pad": 0.06,
    "figure.dpi": 170,
    "text.hinting": "no_hinting",  # text is as wide in every format, so that one layout fits them all
    "text.parse_math": False,  # a graph's name may hold dollar signs
    "svg.fonttype": "none",  # text stays text: searchable, editable and small
    "svg.hashsalt": "arcbench",  # the same results give the same bytes
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
_NO_DATE: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def colours(names: Iterable[str]) -> dict[str, str]:
    """Choose a colour for each line. That of a common method is the same in every figure."""
    others = itertools.cycle(_OTHER_COLOURS)
    return {name: _COLOURS.get(name) or next(others) for name in dict.fromkeys(names)}


@contextmanager
def figure_style(narrow: bool = False) -> Iterator[None]:
    """Apply the report's style to the figures made and saved inside, whatever the user's matplotlib settings are.

    With `narrow`, figures are laid out for one column of a paper or for a phone.
    """
    size = {"figure.figsize": (COLUMN_WIDTH if narrow else WIDTH, 3)}
    with matplotlib.style.context(["default", sns.axes_style("ticks"), _SETTINGS, size]), warnings.catch_warnings():
        # A name in a script that the font lacks is still right in the page and the SVG.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


def is_narrow() -> bool:
    """Whether the current `figure_style` is the narrow one."""
    return mpl.rcParams["figure.figsize"][0] == COLUMN_WIDTH


def panels(count: int, columns: int = 2, height: float = 2.7, **share: Any) -> tuple[Figure, list[Axes]]:
    """Make a figure of `count` panels, in rows of `height` inches. The narrow style has one column."""
    columns = 1 if is_narrow() else min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(mpl.rcParams["figure.figsize"][0], rows * height))
    axes = list(figure.subplots(rows, columns, squeeze=False, **share).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def render_figure(figure: Figure, formats: Sequence[str] = FORMATS) -> dict[str, bytes]:
    """Return the content of the figure's file in each format."""
    # Laying out is the slow part, and saving would repeat it for each format.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    files = {}
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        for name in formats:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=name, metadata=_NO_DATE.get(name))
            files[name] = _shrink(buffer, name)
    return files


def _shrink(file: io.BytesIO, name: str) -> bytes:
    """Make a PNG or SVG file about half as large, with no visible change, since reports are committed and mailed."""
    if name == "png":
        small = io.BytesIO()
        with Image.open(file) as image:
            indexed = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
            indexed.save(small, "png", dpi=image.info["dpi"])
        return small.getvalue()
    if name == "svg":
        svg = re.sub(r"(?<=>)\n *", "", file.getvalue().decode())
        return re.sub(r"<(?:g|path|use|text) [^>]*>", _shrink_tag, svg).encode()
    return file.getvalue()


def _shrink_tag(tag: re.Match[str]) -> str:
    """Cut an SVG tag's coordinates to a hundredth of a point, and drop the id of a group."""
    return re.sub(r'(?<=\d\.\d\d)\d+|(?<=^<g) id="[^"]*"|\n', "", tag[0])
