import runpy

from running import ROOT


def test_the_readmes_verdict_is_that_of_the_reference_run():
    script = runpy.run_path(str(ROOT / "scripts" / "update_readme.py"))
    assert script["README"].read_text(encoding="utf-8") == script["updated_readme"](), "run scripts/update_readme.py"
