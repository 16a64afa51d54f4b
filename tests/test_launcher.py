"""How scripts/run chooses an environment. It runs in a copy, where small scripts stand in for the installers."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SHELL_TOOLS = "bash sh env cat chmod cksum dirname flock mkdir mktemp rm sleep uname"
INSTALLER = """#!/bin/sh
echo chatter
[ -z "$BROKEN" ] || exit 1
mkdir -p "$4/bin"
printf '#!/bin/sh\\n' >"$4/bin/python"
chmod +x "$4/bin/python"
"""


@pytest.fixture
def launch(tmp_path):
    for name in (
        "scripts/run",
        "scripts/missing_packages.py",
        "scripts/requirements.txt",
        "environment.yml",
        "pyproject.toml",
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "bin").mkdir()
    for tool in filter(None, map(shutil.which, SHELL_TOOLS.split())):
        (tmp_path / "bin" / Path(tool).name).symlink_to(tool)

    def run(tool=None, **variables):
        if tool:
            (tmp_path / "bin" / tool).write_text(INSTALLER)
            (tmp_path / "bin" / tool).chmod(0o755)
        command = [tmp_path / "scripts/run", "sh", "-c", 'echo "${PATH%%:*}"']
        env = {"PATH": str(tmp_path / "bin"), "HOME": str(tmp_path), **variables}
        return subprocess.run(command, capture_output=True, text=True, env=env, timeout=60)

    return run


@pytest.mark.parametrize("tool", ["micromamba", "mamba", "conda"])
def test_a_conda_tool_builds_it_once_and_quietly(launch, tmp_path, tool):
    first, second = launch(tool), launch()
    assert first.stdout == second.stdout == f"{tmp_path}/.conda/bin\n"
    assert f"with {tool}" in first.stderr and "chatter" not in first.stderr
    assert second.stderr == ""


def test_a_failed_build_shows_its_output_and_is_tried_again(launch):
    failed = launch("micromamba", BROKEN="yes")
    assert (failed.returncode, failed.stdout) == (2, "")
    assert "chatter" in failed.stderr
    assert launch().returncode == 0


@pytest.mark.parametrize("variable", ["CONDA_PREFIX", "VIRTUAL_ENV"])
def test_an_active_environment_comes_first_if_it_has_dolfinx(launch, tmp_path, variable):
    assert launch("micromamba", **{variable: sys.prefix}).stdout == f"{sys.prefix}/bin\n"
    assert launch(**{variable: str(tmp_path)}).stdout == f"{tmp_path}/.conda/bin\n"


def test_an_existing_venv_is_kept(launch, tmp_path):
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/python").symlink_to(sys.executable)
    checksum = subprocess.run("cksum", input=(ROOT / "scripts/requirements.txt").read_bytes(), capture_output=True)
    (tmp_path / ".venv/built-from").write_text(f"{tmp_path} {checksum.stdout.decode()}")
    assert launch("micromamba").stdout == f"{tmp_path}/.venv/bin\n"


def test_with_no_conda_tool_it_says_what_it_does_instead(launch):
    assert "micromamba, mamba or conda" in launch().stderr
