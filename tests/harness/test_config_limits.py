"""A short config is planned or refused at once, and odd numbers and file names give no traceback."""

import os
import sys

import pytest

import arcbench as api
from arcbench.config import document, explaining, values
from arcbench.config.loading import load_experiment
from arcbench.errors import InputError
from arcbench.plan import graphs
from arcbench.plan.cases import make_plan
from running import tiny

GRAPH = "graphs: [{networkx: karate_club}]\n"
needs_byte_names = pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only Unicode file names")


def plan_of(text, folder):
    (folder / "c.yaml").write_text(text)
    return make_plan(load_experiment(folder / "c.yaml"))


def listed(item, times):
    return f"[{', '.join([item] * times)}]"


def numbers(first, count):
    return str(list(range(first, first + count)))


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (
            f"graphs:\n- &g {{family: uniform, n: {numbers(500, 100)}, density: {numbers(2, 100)}}}\n" + "- *g\n" * 400,
            "20,000 graphs",
        ),
        (
            f"graphs:\n- {{networkx: karate_club, order: {listed('sorted', 200)}, unreachable: {listed('no', 200)}}}",
            "20,000 graphs",
        ),
        (
            f"graphs:\n- {{family: uniform, n: {numbers(500, 200)}, density: 2}}\nthreads: {numbers(1, 500)}",
            "500,000 cases",
        ),
        (
            "plugins: {f: 'f.py:f'}\n"
            f"graphs:\n- {{family: f, a: {'x' * 3000}, n: {numbers(1, 99)}, b: {numbers(1, 99)}}}",
            "characters in the parameters",
        ),
        (f"a: &a {listed('1', 100)}\nb: &b {listed('*a', 100)}\nc: {listed('*b', 100)}", "200,000 values"),
        (f"a: &a {'x' * 3000}\nb: &b {listed('*a', 100)}\nc: {listed('*b', 100)}", "4,194,304 characters"),
    ],
    ids=["aliased entries", "orders", "threads", "long parameter", "aliased lists", "aliased text"],
)
def test_a_few_kilobytes_that_ask_for_too_much_are_refused_before_any_recipe(text, limit, tmp_path, monkeypatch):
    (tmp_path / "f.py").write_text("def f(seed, **more): ...\n")
    monkeypatch.delattr(graphs, "GraphSpec")
    assert len(text) < 8192
    with pytest.raises(InputError, match=rf"c\.yaml, line \d+: .*limit .*{limit}"):
        plan_of(text, tmp_path)


def test_only_the_faults_that_are_shown_are_explained(tmp_path, monkeypatch):
    explained = []
    monkeypatch.setattr(explaining, "suggest", lambda name, valid: explained.append(name) or "")
    keys = ", ".join(f"k{i}: 1" for i in range(50))
    with pytest.raises(InputError, match="unknown key 'k9'"):
        plan_of(f"graphs:\n- &g {{networkx: karate_club, {keys}}}\n" + "- *g\n" * 50, tmp_path)
    assert len(explained) == 10


def test_a_file_that_is_named_often_is_read_once(tmp_path, monkeypatch):
    (tmp_path / "a/b/c").mkdir(parents=True)
    (tmp_path / "a/b/c/g.txt").write_text("1 2\n")
    read = []
    monkeypatch.setattr("arcbench.plan.files.digest_files", lambda paths: read.extend(paths) or "")
    [graph] = plan_of(f"graphs:\n- &g {{file: '{'**/' * 300}g.txt'}}\n" + "- *g\n" * 50, tmp_path).graphs
    assert (graph.name, read) == ("g.txt", [tmp_path / "a/b/c/g.txt"])


def test_long_runs_of_blanks_and_digits_are_read():
    """A pattern that takes quadratic time would need hours for these."""
    assert document.parse("a: b" + " " * 10**6 + "c \t\n", "c.yaml").data == {"a": "b" + " " * 10**6 + "c"}
    assert values._NUMBER.fullmatch("1" * 10**6 + "x") is None
    assert values.typed("1" * 5000) == "1" * 5000


@pytest.mark.parametrize(
    ("typed", "minutes"), [("2.5", 2.5), ("0.1", 0.1), ("12", 12), ("00:02:30", 2.5), ("1-00:00:00", 1440)]
)
def test_a_budget_need_not_be_whole_minutes(typed, minutes, tmp_path):
    assert plan_of(f"{GRAPH}budget: {typed}", tmp_path).config.budget == minutes


def test_slurm_gets_whole_minutes(tmp_path):
    assert plan_of(GRAPH + "slurm: {time: 00:02:01}", tmp_path).config.slurm.time == 3


@pytest.mark.parametrize(
    "number", ["1e308", "1e400", "-1e400", "9" * 400, "9" * 5000, "nan", ".inf", "0", "-1"], ids=lambda n: n[:6]
)
@pytest.mark.parametrize(
    "line",
    [
        "budget: @",
        "budget: '@:00:00'",
        "limits: {memory: @GiB}",
        "limits: {memory: @}",
        "slurm: {time: @}",
        "sources: @",
        "rounds: @",
    ],
)
def test_a_number_out_of_range_is_refused_at_its_line(line, number, tmp_path):
    with pytest.raises(InputError, match=r"c\.yaml, line 2: '\w+' cannot be"):
        plan_of(GRAPH + line.replace("@", number), tmp_path)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("{family: f, n: 9, density: 1e308}", "'density' cannot be"),
        ("{family: f, side: []}", "makes no graph"),
        ("{file: ~no-such-user/g.txt}", "no file matches"),
    ],
)
def test_an_impossible_entry_is_refused_at_its_line(entry, message, tmp_path):
    (tmp_path / "f.py").write_text("def f(seed, **more): ...\n")
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        plan_of(f"plugins: {{f: 'f.py:f'}}\ngraphs: [{entry}]", tmp_path)


@needs_byte_names
def test_names_that_are_not_utf_8_are_shown_with_escapes(tmp_path):
    for name in (b"\xe9/caf\xe9.txt", b"\xe8/caf\xe9.txt"):
        path = tmp_path / os.fsdecode(name)
        path.parent.mkdir()
        path.write_text(f"1 {name[0]}\n")
    config = tmp_path / os.fsdecode(b"\xe9t\xe9.yaml")
    config.write_text("graphs: [{file: '*/*.txt'}]")
    experiment = load_experiment(config)
    assert experiment.name == r"\xe9t\xe9"
    assert [graph.name for graph in make_plan(experiment).graphs] == [r"\xe8/caf\xe9.txt", r"\xe9/caf\xe9.txt"]


@needs_byte_names
@pytest.mark.slow
def test_a_run_on_oddly_named_files_reads_its_own_table(here):
    for name in (b"caf\xe9.txt", b"a\rb.txt"):
        (here / os.fsdecode(name)).write_bytes(b"x \xe9\n\xe9 x\n")
    config = tiny(graphs=[{"file": "*.txt"}], sources=2)
    table = api.run(config)
    assert set(table["graph"]) == {r"caf\xe9.txt", "a\rb.txt"}
    assert set(table["status"]) == {"ok"}
    assert api.run(config).equals(table)
