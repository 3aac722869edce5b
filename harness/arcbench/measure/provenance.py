"""What a run's timings depend on, and whether an earlier run's may stand beside them."""

import os
import platform
import subprocess
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import arcelim
from arcbench.config.loading import Experiment
from arcbench.measure.process import NOT_INHERITED
from arcbench.plan.cases import Plan
from arcbench.results.manifest import Manifest, MethodFacts
from arcbench.text.digests import digest, digest_files
from arcbench.text.formatting import public_value

_HARNESS = Path(__file__).parents[1]
_TIMING_PACKAGES = ("numba", "llvmlite", "numpy", "tbb")
_OTHER_PACKAGES = ("arcbench", "pyperf", "scipy", "networkx", "igraph", "rustworkx", "networkit")
_SETTINGS = ("NUMBA_", "OMP_", "GOMP_")
_SETTINGS_WITHOUT_EFFECT = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS", *NOT_INHERITED)


def _versions(names: tuple[str, ...]) -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for name in names:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def code_digest() -> str:
    """Digest the searches, what makes graphs and times them, and the compiler and its settings."""
    folders = Path(arcelim.__file__).parent, _HARNESS / "graphs", _HARNESS / "measure" / "worker"
    files = [file for folder in folders for file in sorted(folder.rglob("*.py"))]
    names = (name for name in os.environ if name.startswith(_SETTINGS) and name not in _SETTINGS_WITHOUT_EFFECT)
    settings = {name: os.environ[name] for name in names}
    return digest(digest_files(files), _versions(_TIMING_PACKAGES), settings)


def _commit() -> str | None:
    """Return the commit of the checkout that this code runs from, if it does."""
    top = _HARNESS.parents[1]
    if not (top / ".git").exists():
        return None

    def git(*words: str) -> str:
        return subprocess.run(["git", "-C", top, *words], capture_output=True, text=True, check=True).stdout.strip()

    try:
        changed = git("--no-optional-locks", "status", "--porcelain", "impls", "harness")
        return git("rev-parse", "HEAD") + ("-dirty" if changed else "")
    except (OSError, subprocess.CalledProcessError):
        return None


def _publishable(config: dict[str, Any]) -> dict[str, Any]:
    """Return the config without absolute paths, commands, a URL's password or query, or the account on a cluster."""

    def short(path: str) -> str:
        return Path(path).name if Path(path).is_absolute() or path.startswith("~") else path

    def address(url: str) -> str:
        parts = urlsplit(url)
        return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="", fragment="").geturl()

    cleaners: dict[str, Callable[[Any], Any]] = {"url": address, "file": short, "name": str, "source": str}
    for entry in config["graphs"]:
        for key, value in entry.items():
            is_a_familys_key = "family" in entry and key in ("url", "file")
            clean = public_value if is_a_familys_key else cleaners.get(key, public_value)
            entry[key] = [clean(item) for item in value] if isinstance(value, list) else clean(value)
    config["plugins"] = {name: short(target) for name, target in config["plugins"].items()}
    for program in config["programs"].values():
        program["command"] = digest(program["command"])
    config["parameters"] = {name: public_value(own) for name, own in config["parameters"].items()}
    config["slurm"].pop("account", None)
    config["slurm"].pop("options", None)  # they may name nodes, paths or a mail address
    return config


def new_manifest(experiment: Experiment, plan: Plan) -> Manifest:
    config = plan.config
    resolved = {"name": experiment.name, "methods": list(plan.methods)} | (
        {"baseline": plan.baseline} if plan.baseline else {}
    )
    return Manifest(
        name=experiment.name,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        command=experiment.command,
        config=_publishable(config.model_dump(mode="json", exclude_none=True)) | resolved,
        commit=_commit(),
        code=code_digest(),
        packages=_versions(_TIMING_PACKAGES + _OTHER_PACKAGES),
        methods={
            algorithm: {
                name: MethodFacts(
                    ordered=method.ordered,
                    parallel=method.parallel,
                    code=method.code,
                    plugin=bool(method.plugin),
                    caveat=method.caveat,
                )
                for name, method in plan.methods.items()
                if algorithm in method.algorithms
            }
            for algorithm in config.algorithms
        },
    )


def why_not_continue(old: Manifest, new: Manifest, plan: Plan, machine: str | None) -> str:
    """Say why new timings may not join the old ones, or return "". On a cluster there is no one `machine`."""
    if old.format_version != new.format_version:
        return f"they have results format {old.format_version}, which was measured in another way"
    if old.versions:
        return "they are the gate's"
    for key in ("seed", "pin", "executor"):
        if old.config.get(key) != new.config[key]:
            return f"'{key}' has changed"
    if machine is not None and old.machines and machine not in old.machines:
        other = next(iter(old.machines.values()))
        return f"they come from another kind of machine ({other.cpu}, {other.cores} cores)"
    if old.code != new.code:
        for name in ("python", *_TIMING_PACKAGES):
            if old.packages.get(name) != new.packages.get(name):
                return f"{name} has changed from {old.packages.get(name)} to {new.packages.get(name)}"
        return "the code, or a NUMBA_ or OMP_ variable, has changed"
    for algorithm, methods in new.methods.items():
        for name, facts in methods.items():
            before = old.methods.get(algorithm, {}).get(name)
            if before and before.code and facts.code and before != facts:
                return f"the code of '{name}' has changed"
    identities = old.unmade | {name: facts.identity for name, facts in old.graphs.items()}
    for graph in plan.graphs:
        if identities.get(graph.name, graph.identity) != graph.identity:
            return f"the graph '{graph.name}' has changed"
    return ""


def continued(old: Manifest, new: Manifest) -> Manifest:
    """Return the new config, over all that is known of earlier graphs, methods and machines."""
    methods = {algorithm: dict(known) for algorithm, known in old.methods.items()}
    for algorithm, offered in new.methods.items():
        known = methods.setdefault(algorithm, {})
        known |= {name: facts for name, facts in offered.items() if facts.code or name not in known}
    update = {"methods": methods, "packages": old.packages | new.packages, "complete": False}
    return old.model_copy(update=update | {key: getattr(new, key) for key in ("name", "command", "config")})
