"""`verdict.json`: the findings, for programs."""

import json
import math
from dataclasses import asdict
from typing import Any

import pandas as pd

from arcbench.analysis.agreement import by_pair, shared_cases, shared_crossovers
from arcbench.analysis.cost_model import errors
from arcbench.analysis.headline import by_threads
from arcbench.analysis.study import Study
from arcbench.analysis.verdicts import tally
from arcbench.analysis.warnings import Weakness
from arcbench.report.answers import Answer
from arcbench.report.first_screen import at_best
from arcbench.rules.intervals import LEVEL

FORMAT_VERSION = 1


def verdict_content(study: Study, answers: list[Answer], warnings: list[Weakness], others: dict[str, str]) -> dict:
    """Collect the file's content for one run on one kind of machine."""
    payoffs = study.evidence_payoffs
    return {
        "format_version": FORMAT_VERSION,
        "name": study.manifest.name,
        "complete": study.manifest.complete,
        "simulated": study.simulated,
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
            "by_threads": by_threads(study),
            "holds_from": study.onsets,
            "crossover": study.crossovers,
            "cases": study.judged,
        },
        "preparation": _part(study.preparation),
        "whole": _part(study.whole),
        "replay": {
            "cases": len(study.checked),
            "median_error": float(study.checked["error"].median()),
            "by_threads": errors(study.checked),
        },
        "cost_model": study.conditions,
        "projected": study.projections,
        "projection_score": study.scores,
        "pays": {
            "cases": len(payoffs),
            "wins_without_preparation": int((payoffs["repeated_low"] > 1).sum()),
            "wins_with_preparation": int((payoffs["single_low"] > 1).sum()),
            "best": study.costs,
        },
        "ranking": study.ranking,
        "baseline": study.on_best_threads,
        "caveats": study.manifest.caveats,
        "problems": study.problems["status"].value_counts().to_dict(),
    }


def _part(judged: pd.DataFrame) -> dict:
    return tally(judged[judged["evidence"]]) | {"cases": judged}


def side_by_side_content(studies: list[Study], runs: list[dict]) -> dict:
    """Collect the file's content for several runs. `runs` has the content of each one's own file."""
    agreement = {"pairs": by_pair(studies), "cases": shared_cases(studies), "crossover": shared_crossovers(studies)}
    return {"format_version": FORMAT_VERSION, "runs": runs, "agreement": agreement}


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
