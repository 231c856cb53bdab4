"""Shared by the unit tests and the notebooks."""

from bridgelab import _solver


def pytest_sessionstart():
    # Otherwise the first notebook would print the compiler's notice, and differ from its record.
    _solver.compiled()
