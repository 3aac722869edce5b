"""Find a config, read it and check it."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from arcbench.config.document import Document, parse
from arcbench.config.explaining import explain
from arcbench.config.schema import Config
from arcbench.errors import InputError
from arcbench.system import console
from arcbench.text.decoding import decode_text
from arcbench.text.formatting import file_name_as_text, suggest

ConfigSource = str | os.PathLike[str] | Mapping[str, Any]

_LARGEST_FILE = 2**22


@dataclass(frozen=True)
class Experiment:
    """A checked config, and where it came from."""

    config: Config
    name: str
    folder: Path  # where the config's relative paths start
    document: Document
    command: str  # repeats the run, and holds no absolute path
    notes: list[str]

    @property
    def folder_name(self) -> str:
        """The name, as one harmless part of a path."""
        return re.sub(r"[^\w.+-]+", "-", self.name).strip("-.")[:60] or "experiment"

    def with_budget(self, minutes: float) -> "Experiment":
        """Return the same experiment, to end within so many minutes."""
        config = self.config.model_copy(update={"budget": minutes, "strict_budget": True})
        return replace(self, config=config, command=f"{self.command} --budget {minutes:g}")


def shipped_configs() -> dict[str, Path]:
    """Return the shipped configs by name. In a wheel they lie beside this file, and in a checkout at its top."""
    here = Path(__file__).parent
    folder = here / "shipped" if (here / "shipped").is_dir() else here.parents[2] / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_experiment(source: ConfigSource) -> Experiment:
    """Read and check a config. `source` is a path, the name of a shipped config, or the config itself as a mapping."""
    if isinstance(source, Mapping):
        document = Document("the config", dict(source))
        return _checked(document, "experiment", Path.cwd(), "arcbench.run(config)", [])
    typed, shipped = os.fspath(source), shipped_configs()
    path = with_home(typed).absolute()
    if path.is_file():
        inside = path.resolve().is_relative_to(Path.cwd())
        shown = str(path.resolve().relative_to(Path.cwd())) if inside else path.name
    elif typed in shipped:
        path, shown = shipped[typed], typed
    else:
        raise InputError(f"{typed} is neither a file nor a shipped config. {suggest(Path(typed).stem, shipped)}")
    if path.stat().st_size > _LARGEST_FILE:
        raise InputError(f"{typed} is too large for a config. To time a graph file, name it in a config's 'graphs'.")
    text, notes = decode_text(path.read_bytes(), typed)
    command = f"arcbench run {console.quote(file_name_as_text(shown))}"
    return _checked(parse(text, typed), file_name_as_text(path.stem), path.parent, command, notes)


def with_home(path: str) -> Path:
    """Expand `~` or `~user` at the start of a path. Unlike `Path.expanduser`, leave an unknown user as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def _checked(document: Document, name: str, folder: Path, command: str, notes: list[str]) -> Experiment:
    try:
        config = Config.model_validate(document.data)
    except ValidationError as error:
        raise explain(error, document) from None
    notes += [
        f"{document.place('programs', key)}: '{key}' gets {{source}} counted from 0, though Matrix Market counts from "
        "1. Set 'first_vertex: 0' if it expects that, or else 'first_vertex: 1'."
        for key, program in config.programs.items()
        if program.format == "mtx" and program.first_vertex is None
    ]
    return Experiment(config, config.name or name, folder, document, command, notes)
