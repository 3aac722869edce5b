"""The sections that follow the answers."""

from arcbench.analysis.study import Study
from arcbench.report.document import Section
from arcbench.report.sections import baseline, claim, comparison, explained, preparation, record
from arcbench.rules.verdict import JUDGED


def sections(study: Study) -> list[Section]:
    """Those with something to show, in order."""
    measured = [claim.measured, preparation.preparation, explained.explained, comparison.pays]
    methods = [baseline.against_baseline, comparison.all_methods]
    if study.tests_the_paper:
        makers = [claim.counted, *measured, *methods, claim.at_work]
    else:
        makers = [*methods, *(measured if study.includes(JUDGED) else [baseline.threads])]
    makers += [record.every_case, record.problems, record.setting]
    return [section for make in makers if (section := make(study))]
