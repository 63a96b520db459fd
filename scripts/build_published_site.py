"""Build the site of a published copy, with no link to a file that the lecturer has held back.

The arguments are those of build_site.py, and the first must be the folder to write.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RECORD = ROOT / ".published.json"
PAGES = ["README.md", "docs/**/*.md", "notebooks/**/*.ipynb"]
HEADING = r"#(?:[^()\s]|\([^()\s]*\))*"


def unlink(page: Path, missing: str) -> None:
    """Keep a link's words. The README's line for a file goes whole, with its launch links."""
    link = rf"\[([^][]*)\]\((?:[\w./-]*/)?{re.escape(missing)}(?:{HEADING})?\)"
    text = page.read_text("utf-8")
    if page.name == "README.md":
        text = re.sub(rf"^[|-] {link}.*\n", "", text, flags=re.M)
    page.write_text(re.sub(link, r"\1", text), "utf-8")


def main() -> int:
    if not RECORD.exists():
        sys.exit(f"{ROOT} was not written by lecturekit publish; use scripts/build_site.py")
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    published = json.loads(RECORD.read_bytes())["files"]
    held_back = [Path(name).name for name in published if not (ROOT / name).exists()]
    with tempfile.TemporaryDirectory() as scratch:
        # In a copy, so that the students' notebooks stay the same when the homework is set.
        copy = Path(scratch, "course")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build"))
        for page in [page for pattern in PAGES for page in copy.glob(pattern)]:
            for missing in held_back:
                unlink(page, missing)
        return subprocess.call([sys.executable, copy / "scripts/build_site.py", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
