"""The page of an experiment that tests the paper."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from arcbench.analysis import depth
from arcbench.analysis.ranking import FORWARD
from arcbench.analysis.rounds import TASK, with_ends
from arcbench.analysis.study import Study
from arcbench.analysis.sweeps import Sweep
from arcbench.analysis.verdicts import PACKED, PRINTED, tally
from arcbench.report import answer, claims, focus
from arcbench.report.document import ALGORITHM, GRAPH, Answer, Block, Plot, Section, Table, estimate, section, text
from arcbench.report.figures.explaining import costs_figure
from arcbench.report.figures.main import paper_plot
from arcbench.report.figures.sweeps import by_method, ratio_panel, speedup_panel, times_panel
from arcbench.report.figures.walkthrough import walkthrough
from arcbench.report.style import panels
from arcbench.report.wording import FORMS, count, method_name, rough, rough_range, seconds, shorten
from arcelim._internal import REGISTRY

TITLE = "Do DFS and BFS by arc elimination speed up linearly?"
_MANY_CORES = 64
_MOST_FURTHER_SWEEPS = 3
_MOST_COLUMNS = 4
_HOW_IT_WORKS = (
    "A plain search looks at every arc, to learn whether it leads to a new vertex. This one keeps each vertex's arcs "
    "in a linked list. When it visits a vertex, it removes the arcs into that vertex from their lists, and p threads "
    "share that work. The first arc that is left in a list then always leads to a new vertex. The threads wait for "
    "each other, at a barrier, after every visit. A preparation builds the lists, and a reset restores them before "
    "the next search."
)
MISPRINTS = (
    "The paper's Algorithm 3 has two misprints, which we correct: it sets the start vertex's level on ADJ[u] for "
    "ADJ[s], and it never empties Q′. It also assumes that no arc is repeated, so we drop repeats. The paper is "
    "arXiv:1305.1222, and its DFS is that of Varman and Doshi (1987)."
)


def first_screen(study: Study) -> list[Block]:
    return [answer.PAPER, answer.first_words(study), paper_plot(study, focus.main_sweep(study))]


def all_claims(study: Study) -> pd.DataFrame:
    """Make a row for each claim, with `claim`, `kind`, `answer` and `text`."""
    counts = tally(study.judged[study.judged["evidence"]])
    verdicts = ", ".join(f"{name.replace('_', '-')} in {amount}" for name, amount in counts.items() if amount)
    linear = answer.linear(study)._replace(
        text=f"Judged case by case at {study.threshold:.0%} of the promised speed-up: {verdicts or 'none'}."
    )
    found = [("The speed-up is linear for p ≤ m/n", linear), *((claim, judge(study)) for claim, judge in claims.CLAIMS)]
    return pd.DataFrame([{"claim": claim} | each._asdict() for claim, each in found])


def sections(study: Study) -> list[Section]:
    main, deep = focus.main_sweep(study), depth.depth_sweep(study)
    further = focus.other_sweeps(study, [main, deep] if deep else [main])[:_MOST_FURTHER_SWEEPS]
    return [
        section("claims", "The paper's claims", _claims(study)),
        section("method", "How the method works", [_HOW_IT_WORKS, walkthrough(focus.lead_algorithm(study))]),
        section("why", "Why", _why(study, main)),
        section("depth", "Depth", _depth(study, deep) if deep else ()),
        section(
            "sweeps",
            "Other sweeps",
            (paper_plot(study, each, f"sweep-{place}") for place, each in enumerate(further, 2)),
        ),
        section("pays", "What does pay", _what_pays(study, main)),
    ]


def _claims(study: Study) -> Iterator[Block]:
    yield (
        "A graph has n vertices and m arcs, and m/n is its density. Measured figures are times on this machine. "
        "Counted ones are steps of the real algorithm on simulated processors, as in the paper's model."
    )
    columns = [text("Claim", "claim"), text("Kind", "kind"), text("Answer", "answer"), text("Evidence", "text")]
    yield Table("claims", "Each claim, and the figure behind its answer.", all_claims(study), columns)
    rows = study.four_numbers
    rows = rows[rows["graphs"] > 1] if (rows["graphs"] > 1).any() else rows
    caption = (
        f"{answer.FOUR_NUMBERS_CAPTION} The crossover is the density from which {study.threshold:.0%} of the promise "
        "is reached."
    )
    yield Table(
        "answer", caption, rows, [text("Graphs", "series"), answer.FORM, *answer.FOUR_NUMBERS, answer.CROSSOVER]
    )


def _why(study: Study, sweep: Sweep) -> Iterator[Block]:
    series, algorithm = study.manifest.graphs[next(iter(sweep.values))].series, focus.lead_algorithm(study)
    costs = study.costs[study.costs["method"].isin(FORMS) & (study.costs["series"] == series)]
    costs = costs[(costs["algorithm"] == algorithm) & (costs["threads"] == costs["threads"].max())].dropna(subset="k")
    if sweep.key != "density" or costs.empty:
        return
    costs = costs.sort_values("method", ascending=False)
    fit = costs.iloc[0]
    p = int(fit["threads"])
    words = (
        "A search on p threads takes a·m/p + b·n, where a is the cost of an arc and b that of a visit with its "
        "barrier. The paper assumes that b = a. With k = b/a, its condition is really p ≤ (m/n)/k. "
        f"{FORMS[fit['method']].capitalize()}, on {count(p, 'thread')}, an arc cost {seconds(fit['arc_seconds'])} and "
        f"a visit {seconds(fit['visit_seconds'])}, so k is {rough(fit['k'])}, and the condition asks for "
        f"{rough(p * fit['k'])} arcs per vertex."
    )
    if 1 < p < _MANY_CORES:
        words += f" If k grows no further, it asks for {rough(_MANY_CORES * fit['k'])} on {_MANY_CORES} cores."
    yield words
    printed, calibration = costs[costs["method"] == PRINTED], study.machine and study.machine.calibration
    if len(printed) and calibration and p in calibration.threads:
        start, visit = calibration.prange_seconds[calibration.threads.index(p)], printed["visit_seconds"].iloc[0]
        most = " So on sparse graphs its time is mostly that of starting loops." if start > visit / 2 else ""
        yield (
            f"As printed, each visit starts a parallel loop, which is numba's prange. Starting an empty one took "
            f"{seconds(start)}, and a whole visit {seconds(visit)}.{most}"
        )
    caption = (
        f"Measured times of {algorithm.upper()} (points), and the curve that is fitted to them, with its two parts. It "
        f"misses them by {rough_range(100 * costs['error'])}% in the median."
    )
    yield Plot("why", caption, lambda: costs_figure(study, sweep, costs))


def _depth(study: Study, sweep: Sweep) -> Iterator[Block]:
    cases = focus.along(sweep, focus.bound_cases(study).query("algorithm == 'bfs'"))
    names = FORMS | {depth.LEVEL_BY_LEVEL: "level by level"}
    most = cases[cases["threads"] == cases["threads"].max()]
    if not (lines := by_method(most, names)):
        return
    words = (
        "The usual parallel BFS shares out one level at a time, so it has less to share on a deep graph. The paper "
        "ends by saying that its own does not depend on the depth. These graphs have the same n and m at every depth."
    )
    pairs = study.head_to_head[study.head_to_head["graph"].isin(list(sweep.values))]
    pairs = pairs[(pairs["method"] == depth.LEVEL_BY_LEVEL) & (pairs["rival"] == focus.lead_method(study))]
    if len(pairs):
        words += (
            f" Across them, the level-by-level search was {rough_range(pairs['speedup'])} times as fast as elimination."
        )
    yield words

    def draw() -> Figure:
        p = most["threads"].max()
        figure, axes = panels(1 + (p > 1), height=2.4)
        if p > 1:
            speedup_panel(axes[0], sweep, lines, f"{p} threads against one", promise=False)
        plain = focus.plain_searches(study).query("algorithm == 'bfs'").assign(method="forward")
        times_panel(
            axes[-1], sweep, {**lines, **by_method(plain, {"forward": "plain search"})}, f"Time on {count(p, 'thread')}"
        )
        return figure

    caption = (
        f"Measured: BFS on {sweep.name}, with 95% intervals. Arcs are drawn evenly from those that skip no layer, and "
        "ids are shuffled, so depth brings no locality. Deeper graphs do have less even degrees."
    )
    yield Plot("depth", caption, draw)


def at_best(study: Study) -> str:
    """Say what the paper's idea reaches in our own variant, or return "" if that did not run."""
    if (rows := study.on_best_threads.query("method == @PACKED").dropna(subset="over_forward")).empty:
        return ""
    return (
        f"Our variant {PACKED} still eliminates every arc singly, but an arc is one bit, and its threads meet only "
        f"when they must. It was {rough_range(rows['over_forward'])} times as fast as a plain search."
    )


