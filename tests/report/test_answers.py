import math
from dataclasses import replace
from xml.etree import ElementTree

import pandas as pd
import pytest

from arcbench.analysis.study import analyse
from arcbench.report import escaping, figure_style
from arcbench.report.answers import answers
from arcbench.report.figures.main import main_figure
from arcbench.report.sections import sections
from arcbench.report.style import render_figure
from arcbench.report.wording import number
from made_up import Truth, graph_facts, made_up, made_up_graphs, with_failure

TEAM = {"methods": ["forward", "elimination-team"], "algorithms": ["dfs"], "noise": 0.001}
CHEAP = Truth(visit=4e-9, barrier=0, arc=4e-9, forward_arc=1e-7)


@pytest.mark.parametrize(
    ("results", "expected"),
    [
        (made_up(4, truth=CHEAP, **TEAM), ["Yes", "Yes", "Yes"]),
        (made_up(4, **TEAM), ["Yes", "Only in part", "Not for p ≤ 2"]),
        (made_up(4, truth=Truth(barrier=1e-4), **TEAM), ["Yes", "No", "Not for p ≤ 2"]),
        (made_up(2, [1, 4], truth=Truth(barrier=0), **TEAM), ["Yes", "Yes", "In some cases, once prepared"]),
        (made_up(2, rounds=5, **TEAM), ["Yes", "Undecided", "Undecided"]),
        (made_up(2, [1], **TEAM), ["Yes", "Not measured", "Not for p ≤ 1"]),
        (made_up(2, methods=["elimination"]), ["Yes", "No", "Not measured"]),
        (made_up(2, methods=["forward", "auto", "plug-in"]), ["Yes", "Not measured", "Not measured"]),
        (with_failure(made_up(2), "wrong", 3), ["Yes", "Not measured", "Not measured"]),
        (
            made_up({"no arcs": graph_facts("uniform", 1, 0)}, truth=Truth(visit=1e-6), **TEAM),
            ["Not tested", "Not measured", "Not for p ≤ 2"],
        ),
        (made_up(0), ["Not counted", "Not measured", "Not measured"]),
    ],
)
def test_the_answers_follow_the_data_and_every_section_copes(results, expected):
    study = analyse(results)
    found = answers(study)
    assert [answer.short for answer in found] == [*expected, "Not measured"]  # these preparations are not paired
    assert " nan" not in " ".join(sentence for answer in found for sentence in answer.sentences)
    with figure_style():
        assert main_figure(study).caption
        assert sections(study)[-1].name == "setting"


def test_the_density_is_quoted_with_the_graphs_that_contradict_it():
    graphs = made_up_graphs(12) | {"island": graph_facts("ring", 9000, 1024, 0.5, 0.002)}
    counted, measured, *_ = (" ".join(each.sentences) for each in answers(analyse(made_up(graphs, **TEAM))))
    assert "m/n misleads on 1 graph" in counted
    assert (
        "On uniform n=8192 with 2 threads, the crossover of elimination-team to 80% of the promise is at m/n = 410, "
        "between the measured 256 and 512 (DFS)."
    ) in measured
    assert "It still fails in 1 case on other graphs" in measured


def test_each_source_is_a_case_of_its_own():
    results = made_up(5, **TEAM)
    for graph in results.manifest.graphs.values():
        graph.sources.append(graph.sources[0].model_copy(update={"label": "other"}))
    slower = results.table.assign(source="other", seconds=results.table["seconds"] * 1.1)
    study = analyse(replace(results, table=pd.concat([results.table, slower], ignore_index=True)))
    assert "Of 8 cases" in answers(study)[1].sentences[0]
    with figure_style():
        (cases,) = (part for part in sections(study) if part.name == "cases")
    assert "Source" in [column.title for column in cases.blocks[0].columns]


def test_numbers_keep_three_digits_and_their_zeros():
    values = [0, 0.001234, 0.5, 10, 99.96, 100, 2048.4, math.nan]
    assert [number(value) for value in values] == ["0", "0.00123", "0.5", "10", "100", "100", "2,048", "–"]


def test_users_text_is_escaped_in_each_format():
    assert escaping.latex("[a]--\\x^~\n#") == r"{[}a{]}-{}-\textbackslash{}x\textasciicircum{}\textasciitilde{} \#"
    assert escaping.markdown("a|*b*\n[c](d)") == r"a\|\*b\* \[c\](d)"
    assert escaping.csv(pd.DataFrame({"graph": ["=1+1"], "x": [-1.5]})) == "graph,x\n'=1+1,-1.5\n"


def test_the_cases_name_every_choice_of_auto_and_the_commonest_first():
    results = made_up(1, methods=["forward", "auto"], algorithms=["dfs"])
    table = results.table
    table.loc[(table["method"] == "auto") & (table["round"] < 5), "chosen"] = "forward"
    with figure_style():
        (cases,) = (part.blocks[0] for part in sections(analyse(results)) if part.name == "cases")
    assert list(cases.data["chosen"]) == ["forward", ""]
    assert "chose forward in 5 of 7 rounds, elimination-bulk in 2 of 7 rounds" in cases.cells()[0][-1].text


def test_no_character_of_a_name_breaks_an_svg():
    name = "a\ufffe\uffff\x0b\x1bz"
    study = analyse(made_up({name: graph_facts("uniform", 64, 8)}, methods=["forward", name], algorithms=["dfs"]))
    with figure_style():
        plots = [block for part in sections(study) for block in part.blocks if hasattr(block, "figure")]
        files = [render_figure(plot.figure, ["svg"])["svg"] for plot in plots]
    assert any("a    z" in "".join(root.itertext()) for root in list(map(ElementTree.fromstring, files)))
