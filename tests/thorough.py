"""Marking the cases that only `make test-all` runs."""

import pytest


def thorough(values):
    """These values of a parameter, each marked as thorough."""
    return [pytest.param(value, marks=pytest.mark.thorough) for value in values]
