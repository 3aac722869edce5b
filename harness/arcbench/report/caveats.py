"""Put an external program's caveat after its name, so that no table or figure shows the name without it."""

from dataclasses import replace

import pandas as pd

from arcbench.analysis.study import Study

_NAMING = ("method", "rival", "baseline")  # the columns that may name a program


def with_caveats(study: Study) -> Study:
    """Return the study with each program renamed, as in "gap-bfs (self-reported, not verified)"."""
    manifest = study.manifest
    names = {name: f"{name} ({caveat})" for name, caveat in manifest.caveats.items()}
    if not names:
        return study
    methods = {
        algorithm: {names.get(name, name): facts for name, facts in offered.items()}
        for algorithm, offered in manifest.methods.items()
    }
    tables = {
        field: table.replace({column: names for column in _NAMING if column in table})
        for field, table in vars(study).items()
        if isinstance(table, pd.DataFrame)
    }
    return replace(study, manifest=manifest.model_copy(update={"methods": methods}), **tables)
