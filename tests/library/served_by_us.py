"""A plug-in for networkx's own tests, which fails the run unless arcelim's searches ran in every compiled function."""

from collections import Counter
from collections.abc import Iterator

import pytest

from _nx_arcelim import DERIVED, NOT_COMPILED, SEARCHES
from _nx_arcelim.backend import backend
from arcelim._derived.strong_components import Components
from arcelim._shared.general import ResumableSearch

SERVED = sorted({*SEARCHES, *DERIVED} - set(NOT_COMPILED))
batches = Counter()  # of compiled search, by the outermost served function that was running
running = []


def within(name, call, *arguments, **options):
    running.append(name)
    try:
        return call(*arguments, **options)
    finally:
        running.pop()


def watched(name, function):
    def call(*arguments, **options):
        result = within(name, function, *arguments, **options)
        return iter(lambda: within(name, next, result), object()) if isinstance(result, Iterator) else result

    return call


def counted(advance):
    def call(*arguments):
        batches[running[0]] += 1
        return advance(*arguments)

    return call


def pytest_configure():
    for name in SERVED:
        setattr(backend, name, watched(name, getattr(backend, name)))
    for search in (ResumableSearch, Components):
        search.advance = counted(search.advance)


def pytest_sessionfinish(session):
    if not all(batches[name] for name in SERVED):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("batches of compiled search")
    for name in SERVED:
        terminalreporter.line(f"{name}: {batches[name] or 'FAILED, it never ran on arcelim'}")
