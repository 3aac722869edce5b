"""Progress on standard error: a bar on a terminal, and plain lines elsewhere."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import rich.progress
from rich.console import Console
from rich.table import Column

from arcbench.measure.progress import Progress
from arcbench.text.formatting import printable


def _left(seconds: float | None) -> str:
    if seconds is None:
        return ""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02} left"


class _Shown(Progress):
    def compiling(self) -> None:
        self.update("Compiling kernels, which takes a minute or two in all, once", 0, 1)


class _Lines(_Shown):
    def __init__(self) -> None:
        self._last = ("", 0)

    def note(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def update(self, activity: str, done: int, total: int, seconds_left: float | None = None) -> None:
        if self._last != (activity, done):
            self._last = activity, done
            facts = ", ".join(filter(None, [f"{done}/{total}" if total > 1 else "", _left(seconds_left)]))
            self.note(f"{activity} ({facts})" if facts else activity)


class _Bar(_Shown):
    def __init__(self, bar: rich.progress.Progress) -> None:
        self._bar, self._task = bar, bar.add_task("", left="")

    def note(self, text: str) -> None:
        self._bar.console.print(printable(text), markup=False, highlight=False, emoji=False)

    def update(self, activity: str, done: int, total: int, seconds_left: float | None = None) -> None:
        self._bar.update(
            self._task, description=printable(activity), completed=done, total=total, left=_left(seconds_left)
        )
        self._bar.refresh()


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """Yield a `Progress` that shows itself on standard error."""
    if not sys.stderr.isatty():
        yield _Lines()
        return
    columns = (
        rich.progress.BarColumn(24),
        rich.progress.MofNCompleteColumn(),
        rich.progress.TextColumn("{task.fields[left]}"),
        rich.progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1)),
    )
    with rich.progress.Progress(
        *columns,
        # The bar is drawn with control characters, so it bypasses the escaping streams. Nothing else may.
        console=Console(file=sys.__stderr__),
        redirect_stdout=False,
        redirect_stderr=False,
        auto_refresh=False,  # a refresh thread would take a core from the searches that are being timed
        transient=True,
        expand=True,
    ) as bar:
        yield _Bar(bar)
