"""Keep the site small enough for any static host."""

import shutil
from pathlib import Path

from . import SiteError
from .frames import FOLDER

LIMIT = 40_000_000
# MathJax ships every combination of input and output, and the pages load one.
MATHJAX_NEEDS = {"tex-chtml.js", "input", "output"}
NEVER_LOADED = [
    "**/*.map",
    "**/*.ttf",
    "_static/locales/**/*.*",
    "_static/mathjax/output/svg/**/*.js",
]


def trim(site: Path) -> None:
    for path in site.glob("_static/mathjax/*"):
        if path.name not in MATHJAX_NEEDS:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
    for path in [path for pattern in NEVER_LOADED for path in site.glob(pattern)]:
        path.unlink()


def size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def weigh(site: Path) -> str:
    """The size in words, unless it is over the limit."""
    total, frames = size(site), site / FOLDER
    count = len(list(frames.glob("*")))
    words = f"{total / 1e6:.1f} MB, of which {count:,} frames take {size(frames) / 1e6:.1f} MB"
    if total >= LIMIT:
        raise SiteError(
            f"it would be {words}, and the limit is {LIMIT / 1e6:g} MB; "
            "give the widgets coarser steps, or lower MOST_FRAMES in scripts/site_parts/grid.py"
        )
    return words
