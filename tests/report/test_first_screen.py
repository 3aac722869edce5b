"""The first screen alone must give the true result, on any number of threads."""

import numpy as np
import pytest

from arcbench.analysis.study import analyse
from arcbench.analysis.warnings import weaknesses
from arcbench.report import figure_style
from arcbench.report.answers import answers
from arcbench.report.experiment_page import experiment_page
from arcbench.report.figures.by_threads import each_method
from arcbench.report.figures.main import main_figure
from arcbench.report.figures.speedups import against_density, verdict_map
from arcbench.report.first_screen import where_it_held
from arcbench.report.sections.record import setting
from arcbench.topology import Topology
from made_up import Truth, graph_facts, made_up, made_up_graphs

TEAM = {"methods": ["forward", "elimination-team"], "algorithms": ["dfs"], "noise": 0.001}
MANY = [1, 2, 4, 8, 16, 32, 64]
TRUTH = Truth(barrier=60e-9)


def true_speedup(threads, density=2048):
    graph = graph_facts("uniform", 8192, density)
    return TRUTH.seconds(graph, "elimination-team", 1)[2] / TRUTH.seconds(graph, "elimination-team", threads)[2]


@pytest.fixture(scope="module")
def many():
    return analyse(made_up(12, MANY, truth=TRUTH, cores=128, **TEAM))


def test_it_tells_the_whole_range_of_threads(many):
    assert [p for p in MANY[1:] if true_speedup(p) >= 0.8 * 2049 / (2048 / p + 1)] == [2, 4, 8]
    measured = answers(many)[1]
    assert measured.gist.startswith(
        "Tuned, it held up to 8 threads, and failed from 16, with up to 2,048 arcs per vertex. Reaching 80% of the"
    )
    assert f"On 64 it ran {true_speedup(64):.0f} times as fast, where 62 is promised." in measured.gist
    assert "From 16 threads up it held in 0 of 21 cases." in measured.sentences


def test_its_figure_shows_every_judged_case_and_the_one_that_is_quoted(many):
    with figure_style():
        speedups, crossovers = main_figure(many).figure.axes
    drawn = {tuple(point) for line in crossovers.lines for point in line.get_xydata()}
    assert set(zip(many.judged["threads"], many.judged["density"], strict=True)) <= drawn
    assert [text.get_text() for text in speedups.texts] == ["62", f"{true_speedup(64):.0f}"]


def test_held_is_said_only_of_an_algorithm_and_a_thread_count_that_held(many):
    dfs = many.judged
    bfs = dfs.assign(algorithm="bfs", verdict=dfs["verdict"].mask(dfs["threads"] == 8, "inconclusive"))
    both = dfs.merge(bfs, how="outer")
    assert where_it_held(both) == "held up to 8 threads (DFS) and 4 (BFS)"
    assert where_it_held(both.assign(verdict=both["verdict"].mask(both["algorithm"] == "dfs", "fails"))) == (
        "held up to 4 threads (BFS only)"
    )
    assert where_it_held(dfs.assign(verdict=dfs["verdict"].mask(dfs["threads"] == 4, "fails"))) == (
        "held on 2 and 8 threads"
    )


def test_a_crossover_that_no_case_bears_out_is_not_quoted():
    results = made_up(12, [1, 2, 8], truth=TRUTH, **TEAM)
    table = results.table
    table.loc[(table["threads"] == 8) & (table["round"] == 0), "seconds"] *= 2
    study = analyse(results)
    assert study.crossovers["density"].notna().all()
    assert list(study.crossovers["held"]) == [True, False]
    assert "held on 2 threads;" in answers(study)[1].gist
    assert "arcs per vertex on 2 threads. " in answers(study)[1].gist


def test_thread_counts_beyond_the_physical_cores_change_no_answer():
    results = made_up(5, [1, 2, 32, 64], truth=TRUTH, **TEAM)  # on 32 physical cores
    before = answers(analyse(results))
    results.table.loc[results.table["threads"] == 64, "seconds"] /= 100
    study = analyse(results)
    assert answers(study) == before
    assert set(study.cases.loc[study.cases["oversubscribed"], "threads"]) == {64}
    assert study.costs["most_threads"].max() == 32


def test_a_run_that_the_machine_limits_throughout_gives_the_share():
    results = made_up({"g": graph_facts("uniform", 8192, 4096)}, [1, 4, 8], truth=Truth(barrier=20e-9), **TEAM)
    parallel = results.table["threads"] > 1
    results.table.loc[parallel, ["seconds", "capacity"]] *= [2, 0.5]
    study = analyse(results)
    assert set(study.verdicts["verdict"]) == {"machine-limited"}
    assert "gave 8 threads only 4.0 cores’ worth, and the search reached 97% of" in answers(study)[1].gist
    assert any(each.startswith("On g, the machine gave 8 threads") for each in answers(study)[1].sentences)


def test_where_the_claim_holds_but_does_not_pay_the_times_are_given():
    gist = answers(analyse(made_up(12, truth=Truth(forward_arc=0.4e-9), drift=0, **TEAM)))[2].gist
    assert "it still took at least 6.2 times as long as a plain sequential search: 42." in gist
    assert "ms against 6.7" in gist


def test_with_two_thread_counts_every_size_is_shown_and_nothing_repeated():
    larger = {f"larger {density}": graph_facts("uniform", 65536, density) for density in (8, 1024)}
    study = analyse(made_up(made_up_graphs(4) | larger | {"lone": graph_facts("rmat", 512, 8)}, **TEAM))
    with figure_style():
        panels = main_figure(study).figure.axes
        assert each_method(study) is against_density(study) is None
    assert [ax.get_title() for ax in panels] == ["DFS, n=8192", "DFS, n=65536", "DFS, other graphs"]
    assert [label.get_text() for label in panels[-1].get_yticklabels()] == ["rmat"]


def test_every_thread_count_is_drawn_and_the_map_stays_small():
    study = analyse(made_up(2, range(1, 25), **TEAM))
    with figure_style():
        assert verdict_map(study).figure.get_figheight() < 3
        lines = against_density(study).figure.axes[0].lines
    assert sum(np.array_equal(line.get_xdata(), [1, 2048]) for line in lines) == 23


def test_the_topology_and_what_the_system_could_not_give_are_shown():
    results = made_up(1, **TEAM)
    machine = results.manifest.machines["made-up"]
    machine.topology, machine.huge_pages = Topology(1, 10, 10, kinds=(4, 6), numa_nodes=1), "madvise"
    machine.missing = {"pinning": "Threads cannot be pinned here."}
    study = analyse(results)
    facts = dict(setting(study).blocks[0].data.to_numpy())
    assert (facts["Kinds of core, fastest first"], facts["NUMA nodes"], facts["Huge pages"]) == (
        "4 + 6",
        "1",
        "madvise",
    )
    assert facts["Not available: pinning"] == "Threads cannot be pinned here."
    assert ("system", "Threads cannot be pinned here.") in weaknesses(study)


def test_a_simulated_run_cannot_be_taken_for_a_measurement():
    results = made_up(1, [1], methods=["forward"], algorithms=["dfs"])
    results.manifest.machines["made-up"].simulated = True
    study = analyse(results)
    with figure_style():
        page = experiment_page(study, answers(study), weaknesses(study), {})
    assert "made up" in page.alerts[0]
    assert all("made up, not measured" in [text.get_text() for text in plot.figure.texts] for plot in page.plots())
    assert {block.caption[:8] for block in page.blocks() if hasattr(block, "columns")} == {"Made up."}
