"""`verdict.json`: the findings, for programs."""

import json
import math
from dataclasses import asdict
from typing import Any

import pandas as pd

from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import tally
from arcbench.analysis.warnings import Weakness
from arcbench.report.answers import Answer
from arcbench.report.first_screen import at_best
from arcbench.rules.intervals import LEVEL

FORMAT_VERSION = 1


def verdict_json(study: Study, answers: list[Answer], warnings: list[Weakness], others: dict[str, str]) -> str:
    payoffs = study.evidence_payoffs
    content = {
        "format_version": FORMAT_VERSION,
        "name": study.manifest.name,
        "complete": study.manifest.complete,
        "cpu": study.machine.cpu if study.machine else None,
        "other_machines": others,
        "answers": {
            each.key: {"kind": each.kind, "answer": each.short, "text": " ".join(each.sentences)} for each in answers
        },
        "at_best": at_best(study),
        "warnings": [warning._asdict() for warning in warnings],
        "counted": asdict(study.counted),
        "measured": {
            "level": LEVEL,
            "threshold": study.threshold,
            **tally(study.verdicts),
            "holds_from": study.onsets,
            "crossover": study.crossovers,
            "cases": study.judged,
        },
        "replay": {"cases": len(study.checked), "median_error": float(study.checked["error"].median())},
        "cost_model": study.conditions,
        "projected": study.projections,
        "pays": {
            "cases": len(payoffs),
            "wins_without_preparation": int((payoffs["repeated_low"] > 1).sum()),
            "wins_with_preparation": int((payoffs["single_low"] > 1).sum()),
        },
        "ranking": study.ranking,
        "problems": study.problems["status"].value_counts().to_dict(),
    }
    return json.dumps(_plain(content), indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    """JSON has no tables, and null in place of NaN."""
    if isinstance(value, pd.DataFrame):
        return _plain(value.to_dict("records"))
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
