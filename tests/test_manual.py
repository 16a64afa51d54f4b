"""The manual's blocks run as they stand, and its links and lists are true."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pictures
import pytest

import fe_cases

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(kind, text, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, (kind, text) in enumerate(
        re.findall(r"^```(sh|python|toml)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    )
]


@pytest.mark.parametrize(("kind", "text"), BLOCKS)
def test_a_block_runs(kind, text, tmp_path):
    (tmp_path / f"block.{kind}").write_text(text, "utf-8")
    runner = {"sh": ["bash", "-e"], "python": [sys.executable], "toml": ["fe-cases", "run"]}[kind]
    done = subprocess.run(
        [*runner, f"block.{kind}"], cwd=tmp_path, capture_output=True, text=True, env=dict(os.environ)
    )
    assert done.returncode == 0, done.stderr
    assert "ConvergenceWarning" not in done.stderr
    assert "could not be made" not in done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_scripts_exist(page):
    text = page.read_text("utf-8")
    named = [page.parent / link for link in re.findall(r"\]\(([^)#:]+)[)#]", text)]
    named += [ROOT / script for script in re.findall(r"scripts/[\w.-]+\w", text)]
    assert [path for path in named if not path.exists()] == []


def test_the_public_names_are_those_listed():
    table = (ROOT / "docs/usage.md").read_text("utf-8").split("## Python")[1].split("```")[0]
    cells = " ".join(re.findall(r"^\| (`.*?) \|", table, re.M))
    assert sorted(re.findall(r"`(\w+)[`(]", cells)) == fe_cases.__all__


def test_a_picture_is_redrawn_small(tmp_path):
    pictures.draw("generator", tmp_path)
    assert 5_000 < (tmp_path / "generator.png").stat().st_size < 60_000
