"""Each test has a cache of its own, and one small mesh so that only two forms are compiled."""

import json
import os

import pytest

SMALL = ["poisson-l-shape", "--set", "fem.size=1", "--set", "fem.degree=1"]


@pytest.fixture
def run(cli, tmp_path):
    def with_own_cache(*arguments, command="run", **variables):
        method = ["--method", "dolfinx"] if command == "run" else []
        env = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache"), **variables}
        return cli(command, *SMALL, *method, *arguments, env=env)

    return with_own_cache


def test_only_the_first_run_compiles_and_a_killed_one_blocks_nothing(run, tmp_path):
    first = run("--json")
    assert (first.returncode, first.stderr.count("compiling")) == (0, 2)

    numbers = ["regions.0.coefficient=7", "regions.0.source=0", "boundaries.0.value=2", "fem.size=0.3"]
    other = run(*(word for number in numbers for word in ("--set", number)), CC="no-such-compiler")
    assert (other.returncode, other.stderr) == (0, "")

    killed, damaged = tmp_path.glob("cache/**/*.so")
    next(killed.parent.glob("*.c.cached")).unlink()
    damaged.write_bytes(b"")
    again = run("--json")
    assert json.loads(again.stdout)["quantities"] == json.loads(first.stdout)["quantities"]


@pytest.mark.parametrize(("compiler", "cause"), [("no-such-compiler", "was not found"), ("false", "could not compile")])
def test_without_a_compiler_the_message_says_so_and_compare_goes_on(run, compiler, cause):
    refused = run(CC=compiler)
    assert refused.returncode == 2
    assert cause in refused.stderr and "C compiler" in refused.stderr
    compared = json.loads(run("--json", command="compare", CC=compiler).stdout)
    assert (list(compared["results"]), list(compared["skipped"])) == (["fem"], ["dolfinx"])


def test_a_cache_that_cannot_be_written_costs_only_time(run, tmp_path):
    (tmp_path / "cache").touch()
    assert run().returncode == 0
