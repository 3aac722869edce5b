"""Reports of tables that `load_results` has given."""

import json
import tempfile
from pathlib import Path
from unittest import mock

from arcbench.report.write import write_report
from arcbench.results.manifest import Manifest
from arcbench.results.table import Results


def results_of(table):
    plain = table.copy()
    plain.attrs = {}
    return Results(Manifest.model_validate(table.attrs["manifest"]), plain)


def verdict_of(table):
    """Return the content of `verdict.json`, and under "said" the terminal's text. The slow page is left out."""
    with tempfile.TemporaryDirectory() as folder, mock.patch("arcbench.report.write.render_page", return_value={}):
        said = " ".join(write_report(results_of(table), Path(folder)).summary)
        return json.loads(Path(folder, "verdict.json").read_text(encoding="utf-8")) | {"said": said}
