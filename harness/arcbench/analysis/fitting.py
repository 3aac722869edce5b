"""Fit time = a * m'/p + b(p) * n' to timings, in relative error.

log a is piecewise linear in log m', so that it can rise at each cache without being told where the caches
end: virtual machines report caches that they share with others. Family and arc order decide how local the
writes are, so the other series differ from the first by a shared offset and by one of their own. A graph of
a series that the fit has not seen gets the shared one. b has one value for each thread count.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import least_squares

Floats = NDArray[np.float64]

_KNOT_RATIO = 4.0
# The price of a step in log a, or of an offset, relative to a log error. Where the timings cannot tell, it
# keeps a level and a series like the first.
_STIFFNESS = 0.15
# A far weaker pull towards the starting point, for values that the timings leave entirely free.
_ANCHOR = 1e-3
# Errors above this count linearly, so that one odd graph does not bend the fit.
_OUTLIER = 0.1


@dataclass(frozen=True)
class Shape:
    """Which parameters there are: log a at each knot, the offsets, and log b for each thread count."""

    knots: Floats  # in log m'
    series: list[str]  # the first, then those with an offset of their own; empty for no offsets
    threads: list[int]

    @classmethod
    def of(cls, rows: pd.DataFrame, series: list[str]) -> "Shape":
        sizes = np.log(rows["arcs_reached"])
        count = 2 + int((sizes.max() - sizes.min()) / np.log(_KNOT_RATIO))
        return cls(np.linspace(sizes.min(), sizes.max(), count), series, sorted(set(rows["threads"])))

    @property
    def arc_parameters(self) -> int:
        return len(self.knots) + len(self.series)

    def arc_terms(self, arcs: ArrayLike, series: ArrayLike) -> Floats:
        """The matrix that turns parameters into log a."""
        sizes = np.log(np.atleast_1d(arcs))
        hats = [np.interp(sizes, self.knots, unit) for unit in np.eye(len(self.knots))]
        names = np.broadcast_to(np.asarray(series, dtype=object), sizes.shape)
        offsets = [names == name if index else names != name for index, name in enumerate(self.series)]
        return np.column_stack([*hats, *offsets])


@dataclass(frozen=True)
class Fit:
    shape: Shape
    parameters: Floats

    def arc_seconds(self, arcs: ArrayLike, series: ArrayLike) -> Floats:
        """a, on graphs with `arcs` arcs into reached vertices."""
        return np.exp(self.shape.arc_terms(arcs, series) @ self.parameters[: self.shape.arc_parameters])

    def visit_seconds(self, threads: ArrayLike) -> Floats:
        """b(p), for thread counts that were measured."""
        index = np.searchsorted(self.shape.threads, np.asarray(threads))
        return np.exp(self.parameters[self.shape.arc_parameters + index])

    def predict(self, rows: pd.DataFrame) -> Floats:
        arcs, threads = rows["arcs_reached"].to_numpy(), rows["threads"].to_numpy()
        visits = self.visit_seconds(threads) * rows["reached"].to_numpy()
        return self.arc_seconds(arcs, rows["series"]) * arcs / threads + visits


def fit(shape: Shape, rows: pd.DataFrame) -> Fit:
    """Fit the `search` column of `rows`."""
    arc_terms = shape.arc_terms(rows["arcs_reached"], rows["series"])
    visit_terms = np.equal.outer(rows["threads"].to_numpy(), shape.threads).astype(float)
    arcs = np.log((rows["arcs_reached"] / rows["threads"]).to_numpy())
    visits, observed = np.log(rows["reached"].to_numpy()), np.log(rows["search"].to_numpy())
    split, knots = shape.arc_parameters, len(shape.knots)

    # Neither term can exceed the whole time, so the least time per arc and per visit bound a and b.
    start = np.zeros(split + len(shape.threads))
    start[:knots], start[split:] = np.min(observed - arcs), np.min(observed - visits)
    unit = np.eye(len(start))
    penalty = np.vstack([_STIFFNESS * np.diff(unit[:knots], axis=0), _STIFFNESS * unit[knots:split], _ANCHOR * unit])

    def terms(x: Floats) -> tuple[Floats, Floats]:
        return arc_terms @ x[:split] + arcs, visit_terms @ x[split:] + visits

    def residuals(x: Floats) -> Floats:
        return np.concatenate([np.logaddexp(*terms(x)) - observed, penalty @ (x - start)])

    def jacobian(x: Floats) -> Floats:
        on_arcs, on_visits = terms(x)
        share = np.exp(on_arcs - np.logaddexp(on_arcs, on_visits))[:, None]
        return np.vstack([np.hstack([share * arc_terms, (1 - share) * visit_terms]), penalty])

    solution = least_squares(residuals, start, jacobian, loss="soft_l1", f_scale=_OUTLIER, ftol=1e-6)
    return Fit(shape, solution.x)
