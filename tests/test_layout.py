"""Imports run one way."""

import re
from pathlib import Path

import pytest

import arcbench
import arcelim

LAYERS = {
    arcelim: "_runtime _graph _search _shared _paper _packed _dfs _bfs _peers _methods _derived",
    arcbench: "errors text system stats results graphs config plan measure analysis report experiment gate cli",
}


@pytest.mark.parametrize("package", LAYERS, ids=lambda package: package.__name__)
def test_a_folder_imports_only_from_those_before_it(package):
    layers, root = LAYERS[package].split(), Path(package.__file__).parent
    assert {init.parent.name for init in root.glob("*/__init__.py")} <= set(layers)
    backwards = {
        (str(file.relative_to(root)), imported)
        for rank, layer in enumerate(layers)
        for file in (root / layer).rglob("*.py")
        for imported in re.findall(rf"^ *from {package.__name__}\.(\w+)", file.read_text("utf-8"), re.MULTILINE)
        if imported not in layers[: rank + 1]
    }
    assert not backwards
