import re

import pytest

from arcbench.config.loading import load_experiment, shipped_configs
from arcbench.errors import InputError
from arcbench.plan.cases import Case, make_plan
from running import arcbench, tiny
from simulation import MACHINES, SimulatedTestbed

MACHINE = SimulatedTestbed(MACHINES[4]).describe(False)
GOOD = """\
name: café
graphs:
  - family: uniform
    n: 1000
    density: [2, 32]
algorithms: [dfs, bfs]
methods: [forward, elimination]
threads: auto
rounds: 7
"""


def plan_of(text, folder, encoding="utf-8"):
    (folder / "c.yaml").write_bytes(text.encode(encoding))
    return make_plan(load_experiment(folder / "c.yaml"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rounds:", "rouds:", "line 9: unknown key 'rouds'. Did you mean 'rounds'"),
        ("graphs:", "graps:", "line 2: unknown key 'graps'. Did you mean 'graphs'"),
        ("density:", "densty:", "line 5: unknown key 'densty'. Did you mean 'density'"),
        ("family:", "famly:", "line 3: a graph needs one of .* Did you mean 'family'"),
        ("uniform", "unifrom", "line 3: unknown family 'unifrom'. Did you mean 'uniform'"),
        ("elimination]", "eliminaton]", "line 7: unknown method 'eliminaton'. Did you mean 'elimination'"),
        ("bfs]", "bsf]", "line 6: 'algorithms' cannot be 'bsf'. Did you mean 'bfs'"),
        ("rounds: 7", "rounds: seven", "line 9: 'rounds' cannot be 'seven'"),
        ("rounds: 7", "rounds: true", "line 9: 'rounds' cannot be 'true'"),
        ("rounds: 7", "rounds: 2.5", "line 9: 'rounds' cannot be '2.5'"),
        ("rounds: 7", "rounds:", "line 9: 'rounds' has no value"),
        ("threads: auto", "threads: [1, 0]", "line 8: 'threads'"),
        ("threads: auto", "threads: all", "line 8: 'threads' takes 'auto' or a list"),
        ("[2, 32]", "[2, 1000]", "line 5: uniform on 1000 vertices cannot have density 1000"),
        ("    n: 1000\n", "", "line 3: the key 'n' is missing"),
        ("rounds: 7", "rounds: 7\nRounds: 8", "line 10: the key 'Rounds' repeats that of line 9"),
        ("rounds: 7", "limits: {memory: 8}", "line 9: 'memory' cannot be '8': expected a size with its unit"),
        ("rounds: 7", "limits: {secs: 8}", "line 9: unknown key 'secs'. Did you mean 'seconds'"),
        ("    n: 1000", "\tn: 1000", "line 4: YAML allows no tab"),
        ("name:", "My experiment\n\nname:", "starts with a title, put # before it"),
        ("rounds: 7", "plugins: {mine: nowhere.py:Mine}", "line 9: there is no file"),
        ("rounds: 7", "plugins: {forward: a.py:B}", "line 9: 'forward' cannot name a plug-in"),
        ("rounds: 7", "x: &x [*x]", "too deeply nested"),
        ("graphs:\n", "graphs:\n  - file: missing.txt\n", "line 3: no file matches"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_remedy(old, new, message, tmp_path):
    with pytest.raises(InputError, match=r"c\.yaml, .*" + message):
        plan_of(GOOD.replace(old, new), tmp_path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (GOOD, "utf-8-sig"),
        (GOOD, "utf-16"),
        (GOOD, "cp1252"),
        (GOOD.replace("\n", "\r\n"), "utf-8"),
        (GOOD.replace("\n", "\r"), "utf-8"),
        (GOOD.replace("\n", " \t\n\n"), "utf-8"),
        (GOOD.upper().replace("CAFÉ", "café"), "utf-8"),
        (GOOD.replace("1000", "1e3"), "utf-8"),
        (GOOD.replace("1000", "1_000"), "utf-8"),
        (GOOD.replace("1000", "[01000]"), "utf-8"),
    ],
)
def test_the_way_a_file_is_saved_changes_nothing(text, encoding, tmp_path):
    def essence(plan):
        return plan.config.name, [(graph.name, graph.identity) for graph in plan.graphs], plan.cases(["0"], MACHINE)

    assert essence(plan_of(text, tmp_path, encoding)) == essence(plan_of(GOOD, tmp_path))


def test_labels_and_times_are_not_taken_for_numbers(tmp_path):
    text = GOOD.replace("    n:", "    source: 007\n    name: no\n    n:") + "slurm: {time: 1-02:30:00}\n"
    plan = plan_of(text + "limits: {memory: 1.5GiB}", tmp_path)
    assert [(graph.name, graph.source_labels) for graph in plan.graphs] == [
        ("no density=2", ["007"]),
        ("no density=32", ["007"]),
    ]
    assert (plan.config.slurm.time, plan.config.limits.memory) == (26 * 60 + 30, 3 * 2**29)


def test_globs_and_files_of_one_name(tmp_path):
    for name in ("a/g.txt", "b/g.txt", "b/h [1].txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"# {name}\n1 2\n")
    plan = plan_of("graphs:\n- file: '*/g.txt'\n- file: b/h [1].txt", tmp_path)
    assert [graph.name for graph in plan.graphs] == ["a/g.txt", "b/g.txt", "h [1].txt"]


def test_the_base_of_a_speed_up():
    plan = make_plan(load_experiment(tiny(threads=[4], methods=["forward", "elimination", "forward-parallel"])))
    assert [case[2:4] for case in plan.cases(["0"], MACHINE)] == [
        ("forward", 1),
        ("elimination", 1),
        ("elimination", 4),
    ]
    assert "exceed the 4 usable cores" in plan.why_skip(Case("0", "dfs", "elimination", 8), 9, 9, MACHINE)


def test_skips_of_methods(monkeypatch):
    monkeypatch.setattr("arcelim._methods.registry.find_spec", lambda name: None if name == "igraph" else name)
    plan = make_plan(load_experiment(tiny(methods=["networkx", "igraph"])))
    assert "limited to 2,000,000 arcs" in plan.why_skip(Case("0", "dfs", "networkx", 1), 9, 3 * 10**7, MACHINE)
    assert "'peers' extra" in plan.why_skip(Case("0", "dfs", "igraph", 1), 9, 9, MACHINE)


@pytest.mark.parametrize("name", shipped_configs())
def test_shipped_configs_are_valid(name):
    assert make_plan(load_experiment(name), fetch=False).graphs


def test_a_config_in_a_legacy_encoding_is_read_with_a_note(tmp_path):
    (tmp_path / "c.yaml").write_bytes("name: граф\ngraphs: [{networkx: karate_club}]\n".encode("cp1251"))
    assert "Windows-1252" in " ".join(load_experiment(tmp_path / "c.yaml").notes)


def test_dry_run_and_bad_input_write_nothing(tmp_path):
    printed = arcbench("run", "quick", "--dry-run", cwd=tmp_path).stdout
    assert "elimination-team p=1" in printed
    assert re.search(r"memory.* \d+ MiB", printed)
    assert "Did you mean 'quick'" in arcbench("run", "qick", cwd=tmp_path, status=2).stderr
    assert "elimination-team" in arcbench("list", cwd=tmp_path).stdout
    assert not list(tmp_path.iterdir())
