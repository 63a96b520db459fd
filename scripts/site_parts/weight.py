"""Keep the site small enough for any static host."""

from pathlib import Path

from . import SiteError
from .frames import FOLDER

LIMIT = 40_000_000
# MathJax ships every combination of input and output, and the pages load one.
MATHJAX_NEEDS = ["tex-chtml.js", "input/tex/extensions/*", "output/chtml/fonts/woff-v2/*"]
NEVER_LOADED = ["**/*.map", "**/*.ttf", "_static/locales/**/*"]


def trim(site: Path) -> None:
    mathjax = site / "_static/mathjax"
    needed = {path for pattern in MATHJAX_NEEDS for path in mathjax.glob(pattern)}
    unused = set(mathjax.rglob("*")) - needed
    unused |= {path for pattern in NEVER_LOADED for path in site.glob(pattern)}
    for path in unused:
        if path.is_file():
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
