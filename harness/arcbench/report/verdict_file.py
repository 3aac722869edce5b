"""`verdict.json`: the findings, for programs."""

import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from arcbench.analysis.agreement import by_pair, shared_cases, shared_crossings
from arcbench.analysis.counted import efficiencies
from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import EVIDENCE, by_threads, holds_from, tally
from arcbench.report import paper_page, race_page
from arcbench.report.warnings import Weakness
from arcbench.results.table import CASE
from arcbench.stats.intervals import LEVEL

FORMAT_VERSION = 1
_BASELINE = [
    "series",
    "density",
    "over_baseline",
    "over_baseline_low",
    "over_baseline_high",
    "baseline",
    "baseline_threads",
]


def verdict_content(study: Study, warnings: list[Weakness], others: dict[str, str]) -> dict[str, Any]:
    """Collect the file's content for one run on one kind of machine."""
    answers = paper_page.answers(study) | ({} if study.tests_the_paper else race_page.answers(study))
    payoffs = study.payoffs[study.payoffs["method"].isin(EVIDENCE)]
    return {
        "format_version": FORMAT_VERSION,
        "name": study.manifest.name,
        "complete": study.manifest.complete,
        "simulated": study.simulated,
        "cpu": study.machine.cpu if study.machine else None,
        "other_machines": others,
        "answers": {name: answer._asdict() for name, answer in answers.items()},
        "claims": paper_page.all_claims(study) if study.tests_the_paper else [],
        "at_best": paper_page.at_best(study),
        "warnings": [{"code": warning.code, "text": warning.text} for warning in warnings],
        "counted": efficiencies(study.steps),
        "measured": {
            "level": LEVEL,
            "threshold": study.threshold,
            "break_even": study.break_evens,
            "crossover": study.crossovers,
            "by_threads": by_threads(study.judged),
            "holds_from": holds_from(study.judged[study.judged["evidence"]]),
        }
        | _verdicts(study.judged),
        "preparation": _verdicts(study.preparation),
        "whole": _verdicts(study.whole),
        "cost_model": study.costs,
        "pays": {
            "cases": len(payoffs),
            "wins_without_preparation": int((payoffs["repeated_low"] > 1).sum()),
            "wins_with_preparation": int((payoffs["single_low"] > 1).sum()),
            "best": study.payoffs.merge(study.contenders[CASE], on=CASE),
        },
        "ranking": study.ranking,
        "baseline": study.on_best_threads.rename(columns={"repeated": "own_seconds"})[
            [*CASE, *_BASELINE, "own_seconds", "baseline_seconds", "arcs_per_second"]
        ],
        "caveats": study.manifest.caveats,
        "problems": study.problems["status"].value_counts().to_dict(),
    }


def _verdicts(judged: pd.DataFrame) -> dict[str, Any]:
    return tally(judged[judged["evidence"]]) | {"cases": judged}


def side_by_side_content(runs: Mapping[str, Study], contents: list[dict[str, Any]]) -> dict[str, Any]:
    """Collect the file's content for several runs. `contents` has that of each one's own file."""
    studies = list(runs.values())
    agreement = {
        "pairs": by_pair(studies),
        "cases": shared_cases(studies),
        "break_even": shared_crossings(studies, "break_evens"),
        "crossover": shared_crossings(studies, "crossovers"),
    }
    return {"format_version": FORMAT_VERSION, "folders": list(runs), "runs": contents, "agreement": agreement}


def to_json(content: dict) -> bytes:
    """Write content that may hold tables and NaN as JSON."""
    text = json.dumps(_plain(content), indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    return text.encode(errors="replace")


def _plain(value: Any) -> Any:
    """Turn tables into lists of records, and numbers that are not finite into None."""
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("records"))
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
