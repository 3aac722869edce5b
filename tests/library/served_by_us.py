"""A plug-in for networkx's own tests, which fails the run unless arcelim's searches ran in every served function."""

from collections import Counter
from collections.abc import Iterator

import pytest

from _nx_arcelim import DERIVED, SEARCHES, functions
from arcelim._components import Components
from arcelim._methods.shared.walks import Walk

SERVED = sorted([*SEARCHES, *DERIVED])
instalments = Counter()  # of compiled search, by the outermost served function that was running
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
        instalments[running[0]] += 1
        return advance(*arguments)

    return call


def pytest_configure():
    for name in SERVED:
        setattr(functions, name, watched(name, getattr(functions, name)))
    for search in (Walk, Components):
        search.advance = counted(search.advance)


def pytest_sessionfinish(session):
    if not all(instalments[name] for name in SERVED):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("instalments of compiled search")
    for name in SERVED:
        terminalreporter.line(f"{name}: {instalments[name] or 'FAILED, it never ran on arcelim'}")
