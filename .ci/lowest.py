"""Prints pip constraints that hold each dependency at its lower bound in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = (requirement for extra in project["optional-dependencies"].values() for requirement in extra)
for requirement in (*project["dependencies"], *extras):
    if bound := re.match(r"([\w.-]+)(?:\[.*\])?>=([^,]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")
