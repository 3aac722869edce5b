"""A report replaces and deletes only what an earlier one wrote."""

import json

import pytest

from arcbench.errors import InputError
from arcbench.report.folder import check_folder, publish

FIRST = {"index.html": b"one\n", "figures/main.pdf": b"one", "tables/ranking.tex": b"one\n"}
SECOND = {"index.html": b"two\n", "figures/main.pdf": b"two"}


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def report_in(folder):
    return {name: content for name, content in files_in(folder).items() if not name.endswith("-files.txt")}


def test_a_report_replaces_the_last_and_keeps_the_users_files(tmp_path):
    mine = {"figures/mine.pdf": b"mine", "notes.md": b"mine"}
    put(tmp_path, mine)
    publish(tmp_path, FIRST)
    assert not list(tmp_path.rglob(".*"))  # so an upload without dotfiles loses nothing
    put(tmp_path, {"index.html": b"one\r\n"})  # as git checks it out on Windows
    check_folder(tmp_path)
    publish(tmp_path, SECOND)
    assert report_in(tmp_path) == SECOND | mine
    assert not (tmp_path / "tables").exists()


@pytest.mark.parametrize("name", [*FIRST, "report-files.txt", "tables"])
def test_a_file_of_the_user_stops_the_report_before_anything_is_written(tmp_path, name):
    put(tmp_path, {name: b"mine"})
    with pytest.raises(InputError, match=name.rpartition("/")[2]):
        publish(tmp_path, FIRST)
    assert files_in(tmp_path) == {name: b"mine"}


def test_a_file_that_the_user_has_edited_is_neither_replaced_nor_deleted(tmp_path):
    publish(tmp_path, FIRST)
    put(tmp_path, {"tables/ranking.tex": b"edited"})
    before = files_in(tmp_path)
    with pytest.raises(InputError, match="ranking"):
        publish(tmp_path, SECOND | {"tables/ranking.tex": b"two"})
    assert files_in(tmp_path) == before
    publish(tmp_path, SECOND)
    assert report_in(tmp_path) == SECOND | {"tables/ranking.tex": b"edited"}


def test_the_early_check_refuses_and_writes_nothing(tmp_path):
    check_folder(tmp_path / "new")
    put(tmp_path, {"figures/main.pdf": b"mine"})
    for folder in (tmp_path, tmp_path / "figures/main.pdf"):
        with pytest.raises(InputError, match=r"main\.pdf"):
            check_folder(folder)
    assert [path.name for path in tmp_path.iterdir()] == ["figures"]


def test_a_report_from_before_the_record_is_replaced(tmp_path):
    folder, mine = tmp_path / "report", {"figures/mine.pdf": b"mine"}
    put(tmp_path, {"outside.txt": b"mine"})
    put(folder, FIRST | mine)
    (folder / ".report-files").write_text("\n".join([*FIRST, "../outside.txt"]))
    publish(folder, SECOND)
    assert report_in(folder) == SECOND | mine
    assert (tmp_path / "outside.txt").exists()


def test_a_comparison_from_before_the_record_is_replaced(tmp_path):
    old = json.dumps({"exit_status": 0, "ratios": [{}]}, indent=1).encode()
    put(tmp_path, {"comparison.json": old, "comparison.md": b"old", "comparison.png": b"old"})
    publish(tmp_path, {"comparison.md": b"new"}, "comparison")
    assert report_in(tmp_path) == {"comparison.md": b"new"}


def test_reports_of_two_kinds_leave_each_other_alone(tmp_path):
    publish(tmp_path, FIRST)
    publish(tmp_path, {"comparison.md": b"new"}, "comparison")
    with pytest.raises(InputError):
        publish(tmp_path, SECOND, "history")
    assert report_in(tmp_path) == FIRST | {"comparison.md": b"new"}
