"""The evidence on Algorithm 1, the preparation, alone and with one search."""

from arcbench.analysis.study import Study
from arcbench.report.document import Section, section
from arcbench.report.sections.claim import verdict_table

_RULE = (
    "No search can start before Algorithm 1 has linked the arcs into each vertex, and the paper’s Lemma 1 claims the "
    "same linear speed-up for that. It is judged as the search is. It touches the whole graph, so its promise is "
    "(m + n) / (m/p + n), and that for a preparation with one search adds up the steps of both. The capacity is that "
    "of the searches’ control in the same pass, so time that the system takes to hand out memory counts against the "
    "method."
)
_GAP = (
    "The paper has a gap here. Algorithm 1 takes an array of the right size for each vertex’s in-arcs as given, and "
    "does not say how to find those sizes in parallel. As printed it therefore starts with a sequential pass over all "
    "arcs and vertices. The table of counts gives the efficiency both without that pass and with it."
)


def preparation(study: Study) -> Section | None:
    if study.preparation.empty:
        return None
    tables = (
        verdict_table(study, study.preparation, "preparation", "preparation"),
        verdict_table(study, study.whole, "whole", "preparation and one search"),
    )
    return section("preparation", "Measured: the preparation", [_RULE, _GAP, *tables])
