"""The sections that follow the answers."""

from arcbench.analysis.study import Study
from arcbench.report.document import Section
from arcbench.report.sections import claim, comparison, explained, preparation, record


def sections(study: Study) -> list[Section]:
    """Those with something to show, in order."""
    makers = [
        claim.counted,
        claim.measured,
        preparation.preparation,
        explained.explained,
        comparison.pays,
        comparison.all_methods,
        claim.at_work,
        record.every_case,
        record.problems,
        record.setting,
    ]
    return [section for make in makers if (section := make(study))]
