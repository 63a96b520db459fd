"""The files that a published copy is made from, out of a checkout or an installed wheel."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[2]
# Where hatch_build.py puts the published files that are neither the package nor the notebooks.
IN_WHEEL = PACKAGE / "_project"
RECORD = ".published.json"


@dataclass(frozen=True)
class Source:
    place: Path
    files: dict[str, bytes]
    requirements: list[str]

    @property
    def left_out(self) -> list[str]:
        """Notebooks that lie among the course's own, but are not named like them."""
        found = self.place.glob("notebooks/**/*.ipynb")
        names = {path.relative_to(self.place).as_posix() for path in found}
        return sorted(name for name in names - {*self.files} if "/." not in name)


def find_source() -> Source:
    """The checkout that we stand in comes first: an installed copy lacks the lecturer's edits."""
    around = [path for path in (Path.cwd(), *Path.cwd().parents) if not (path / RECORD).exists()]
    for root in (*around, IN_WHEEL, PACKAGE.parent):
        settings = _settings(root)
        if patterns := settings.get("tool", {}).get("lecturekit", {}).get("published"):
            files = {name: text for one in patterns for name, text in _read(root, one).items()}
            place = PACKAGE if root == IN_WHEEL else root
            return Source(place, files, settings["project"]["dependencies"])
    raise FileNotFoundError(f"{PACKAGE} lacks the files to publish; reinstall lecturekit")


def _settings(root: Path) -> dict[str, Any]:
    try:
        return tomllib.loads((root / "pyproject.toml").read_text("utf-8"))
    except (OSError, ValueError):
        return {}


def _read(root: Path, pattern: str) -> dict[str, bytes]:
    if root == IN_WHEEL:
        root = {"lecturekit": PACKAGE.parent, "notebooks": PACKAGE}.get(pattern.split("/")[0], root)
    return {
        path.relative_to(root).as_posix(): unix_lines(path.read_bytes())
        for path in sorted(root.glob(pattern))
        if path.is_file()
        and (root == IN_WHEEL or IN_WHEEL not in path.parents)
        and not any(part.startswith((".", "__pyc")) for part in path.relative_to(root).parts[1:])
    }


def unix_lines(content: bytes) -> bytes:
    """Git on Windows may change line ends, which is no edit and would break Binder's script."""
    return content if b"\0" in content else content.replace(b"\r\n", b"\n")
