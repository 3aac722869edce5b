"""A results folder opens whole, or is refused with the cause."""

import gzip
import json
import shutil

import pandas as pd
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import arcbench as api
from arcbench.report.write import write_report
from arcbench.results import store
from arcbench.results.table_file import format_rows, parse_table
from reporting import verdict_of
from running import ROOT, arcbench, tiny

REFERENCE = ROOT / "results" / "reference"
TABLE, MANIFEST = "measurements.csv", "manifest.json"


@pytest.fixture
def old(tmp_path):
    """A complete run of the first release, whose manifest has no checksum."""
    return shutil.copytree(ROOT / "tests" / "fixtures" / "results-format-1", tmp_path / "old")


@pytest.fixture
def new(old, tmp_path):
    """The same run, as it is stored today."""
    results, folder = store.read_results(old), tmp_path / "new"
    folder.mkdir()
    store.append_rows(folder, results.table.to_dict("records"))
    store.write_manifest(folder, results.manifest)
    return folder


@pytest.fixture(params=["old", "old without pyperf.json", "new"])
def folder(request):
    found = request.getfixturevalue(request.param[:3])
    if "without" in request.param:
        (found / "pyperf.json").unlink()
    return found


def edit_manifest(folder, change):
    fields = json.loads((folder / MANIFEST).read_text())
    change(fields)
    (folder / MANIFEST).write_text(json.dumps(fields))


def pack(folder):
    (folder / f"{TABLE}.gz").write_bytes(gzip.compress((folder / TABLE).read_bytes()))
    (folder / TABLE).unlink()


def next_round(folder):
    return store.read_table(folder).tail(3).assign(round=99).to_dict("records")


def test_the_packed_reference_opens_whole():
    assert (
        len(api.load_results(REFERENCE)) == gzip.decompress((REFERENCE / f"{TABLE}.gz").read_bytes()).count(b"\n") - 1
    )


@pytest.mark.slow
def test_the_reference_gives_its_answers_again(tmp_path):
    arcbench("report", REFERENCE, cwd=tmp_path)
    again, shipped = (json.loads((top / "reports/reference/verdict.json").read_text()) for top in (tmp_path, ROOT))
    verdicts = [[case["verdict"] for case in found["measured"]["cases"]] for found in (again, shipped)]
    assert verdicts[0] == verdicts[1] != []


def test_a_packed_table_is_unpacked_by_the_next_writer(new):
    rows = store.read_table(new)
    pack(new)
    assert store.read_table(new).equals(rows)
    store.append_rows(new, next_round(new))
    assert store.read_table(new).iloc[:-3].equals(rows)
    assert not (new / f"{TABLE}.gz").exists()


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-9], lambda data: data[:99] + b"0" * 9 + data[108:], bytes.upper]
)
def test_a_damaged_packed_table_is_refused(old, damage):
    pack(old)
    (old / f"{TABLE}.gz").write_bytes(damage((old / f"{TABLE}.gz").read_bytes()))
    with pytest.raises(api.InputError, match=r"csv\.gz is damaged"):
        api.load_results(old)


@pytest.mark.parametrize("read", [api.load_results, store.read_table])
def test_a_lost_table_is_refused(folder, read):
    (folder / TABLE).write_text("")
    with pytest.raises(api.InputError, match="csv is empty, though the run has stored rounds"):
        read(folder)
    (folder / TABLE).unlink()
    with pytest.raises(api.InputError, match="csv is missing, though the run has stored rounds"):
        read(folder)


def test_a_table_cut_at_the_end_of_a_line_is_refused(folder):
    lines = (folder / TABLE).read_text().splitlines(keepends=True)
    for kept in (1, 2, 7, 16, 31, len(lines) - 9, len(lines) - 3, len(lines) - 1):
        (folder / TABLE).write_text("".join(lines[:kept]))
        with pytest.raises(api.InputError, match=r"is damaged: it (is cut short|has no rows)"):
            api.load_results(folder)


