import runpy

from running import ROOT


def test_the_verdict_and_the_tables_in_the_docs_are_those_of_the_stored_results():
    pages = runpy.run_path(str(ROOT / "scripts" / "update_docs.py"))["updated_pages"]()
    assert ROOT / "README.md" in pages
    for page, text in pages.items():
        assert page.read_text(encoding="utf-8") == text, "run scripts/update_docs.py"
