"""Print the lowest declared version of each dependency that users install, as pip constraints."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["dask"] + extras["plot"]:
    print(re.sub(r"(\[.*\])?>=", "==", requirement))
print("ipython<9")  # a later one shows no pictures from that matplotlib in the notebooks
