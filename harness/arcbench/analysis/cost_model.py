"""Why the claim holds where it does: k, the cost of a visit and its barrier in arcs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from arcbench.analysis.cases import EVIDENCE, largest_series
from arcbench.analysis.fitting import Fit, Shape, fit
from arcbench.rules.intervals import MIN_ROUNDS, median_interval
from arcbench.results.table import CASE

MAX_ERROR = 0.2
MIN_GRAPHS = 4
MIN_DENSITY_SPAN = 8  # a and b can be told apart only between sparse and dense graphs

# These bound the number and the size of the fits, so that their cost is linear in the size of a sweep.
_MAX_SERIES = 16
_MAX_FOLDS = 24
_MAX_REPLICATES = 12


@dataclass(frozen=True)
class Condition:
    """p <= (m/n)/k, for one p. At m/n = p * k the arcs take as long as the visits and their barriers."""

    threads: int
    k: float
    k_low: float  # NaN without an interval
    k_high: float
    arc_seconds: float  # a, on a graph of that density
    visit_seconds: float  # b(p)
    extrapolated: bool  # that density lies outside those measured


@dataclass(frozen=True)
class CostModel:
    algorithm: str
    method: str
    series: str  # the one that k is given for; "" if no series has two graphs
    fit: Fit
    conditions: list[Condition]
    cases: pd.DataFrame  # with `predicted` and `error`, from a fit that did not see the case's graph

    @property
    def error(self) -> float:
        return float(self.cases["error"].median())

    @property
    def trusted(self) -> bool:
        return self.error <= MAX_ERROR


def cost_models(rounds: pd.DataFrame, cases: pd.DataFrame) -> list[CostModel]:
    """A model for each algorithm and evidence method that has enough graphs."""
    usable = cases[cases["method"].isin(EVIDENCE) & ~cases["oversubscribed"] & (cases["arcs_reached"] > 0)]
    models = []
    for (algorithm, method), rows in usable.groupby(["algorithm", "method"]):
        density = rows["arcs_reached"] / rows["reached"]
        if rows["graph"].nunique() >= MIN_GRAPHS and density.max() >= MIN_DENSITY_SPAN * density.min():
            models.append(_cost_model(algorithm, method, rows, rounds))
    return models


def _cost_model(algorithm: str, method: str, rows: pd.DataFrame, rounds: pd.DataFrame) -> CostModel:
    series = next(iter(largest_series(rows)), "")
    # Graphs that stand alone get offsets too, or a hard case would pull at the a of the first series.
    named = list(dict.fromkeys([*largest_series(rows), *rows["series"]]))[:_MAX_SERIES]
    shape = Shape.of(rows, named if series else [])
    whole = fit(shape, rows)
    predicted, folds = _cross_validate(shape, rows)
    replicates = [fit(shape, replicate) for replicate in _replicates(rows, rounds)]

    own = rows[rows["series"] == series] if series else rows
    vertices, densities = own["reached"].median(), own["arcs_reached"] / own["reached"]
    conditions = []
    for p in shape.threads:
        k = _k(whole, p, series, vertices)
        noise = median_interval([_k(each, p, series, vertices) for each in replicates])
        # Rounds show the noise alone. The folds add how far k depends on which graphs were measured.
        ends = [k, noise.low, noise.high, *(_k(each, p, series, vertices) for each in folds)]
        visit = float(whole.visit_seconds(p))
        inside = densities.min() <= p * k <= densities.max()
        low, high = float(np.min(ends)), float(np.max(ends))
        conditions.append(Condition(int(p), k, low, high, visit / k, visit, not inside))
    checked = rows.assign(predicted=predicted, error=(predicted / rows["search"] - 1).abs())
    return CostModel(algorithm, method, series, whole, conditions, checked)


def _k(model: Fit, threads: int, series: str, vertices: float) -> float:
    """b(p)/a. As a depends on the graph's size, it is taken where the condition is met with equality."""
    visit = float(model.visit_seconds(threads))
    sizes = model.shape.knots
    arc = np.log(model.arc_seconds(np.exp(sizes), series))
    # Both the time for all arcs and a are linear between knots, in logarithms, and a is level outside.
    balance = np.log(visit * vertices * threads)
    return visit / float(np.exp(np.interp(balance, np.maximum.accumulate(sizes + arc), arc)))


def _cross_validate(shape: Shape, rows: pd.DataFrame) -> tuple[pd.Series, list[Fit]]:
    """Predict each graph from a fit to other graphs. All its sources and thread counts are left out."""
    fold = pd.factorize(rows["graph"])[0] % _MAX_FOLDS
    predicted = pd.Series(np.nan, index=rows.index)
    fits = []
    for number in np.unique(fold):
        seen, unseen = rows[fold != number], rows[fold == number]
        model = fit(shape, seen)
        unseen = unseen[unseen["threads"].isin(seen["threads"])]
        predicted.loc[unseen.index] = model.predict(unseen)
        if seen["threads"].nunique() == len(shape.threads):
            fits.append(model)
    return predicted, fits


def _replicates(rows: pd.DataFrame, rounds: pd.DataFrame) -> list[pd.DataFrame]:
    """Deal each case's rounds into independent copies of the experiment."""
    enough = rows[rows["rounds"] >= MIN_ROUNDS]
    if enough["graph"].nunique() < MIN_GRAPHS or enough["threads"].nunique() < rows["threads"].nunique():
        return []
    times = rounds[[*CASE, "round", "search"]].merge(enough[CASE], on=CASE)
    times["copy"] = times.groupby(CASE).cumcount() % min(enough["rounds"].min(), _MAX_REPLICATES)
    medians = times.groupby([*CASE, "copy"], as_index=False)["search"].median()
    return [copy for _, copy in medians.merge(enough.drop(columns="search"), on=CASE).groupby("copy")]
