"""The manual's table of methods says what the registry does."""

import re

from arcelim._internal import REGISTRY
from running import ROOT


def test_the_manual_describes_each_method_as_the_registry_does():
    section = (ROOT / "docs" / "library.md").read_text(encoding="utf-8").split("## Methods")[1]
    rows = re.findall(r"^\| `(.+)` \| (.+) \|(.*)\|$", section, re.MULTILINE)
    assert [
        (name, summary, "not ordered" not in traits, "parallel" in traits, "BFS only" not in traits)
        for name, summary, traits in rows
    ] == [(m.name, m.summary, m.ordered, m.parallel, "dfs" in m.algorithms) for m in REGISTRY.values()]
