"""Print, as pip requirements, the Python packages that Binder's image starts from.

They come from repo2docker's frozen conda environment for the Python in a runtime.txt.
"""

import argparse
import sys
from importlib.resources import files
from pathlib import Path

NAMES_ON_PYPI = {
    "brotli-python": "brotli",
    "jupyterhub-base": "jupyterhub",
    "nbconvert-core": "nbconvert",
    "python-fastjsonschema": "fastjsonschema",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runtime", type=Path, help="such as binder/runtime.txt")
    python = parser.parse_args().runtime.read_text().strip().removeprefix("python-")
    frozen = files("repo2docker") / f"buildpacks/conda/environment.py-{python}-linux-64.lock"
    addresses = [line for line in frozen.read_text().splitlines() if line.startswith("https://")]
    unmatched = []
    for address in addresses:
        name, version, build = address.rpartition("/")[2].rsplit("-", 2)
        # The others are Python itself, Node.js, C libraries, and aliases that hold no code.
        if build.startswith("py"):
            print(f"{NAMES_ON_PYPI.get(name, name).replace('_', '-')}=={version}")
        else:
            unmatched.append(f"{name} {version}")
    print("Left out, as they are not Python packages:", ", ".join(unmatched), file=sys.stderr)


if __name__ == "__main__":
    main()
