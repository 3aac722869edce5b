"""What a second run on the same folder measures, and what it leaves alone."""

import os
import shutil
from pathlib import Path

import pytest

import arcbench as api
from arcbench.results import store
from running import FAULTS, arcbench, tiny

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "results-format-1"


def rounds_of(table):
    searches = table[(table.phase == "search") & (table.status == "ok")]
    return searches.groupby(["density", "method"])["round"].apply(list).to_dict()


@pytest.mark.slow
def test_additions_measure_only_what_is_missing_with_its_partners(here):
    config = tiny(methods=["forward", "scipy"])
    api.run(config)
    before = (here / "results/tiny/measurements.csv").read_text()
    config["methods"].append("networkx")
    assert rounds_of(api.run(config)) == {(4, "forward"): [1, 2], (4, "scipy"): [1], (4, "networkx"): [2]}
    config["rounds"] = 2
    config["graphs"][0]["density"] = [4, 8]
    assert rounds_of(api.run(config)) == {
        **{(4, "forward"): [1, 2, 3], (4, "scipy"): [1, 3], (4, "networkx"): [2, 3]},
        **{(8, method): [1, 2] for method in config["methods"]},
    }
    assert (here / "results/tiny/measurements.csv").read_text().startswith(before)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="pinning needs Linux")
@pytest.mark.slow
def test_a_pinned_run_goes_on_with_the_cpus_that_it_has_now(here):
    api.run(tiny(pin=True))
    manifest = store.read_manifest(here / "results/tiny")
    next(iter(manifest.machines.values())).placement = [4000, 4001]
    store.write_manifest(here / "results/tiny", manifest)
    table = api.run(tiny(pin=True, rounds=2))
    assert (set(table.status), table["round"].max()) == ({"ok"}, 2)


@pytest.mark.slow
def test_a_raised_limit_replaces_a_skip(here):
    config = tiny(methods=["forward", "scipy"], limits={"arcs": {"scipy": 10}})
    assert set(api.run(config).query("method == 'scipy'").status) == {"skipped"}
    assert set(api.run(config | {"limits": {}}).status) == {"ok"}


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("file", "the graph 'edges.txt' has changed"),
        ("plug-in", "the code of 'mine' has changed"),
        ("code", "the code, or a NUMBA_ or OMP_ variable, has changed"),
        ("machine", "another kind of machine"),
    ],
)
@pytest.mark.slow
def test_timings_of_something_else_are_never_mixed_in(change, reason, here, monkeypatch):
    (here / "edges.txt").write_text("1 2\n")
    shutil.copy(FAULTS, here / "mine.py")
    config = tiny(graphs=[{"file": "edges.txt"}], methods=["mine"], plugins={"mine": "mine.py:Honest"})
    api.run(config)
    old = {file.name: file.read_bytes() for file in (here / "results/tiny").iterdir()}
    if change in ("file", "plug-in"):
        with (here / ("edges.txt" if change == "file" else "mine.py")).open("a") as file:
            file.write("2 3\n" if change == "file" else "# faster\n")
    elif change == "code":
        monkeypatch.setattr("arcbench.measure.provenance.code_digest", lambda: "other")
    else:
        monkeypatch.setattr("arcbench.system.hardware.cpu_name", lambda: "other")
    with pytest.warns(UserWarning, match=reason):
        table = api.run(config)
    assert (table.attrs["folder"], table.attrs["report"]) == ("results/tiny-2", "reports/tiny-2/index.html")
    assert {file.name: file.read_bytes() for file in (here / "results/tiny").iterdir()} == old


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(FORMAT_1, tmp_path / "stored"))


@pytest.mark.slow
def test_a_newer_format_is_refused(stored, tmp_path):
    (stored / "manifest.json").write_text('{"format_version": 5}')
    for command in (["report", stored], ["run", "quick", "--results", stored], ["compare", stored, stored]):
        assert "has results format 5" in arcbench(*command, cwd=tmp_path, status=2).stderr


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("manifest.json", lambda text: text[:200]),
        ("manifest.json", lambda text: text.replace('"graphs"', '"grafs"').replace('"code"', '"c"')),
        ("measurements.csv", lambda text: text[:-20]),
        ("measurements.csv", lambda text: text.replace("seconds", "time", 1)),
    ],
)
def test_damage_is_named(stored, name, damage):
    (stored / name).write_text(damage((stored / name).read_text()))
    with pytest.raises(api.InputError, match=f"{name} is damaged"):
        api.load_results(stored)


def test_a_round_cut_at_any_byte_is_dropped_whole(stored):
    whole, rows = (stored / "measurements.csv").read_bytes(), store.read_table(stored)
    last = rows.tail(3).to_dict("records")
    store.append_rows(stored, last)
    longer = (stored / "measurements.csv").read_bytes()
    for cut in range(len(whole), len(longer) + 1, 17):
        (stored / "measurements.csv").write_bytes(longer[:cut])
        (stored / ".appending").write_text(str(len(whole)))
        assert store.read_table(stored).equals(rows)
        store.append_rows(stored, last)
        assert (stored / "measurements.csv").read_bytes() == longer
