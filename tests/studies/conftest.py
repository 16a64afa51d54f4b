from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture
def toy(monkeypatch):
    """The problem class of the case in toy/."""
    monkeypatch.syspath_prepend(Path(__file__).parent)
    return import_module("toy.problem").Toy