def _what_pays(study: Study, sweep: Sweep) -> Iterator[Block | None]:
    rows = study.on_best_threads
    lead, named = focus.lead_method(study), study.manifest.config.get("baseline")
    others = [name for name in rows["method"].unique() if name not in (*FORMS, *FORWARD, named)]
    others = [
        name for name in others if name not in REGISTRY or REGISTRY[name].role not in ("peer", "baseline") or named
    ]
    names = {name: method_name(name, study.manifest) for name in [*sorted(others), lead]}
    baseline = method_name(named, study.manifest) if named else "a plain search"
    yield at_best(study)
    if len(auto := rows[rows["method"] == "auto"].dropna(subset="over_forward")):
        repaid = study.payoffs.merge(auto.query("over_forward_low > 1")[[*TASK, "method", "threads"]])["repaid_after"]
        words = (
            "The method auto picks the fastest exact search for each graph. On dense ones it eliminates arcs in bulk, "
            f"which goes beyond the paper. It was {rough_range(auto['over_forward'])} times as fast as a plain search."
        )
        yield words + (
            f" Where it won, its preparation was repaid after {rough_range(repaid)} searches." if len(repaid) else ""
        )

    def draw() -> Figure:
        algorithms = sorted(set(rows["algorithm"]), reverse=True)
        figure, axes = panels(len(algorithms), height=2.4)
        for ax, algorithm in zip(axes, algorithms, strict=True):
            ratio_panel(
                ax,
                sweep,
                by_method(rows[rows["algorithm"] == algorithm], names),
                algorithm.upper(),
                shorten(baseline, 20),
            )
        return figure

    method = f"Measured: a reset and a search against {baseline}, each method on its best number of threads"
    if others:
        yield Plot("pays", f"{method}, on {sweep.name}.", draw)
    series = rows.groupby("series")["graph"].transform("nunique")
    deep = depth.depth_sweep(study)
    rest = rows[(series == 1) & ~rows["graph"].isin([*sweep.values, *(deep.values if deep else ())])]
    table, columns = rest[TASK].drop_duplicates().sort_values(TASK, ascending=[True, True, False]), [GRAPH, ALGORITHM]
    for place, name in enumerate(list(names)[-_MOST_COLUMNS:]):
        ends = dict(zip(with_ends("over_baseline"), with_ends(f"ratio_{place}"), strict=True))
        own = rest.loc[rest["method"] == name, [*TASK, *ends]].rename(columns=ends).assign(**{f"method_{place}": name})
        table = table.merge(own, on=TASK, how="left")
        columns.append(estimate(names[name], f"ratio_{place}"))
    yield Table("families", f"{method}: how many times as fast each was on the other graphs.", table, columns)


def answers(study: Study) -> dict[str, Answer]:
    """Return the answers that `verdict.json` has by name."""
    judges = {
        "counted": claims.steps,
        "measured": answer.linear,
        "pays": answer.pays,
        "preparation": claims.preparation,
    }
    return {name: judge(study) for name, judge in judges.items()}
