"""The algorithm at work on the paper's sample graph, drawn from a trace of the real code."""

from collections.abc import Collection, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from arcbench.report.document import Plot
from arcbench.report.style import GREY, INK, is_narrow, panels
from arcelim import Graph
from arcelim._internal import Visit, trace

# The sample graph and its layout are those of Figure 1 in Träff's note.
_TARGETS = [[1, 2, 3, 4], [5, 0], [5, 6, 3, 0], [5, 6, 0], [0, 3, 6], [7, 3, 2, 1], [], [8, 6], [4, 3]]
_ARCS = [(u, v) for u, targets in enumerate(_TARGETS) for v in targets]
_PLACES = np.array([(1, 3), (0, 2), (1, 2), (2, 2), (3, 2), (1, 1), (2, 1), (2, 0), (3, 0)], dtype=float)

_PANEL = np.array([4.1, -4.6])
_RADIUS = 0.27
_ELIMINATED = "#EE3377"


def walkthrough(algorithm: str) -> Plot:
    caption = (
        f"Counted, from a real execution: the {algorithm.upper()} of the paper's sample graph, a panel for each visit. "
        "The arcs into the visited vertex (pink) leave their lists in one parallel step. Grey arcs remain, black lines "
        "are the tree, and numbers give the order."
    )
    return Plot("walkthrough", caption, lambda: _draw(algorithm))


def _draw(algorithm: str) -> Figure:
    sources, targets = np.array(_ARCS).T
    visits = trace(Graph.from_arcs(sources, targets), algorithm, 0)
    columns, height = (3, 4.8) if is_narrow() else (5, 3.1)
    figure, [ax] = panels(1, height=height)
    ax.set_aspect("equal")
    ax.set_axis_off()
    before: Collection[tuple[int, int]] = _ARCS
    for done in range(len(visits) + 1):
        row, column = divmod(done, columns)
        left = visits[done - 1].remaining if done else _ARCS
        _panel(ax, _PLACES + _PANEL * (column, row), visits[:done], left, sorted({*before} - {*left}))
        before = left
    ax.margins(0.02, 0.05)
    return figure


def _panel(
    ax: Axes,
    places: np.ndarray,
    visits: Sequence[Visit],
    left: Collection[tuple[int, int]],
    gone: Collection[tuple[int, int]],
) -> None:
    tree = [places[[visit.parent, visit.vertex]] for visit in visits[1:]]
    ax.add_collection(LineCollection(tree, colors=INK, linewidths=1.6, zorder=0.5))
    _arrows(ax, places, left, GREY)
    _arrows(ax, places, gone, _ELIMINATED)
    fills = ["white"] * len(places)
    for number, visit in enumerate(visits):
        fills[visit.vertex] = _ELIMINATED if visit is visits[-1] else INK
        x, y = places[visit.vertex]
        ax.text(x, y - 0.02, str(number), color="white", ha="center", va="center", size=6.5, weight="bold")
    ax.scatter(places[:, 0], places[:, 1], s=110, c=fills, edgecolors=INK, linewidths=0.6, zorder=2)
    x, y = places[0]
    ax.text(x + 0.5, y + 0.5, f"arcs left: {len(left)}", ha="center", size=7)


def _arrows(ax: Axes, places: np.ndarray, arcs: Collection[tuple[int, int]], colour: str) -> None:
    if not arcs:
        return
    tails, heads = places[np.array(list(arcs)).T]
    along = (heads - tails) / np.linalg.norm(heads - tails, axis=1, keepdims=True)
    # Each arc keeps to its right, so that an arc, its reverse and a tree line all stay visible.
    starts = tails + _RADIUS * along + 0.09 * along[:, ::-1] * (1, -1)
    spans = heads - tails - 2 * _RADIUS * along
    ax.quiver(
        *starts.T, *spans.T, color=colour, angles="xy", units="xy", scale=1, width=0.03, headwidth=5.5,
        headlength=6, headaxislength=5.5,
    )  # fmt: skip
