import os
import subprocess
import sys

from fe_cases.core.parallel import ONE_THREAD

os.environ.update(ONE_THREAD)  # before NumPy loads

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=100, database=None)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path):
    """Run the command in a process of its own, in an empty folder."""

    def run(*arguments, ranks=1, **options):
        launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
        command = [*launcher, sys.executable, "-m", "fe_cases", *map(str, arguments)]
        # Python's own copy of the environment lacks what MPI has added to this process's.
        options = {"cwd": tmp_path, "timeout": 240, "env": dict(os.environ), **options}
        done = subprocess.run(command, capture_output=True, text=True, **options)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture
def covers():
    """Assert that a quantity's error covers the truth, whose own error is `known`, and is at most `within`."""

    def check(quantity, truth, within, known=0.0):
        value, error = np.array(quantity.value, dtype=float), np.array(quantity.error, dtype=float)
        assert np.all(np.abs(value - truth) <= error + known), f"off by {value - truth}, with an error of {error}"
        assert np.all(error <= within), f"the error {error} is over {within}"

    return check


@pytest.fixture(scope="session")
def draw():
    """The Domain of some shapes, painted in order. Its regions are "0", "1" and so on, as are their outlines."""
    from dataclasses import replace

    from fe_cases.domain.domain import Domain
    from fe_cases.geometry.painting import painted
    from fe_cases.geometry.regions import RegionOrHole, Slit

    def domain(*shapes, size=0.5, slits=()):
        regions = [RegionOrHole(**keys, name=str(number)) for number, keys in enumerate(shapes)]
        drawing = painted(regions, [Slit(line=line) for line in slits])
        return Domain.from_drawing(replace(drawing, regions={str(n): [n] for n in range(len(shapes))}), size)

    return domain
