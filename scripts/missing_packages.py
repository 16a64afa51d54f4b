"""For scripts/run: print the dependencies that this Python lacks. It fails if it has no dolfinx, or is too old."""

import re
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path

if not (sys.version_info >= (3, 12) and find_spec("dolfinx")):
    sys.exit(1)
needs = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]["dependencies"]
names = [re.split("[=>]", need)[0] for need in needs if not need.startswith("dolfinx")]
print(*(name for name in names if not find_spec(name.replace("-", "_"))))
