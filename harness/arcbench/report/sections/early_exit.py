"""What it changes that a forward search may stop once it has found every vertex."""

from arcbench.analysis.cases import TASK
from arcbench.analysis.study import Study
from arcbench.analysis.warnings import count
from arcbench.report.document import Block, Table, quantity, task_columns, text
from arcbench.report.wording import number, seconds, yes_or_no


def early_exit(study: Study) -> list[Block]:
    """Describe the graphs on which the search can stop, each beside its copy with an unreachable vertex."""
    cases = study.cases.assign(stops=study.cases["reached"] == study.cases["n"])
    exits = cases[cases["method"] == "forward-early-exit"].set_index(TASK)
    plain = cases[cases["method"] == "forward"].set_index(TASK)
    rows = exits[["stops", "search"]].assign(gain=plain["search"] / exits["search"]).dropna()
    if rows.empty:
        return []
    rows = rows.assign(paper=study.evidence_payoffs.groupby(TASK)["repeated"].max()).reset_index()
    stopping = rows[rows["stops"]]
    said = (
        "A forward search may stop as soon as it has found every vertex, which in a dense graph comes long before it "
        "has read every arc. One unreachable vertex takes that away. It does not touch the verdict on linear "
        "speed-up, since the paper’s methods never stop early, but it decides how far they are behind. "
        f"The search could stop on {stopping['graph'].nunique()} of {count(rows['graph'].nunique(), 'graph')} here."
    )
    if stopping.empty:
        return [said]
    said += f" There, stopping made it up to {number(stopping['gain'].max())} times as fast."
    if (best := rows.groupby("stops")["paper"].max().dropna()).size == 2:
        said += (
            f" The paper’s methods reached at most {number(best[True])} times its speed there, and "
            f"{number(best[False])} times elsewhere."
        )
    shown = rows[rows["graph"].str.removesuffix(" +unreachable").isin(stopping["graph"])].sort_values(
        "graph", kind="stable"
    )
    columns = [
        *task_columns(shown),
        text("Can stop", "stops", yes_or_no),
        quantity("With the early exit", "search", seconds),
        quantity("Its gain", "gain"),
        quantity("The paper’s best over the base", "paper"),
    ]
    caption = "Measured. The graphs on which a search can stop early, and their copies with an unreachable vertex."
    return [said, Table("early-exit", caption, shown, columns)]
