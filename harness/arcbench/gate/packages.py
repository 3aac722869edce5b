"""The repository's own Python packages, of which a copy may be installed as well."""

import json
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from arcbench.measure.worker.own_files import Packages
from arcbench.system.plugins import COMPILED, OUR_PACKAGES

_USUAL_FOLDERS = Path(), Path("src")


def installed_copies(top: Path) -> dict[str, bool]:
    """Name the packages that were installed from within `top`, and tell of each whether a part of it is compiled."""
    found: dict[str, bool] = {}
    for distribution in metadata.distributions():
        url = urlsplit(json.loads(distribution.read_text("direct_url.json") or "{}").get("url", ""))
        if url.scheme == "file" and Path(url2pathname(url.path)).resolve().is_relative_to(top):
            for file in distribution.files or ():
                name = file.parts[0].partition(".")[0]
                if file.suffix in (".py", *COMPILED) and name.isidentifier() and name not in OUR_PACKAGES:
                    found[name] = found.get(name, False) or file.suffix in COMPILED
    return found


def package_folders(files: Iterable[Path], copies: dict[str, bool]) -> Packages:
    """Return the folder that holds each package among these files, and None for a copy that they cannot replace."""
    found: Packages = dict.fromkeys(copies)
    for file in sorted((file for file in files if file.suffix == ".py"), key=lambda file: -len(file.parts)):
        is_package = file.name == "__init__.py"
        module = file.parent if is_package else file.with_suffix("")
        if module.name in copies:
            found[module.name] = None if copies[module.name] else str(module.parent)
        elif is_package and module.parent in _USUAL_FOLDERS:
            found[module.name] = str(module.parent)
    return {name: folder for name, folder in found.items() if name not in {*OUR_PACKAGES, *sys.stdlib_module_names}}
