"""The page of one experiment on one kind of machine."""

from dataclasses import replace
from typing import Any

from arcbench.analysis.study import Study
from arcbench.analysis.warnings import Weakness, count
from arcbench.report import race
from arcbench.report.answers import Answer
from arcbench.report.document import Block, Bullets, Finding, Link, Page, Paragraph, Table, section
from arcbench.report.figures.main import main_figure
from arcbench.report.first_screen import CLAIM, at_best
from arcbench.report.sections import sections
from arcbench.report.style import distinct_looks
from arcbench.rules.verdict import JUDGED

TITLE = "Does arc elimination speed up graph search?"
ALERTS = ("simulated", "wrong", "partial", "empty")  # the codes of the warnings that go on the first screen
_SOURCE = (
    "The claim is from Jesper Larsson Träff, “A Note on (Parallel) Depth- and Breadth-First Search by Arc Elimination” "
    "(2013)."
)
_RACE = (
    "Methods for depth-first (DFS) or breadth-first search (BFS) took turns on the same graphs, from the same sources."
)
_TERMS = (
    "A graph has n vertices and m arcs, and m/n is its density. A search runs on p threads, and reaches n′ "
    "vertices with m′ arcs into them. A forward search is the usual one, which reads the arcs out of each vertex. A "
    "case is one method and algorithm on one graph and number of threads. Brackets hold 95% intervals."
)
_CREDITS = (
    "The parallel DFS is that of P. J. Varman and K. Doshi, “Improved parallel algorithms for the depth-first search "
    "and monotone circuit value problems” (15th ACM Conference on Computer Science, 1987), which Träff’s note "
    "(arXiv:1305.1222) restates and extends to BFS. The method direction-optimizing, and the bottom-up levels of auto, "
    "follow Scott Beamer, Krste Asanović and David Patterson, “Direction-Optimizing Breadth-First Search” (SC 2012)."
)
_CREDITED = (*JUDGED, "direction-optimizing", "auto")


def experiment_page(study: Study, answers: list[Answer], warnings: list[Weakness], others: dict[str, str]) -> Page:
    """Make the page, inside a `figure_style`. `others` has the folder of each other kind of machine in the run."""
    links = [Link("Timings from another kind of machine are kept apart:", *other) for other in others.items()]
    in_full = [Paragraph(each.question, " ".join(each.sentences)) for each in answers]
    opening = [
        section(
            "answers", "The answers in full", [f"{_SOURCE} {_TERMS}" if study.includes(JUDGED) else _TERMS, *in_full]
        )
    ]
    if warnings:
        opening.append(section("warnings", "What weakens this report", [Bullets([each.text for each in warnings])]))
    credited = [section("credits", "Credits", [_CREDITS])] if study.includes(_CREDITED) else []
    with distinct_looks(race.methods_of(study)):
        main, details = main_figure(study), sections(study)
    page = Page(
        title=heading(study)[0],
        intro=heading(study)[1],
        alerts=[warning.text for warning in warnings if warning.code in ALERTS],
        findings=[Finding(each.question, each.short, each.kind if each.given else "", each.gist) for each in answers],
        note=at_best(study),
        top=[main, byline(study), *links],
        sections=[*opening, *details, *credited],
        name=study.manifest.name,
    )
    return marked_as_made_up(page) if study.simulated else page


def heading(study: Study) -> tuple[str, str]:
    """Return a page's title and its first sentence."""
    return (TITLE, CLAIM) if study.tests_the_paper else (race.title(study), _RACE)


def marked_as_made_up(page: Page) -> Page:
    """Watermark a page's figures and prefix its tables' captions, so that no file of it passes for a measurement."""
    for plot in page.plots():
        for figure in filter(None, (plot.figure, plot.narrow)):
            look: dict[str, Any] = {"size": 4 * figure.get_figwidth(), "color": "red", "alpha": 0.3, "zorder": 10}
            figure.text(0.5, 0.5, "made up, not measured", ha="center", va="center", rotation=20, **look)

    def marked(block: Block) -> Block:
        return replace(block, caption=f"Made up. {block.caption}") if isinstance(block, Table) else block

    return replace(page, sections=[replace(part, blocks=list(map(marked, part.blocks))) for part in page.sections])


def byline(study: Study) -> str:
    """Say in a sentence what ran, where and when."""
    where = f" on {study.machine.cpu} with {count(study.machine.cores, 'usable CPU')}" if study.machine else ""
    return (
        f"The experiment “{study.manifest.name}” ran{where} on {study.manifest.created[:10]}: "
        f"{count(len(study.cases), 'timed case')} on {count(study.cases['graph'].nunique(), 'graph')}."
    )
