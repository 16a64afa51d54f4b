import os
import subprocess
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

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
