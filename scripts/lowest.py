"""Print, as constraints for pip, the lowest version that pyproject.toml allows of each package."""

import tomllib
from itertools import chain
from pathlib import Path

from packaging.requirements import Requirement

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
declared = chain(project["dependencies"], *project["optional-dependencies"].values())
for requirement in map(Requirement, declared):
    for bound in requirement.specifier:
        if bound.operator == ">=":
            print(f"{requirement.name}=={bound.version}")