def test_a_changed_digit_is_refused_until_the_checksum_is_deleted(new):
    (new / TABLE).write_text((new / TABLE).read_text().replace("e-06", "e-05", 1))
    with pytest.raises(api.InputError, match="delete 'table_checksum'"):
        api.load_results(new)
    lines = (new / MANIFEST).read_text().splitlines()
    (new / MANIFEST).write_text("\n".join(line for line in lines if "table_checksum" not in line))
    assert len(api.load_results(new)) == 60


def test_damage_during_a_run_does_not_get_a_new_checksum(new):
    manifest = store.read_manifest(new)
    (new / TABLE).write_text("".join((new / TABLE).read_text().splitlines(keepends=True)[:-3]))
    with pytest.raises(api.InputError, match="cut short"):
        store.write_manifest(new, manifest)


@pytest.mark.parametrize("ending", [b"\r\n", b"\r"])
def test_other_line_endings_are_no_damage(folder, ending):
    rows = store.read_table(folder)
    (folder / TABLE).write_bytes((folder / TABLE).read_bytes().replace(b"\n", ending))
    assert store.read_table(folder).equals(rows)


@pytest.mark.slow
def test_no_command_accepts_a_cut_table_or_touches_the_report(old, tmp_path):
    report = shutil.copytree(ROOT / "reports" / "reference", tmp_path / "reports" / "old")
    before = {path: path.read_bytes() for path in report.rglob("*") if path.is_file()}
    (old / TABLE).write_text("".join((old / TABLE).read_text().splitlines(keepends=True)[:-3]))
    for command in (["report", old], ["status", old], ["compare", old, old]):
        assert "it is cut short" in arcbench(*command, cwd=tmp_path, status=2).stderr
    assert {path: path.read_bytes() for path in report.rglob("*") if path.is_file()} == before


def test_a_killed_run_of_an_older_release_opens_with_what_it_has(old):
    edit_manifest(old, lambda fields: fields.update(complete=False))
    (old / "pyperf.json").unlink()
    (old / TABLE).write_text("".join((old / TABLE).read_text().splitlines(keepends=True)[:16]))
    assert len(api.load_results(old)) == 15
    (old / TABLE).unlink()
    assert store.read_table(old).empty
    with pytest.raises(api.InputError, match="If the run ended before its first round, repeat: arcbench run"):
        api.load_results(old)


def test_rounds_stored_after_the_last_manifest_count(new):
    store.append_rows(new, next_round(new))
    assert len(api.load_results(new)) == 63


@pytest.mark.parametrize(("writes", "rows"), [(0, 60), (1, 60), (2, 30)])
def test_a_crash_while_the_table_is_replaced_leaves_the_old_or_the_new(new, monkeypatch, writes, rows):
    allowed, write = iter(range(writes)), store.write_atomically
    monkeypatch.setattr(store, "write_atomically", lambda *arguments: (next(allowed), write(*arguments)))
    with pytest.raises(StopIteration):
        store.write_table(new, store.read_table(new).tail(30))
    assert len(api.load_results(new)) == rows


@pytest.mark.slow
def test_a_run_does_not_start_again_over_a_lost_table(here):
    api.run(tiny())
    (here / "results/tiny" / TABLE).unlink()
    before = (here / "results/tiny" / MANIFEST).read_bytes()
    with pytest.raises(api.InputError, match="csv is missing"):
        api.run(tiny())
    assert (here / "results/tiny" / MANIFEST).read_bytes() == before


