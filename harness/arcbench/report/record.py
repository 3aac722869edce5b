"""The part that every experiment's page has: how it was measured, and the files with all of its data."""

from collections.abc import Iterator, Sequence

import pandas as pd

from arcbench.analysis.study import Study
from arcbench.report import focus
from arcbench.report.document import ALGORITHM, GRAPH, THREADS, Block, Code, Plot, Table, estimate, quantity, text
from arcbench.report.figures.explaining import noise_figure
from arcbench.report.warnings import Weakness
from arcbench.report.wording import count, method_name, rough, seconds


def byline(study: Study) -> str:
    manifest, machine, cases = study.manifest, study.machine, study.cases
    where = f" on {machine.cpu} with {count(machine.processors, 'core')}" if machine else ""
    return (
        f"The experiment “{manifest.name}” ran{where} on {manifest.created[:10]}: {count(len(cases), 'case')} on "
        f"{count(cases['graph'].nunique(), 'graph')}."
    )


def watermark(studies: Sequence[Study]) -> str:
    return "made up" if any(study.simulated for study in studies) else ""


def how_it_was_measured(study: Study, warnings: Sequence[Weakness]) -> Iterator[Block]:
    cases = study.cases[~study.cases["oversubscribed"]]
    if len(cases):
        yield (
            f"{byline(study)} A case is one method's search of one graph on one number of threads. It got "
            f"{count(cases['rounds'].median(), 'round')}, each in a fresh process, where the cases alternated search "
            "by search. Its time is the median over the rounds, and a ratio is the median of each round's. Nothing is "
            "filtered."
        )
        most = cases[cases["threads"] == cases["threads"].max()]
        if most["capacity"].count():
            yield (
                f"Once a round, {most['threads'].max()} independent searches ran side by side as a control. They got "
                f"{rough(most['capacity'].median())} cores' worth in the median, which we call the machine's capacity. "
                "It changes no time, and only keeps a busy machine from being blamed on a method."
            )
        yield _noise_plot(study, cases)
    yield " ".join(each.text for each in warnings if not each.urgent)
    yield "This command repeats the run:"
    yield Code(study.manifest.command)


def _noise_plot(study: Study, cases: pd.DataFrame) -> Plot:
    """Show the largest graph of the main sweep, searched by the leading method on one thread and on the most."""
    rows = focus.along(focus.main_sweep(study), cases)
    rows = rows.assign(leads=rows["method"] == focus.lead_method(study))
    case = rows.sort_values(["leads", "threads", "m", "algorithm"]).iloc[-1]
    own = rows[(rows[["graph", "algorithm", "method"]] == case[["graph", "algorithm", "method"]]).all(axis=1)]
    own = own[own["threads"].isin([1, case["threads"]])]
    caption = (
        f"Measured: the raw times of {case['algorithm'].upper()} by {method_name(case['method'], study.manifest)} on "
        f"{case['graph']}."
    )
    return Plot("noise", caption, lambda: noise_figure(study, own))


def linked_tables(study: Study) -> list[Table]:
    columns = [GRAPH, ALGORITHM, text("Method", "method", lambda name: method_name(name, study.manifest)), THREADS]
    columns += [quantity("Time", "search", seconds), estimate("Speed-up", "speedup"), text("Verdict", "verdict")]
    cases = Table("cases", "Every case.", study.summary, [*columns, estimate("Over forward", "over_forward")])
    tables = [Table("problems", "The cases that were skipped or failed, with the reasons.", study.problems)]
    tables += [Table("ranking", "The ranking of the methods.", study.ranking)]
    if study.tests_the_paper:
        tables += [
            Table("break-even", "The break-evens.", study.break_evens),
            Table("crossover", "The crossovers, at several thresholds.", study.crossovers),
            Table("preparation", "The speed-ups of the preparation.", study.preparation),
            Table("costs", "The costs of an arc and of a visit.", study.costs),
            Table("counted", "The counted steps.", study.steps),
        ]
    tables += [Table("graphs", "The graphs, with notes on their reading.", _graphs(study))]
    tables += [Table("machine", "The machine and the software.", _machine(study))]
    return [cases, *(table for table in tables if len(table.data))]


def _graphs(study: Study) -> pd.DataFrame:
    return pd.DataFrame(
        {"graph": name, "n": graph.n, "m": graph.m, "source": source.label, "reached": source.reached}
        | {"arcs_reached": source.arcs_into_reached, "levels": source.levels, "notes": " ".join(graph.notes)}
        for name, graph in study.manifest.graphs.items()
        for source in graph.sources
    )


def _machine(study: Study) -> pd.DataFrame:
    facts = study.machine.model_dump(exclude_none=True) if study.machine else {}
    facts |= study.manifest.model_dump(include={"created", "commit", "packages"})
    return pd.json_normalize(facts).melt(var_name="item")
