"""Write the README's verdict from the reference run, so that every figure in it has stored data."""

import re
import textwrap
from pathlib import Path

from arcbench.analysis.study import analyse
from arcbench.analysis.warnings import weaknesses
from arcbench.report.answers import answers
from arcbench.report.experiment_page import byline
from arcbench.report.first_screen import at_best
from arcbench.results.store import read_experiment

TOP = Path(__file__).resolve().parents[1]
README = TOP / "README.md"
_GENERATED = re.compile(r"(?<=<!-- scripts/update_readme.py writes from here -->\n).*(?=<!-- to here -->)", re.DOTALL)


def updated_readme() -> str:
    study = analyse(read_experiment(TOP / "results" / "reference"))
    findings = [
        textwrap.fill(
            f"{number}. **{each.question} {each.short}** ({each.kind}). {each.gist}", 120, subsequent_indent="   "
        )
        for number, each in enumerate(answers(study), start=1)
    ]
    caveats = [each.text for each in weaknesses(study) if each.code == "filtered"]
    parts = ["\n".join(findings), *(textwrap.fill(text, 120) for text in (*caveats, at_best(study), byline(study)))]
    text, found = _GENERATED.subn(lambda _: "\n" + "\n\n".join(parts) + "\n\n", README.read_text(encoding="utf-8"))
    if not found:
        raise SystemExit(f"{README} lacks the comments between which the verdict goes")
    return text


if __name__ == "__main__":
    README.write_text(updated_readme(), encoding="utf-8", newline="\n")