@given(st.text(st.sampled_from("\r\n\0\t ,\"'=-#\\1a\ufeff\ue000\x85\x1a") | st.characters(codec="utf-8"), max_size=6))
@example("a\rb")
@example("\r")
@example("a\r\nb")
@example("\0\ue000")
@example("NA")
@settings(max_examples=40, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_any_text_is_read_as_it_was_written(old, text):
    row = parse_table((old / TABLE).read_bytes()).iloc[0].to_dict() | dict.fromkeys(("graph", "source", "reason"), text)
    table = parse_table(format_rows([row, row], header=True).encode())
    assert table[["graph", "source", "reason"]].to_numpy().tolist() == [[text] * 3] * 2


def test_text_that_is_not_unicode_is_stored_with_escapes(new):
    store.append_rows(new, [row | {"reason": "caf\udce9"} for row in next_round(new)])
    assert store.read_table(new)["reason"].iloc[-1] == "caf\\udce9"


def test_a_carriage_return_that_an_older_release_left_unquoted_is_read(old):
    (old / TABLE).write_bytes((old / TABLE).read_bytes().replace(b"uniform n=256", b"uni\rform"))
    (old / MANIFEST).write_text((old / MANIFEST).read_text().replace("uniform n=256", "uni\\rform"))
    assert list(api.load_results(old)["graph"]) == ["uni\rform density=32"] * 60


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        (TABLE, lambda text: text + text.splitlines(keepends=True)[-1], "row 61 repeats an earlier one"),
        (TABLE, lambda text: text.replace(",256,", f",{10**30},", 1), "too large"),
        (TABLE, lambda text: text.replace(",256,", ",-256,", 1), "row 1 has a count that is out of range"),
        (TABLE, lambda text: text.replace(",ok,", ",okay,", 1), "unknown status"),
        (TABLE, lambda text: text.replace(",forward,", ",backward,"), "a method that the manifest lacks"),
        (TABLE, lambda text: text.replace("n=256", "n=257"), "a graph or source that the manifest lacks"),
        (TABLE, lambda text: text.replace("e-06 ", "e-0x ", 1), "samples that are not times"),
        (TABLE, lambda text: text[:4096] + "\0" * 512 + text[4608:], ""),
        (MANIFEST, lambda text: text.replace('"n": 256', f'"n": {10**400}'), r"\.n: Input should be less than"),
        (MANIFEST, lambda text: text.replace('"n": 256', '"n": ' + "9" * 5000), "digits"),
        (MANIFEST, lambda text: text.replace('"seed": 1', '"seed": ' + "[" * 400 + "]" * 400), "nested too deeply"),
        (MANIFEST, lambda text: "[" * 100_000, "nested too deeply"),
        (MANIFEST, lambda text: text.replace('"steps": [', '"steps": [1, '), "'processors' and 'steps' differ"),
        (MANIFEST, lambda text: text.replace('"prange_seconds": [', '"prange_seconds": [1, '), "differ in length"),
        (MANIFEST, lambda text: text.replace('"rounds": 6', '"rounds": "six"'), "'rounds' is neither"),
    ],
)
def test_damage_is_refused_with_its_cause(old, name, damage, cause):
    (old / name).write_text(damage((old / name).read_text()))
    with pytest.raises(api.InputError, match=f"{name} is damaged: .*{cause}"):
        api.load_results(old)


@pytest.mark.parametrize("marker", [b"", b"\xff\xfe", b"-5", b"12 apples", b"9" * 5000, b"99999999"])
def test_a_garbled_marker_is_refused_and_the_table_kept(new, marker):
    before, rows = (new / TABLE).read_bytes(), next_round(new)
    (new / ".appending").write_bytes(marker)
    for action in (lambda: api.load_results(new), lambda: store.append_rows(new, rows)):
        with pytest.raises(api.InputError, match=r"\.appending"):
            action()
    assert (new / TABLE).read_bytes() == before


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_earlier_format_opens_with_all_its_columns_and_gives_a_verdict(version):
    folder = ROOT / "tests" / "fixtures" / f"results-format-{version}"
    table, stored = api.load_results(folder), pd.read_csv(folder / TABLE)
    assert set(stored) <= set(table)
    numbers = stored.select_dtypes(["number", "bool"]).dropna(axis=1, how="all").drop(columns="source", errors="ignore")
    pd.testing.assert_frame_equal(table[list(numbers)], numbers, check_dtype=False)
    manifest = json.loads((folder / MANIFEST).read_text())
    manifest.pop("table_checksum", None)
    assert json.loads(json.dumps(table.attrs["manifest"])) == manifest
    verdict = verdict_of(table)
    assert verdict["counted"]["holds"] and verdict["ranking"]


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_earlier_format_gives_a_report(version, tmp_path):
    report = write_report(store.read_results(ROOT / "tests" / "fixtures" / f"results-format-{version}"), tmp_path)
    assert "<img" in report.page.read_text(encoding="utf-8")
