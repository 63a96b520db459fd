"""Fill the sdist and the wheel from the lists under [tool.lecturekit] in pyproject.toml."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ListedFilesHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        lists = self.metadata.config["tool"]["lecturekit"]
        included = build_data["force_include"]
        if self.target_name == "sdist":
            # The package cannot be imported here, where its dependencies are missing.
            rules = runpy.run_path(f"{self.root}/lecturekit/classroom/_publishing/solutions.py")
            for path, name in self.matches(lists["published"] + lists["also-in-sdist"]).items():
                if rules["gives_away"](name, Path(path).read_bytes()):
                    raise ValueError(f"{name} holds solutions or marks; move it away")
                included[path] = name
        elif version != "editable":
            # `start` needs the notebooks, and `publish` the rest.
            for path, name in self.matches(lists["published"]).items():
                if name.startswith("notebooks/"):
                    included[path] = f"lecturekit/{name}"
                elif not name.startswith("lecturekit/"):
                    included[path] = f"lecturekit/_project/{name}"

    def matches(self, patterns: list[str]) -> dict[str, str]:
        root = Path(self.root)
        found = (path for pattern in patterns for path in root.glob(pattern) if path.is_file())
        names = {str(path): path.relative_to(root).as_posix() for path in found}
        return {p: name for p, name in names.items() if "/." not in name and "/__pyc" not in name}
