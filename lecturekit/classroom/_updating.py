"""Bringing a student's folder up to date, without losing an edit."""

from pathlib import Path

from .._files import free_name
from .._version import __version__
from ._editions import HOME, Editions, cells_digest
from .course import notebook_folder


def review(folder: Path, name: Path, updating: bool) -> str:
    """What to tell the student, if anything, of a notebook that differs from the installed one.

    If ``updating``, an old edition is replaced, or if it was edited gets the new one beside it.
    """
    editions, target = Editions(folder), folder / name
    new = (notebook_folder() / name).read_bytes()
    old = target.read_bytes() if target.is_file() else b""
    only_run = cells_digest(old) == cells_digest(new)
    if editions.has(name, new):
        if only_run or updating or any(target.parent.glob(f"{target.stem}-*.ipynb")):
            return ""
        return f"Kept your {name}; rename it and run this again for a fresh copy"
    if not updating:
        offer = f"Kept your {name}; add --update for the new edition, which loses no edit"
        return "" if only_run else offer
    if only_run or editions.unedited(name, old):
        # Its output may still matter to someone, so it is put away and not deleted.
        shelf = free_name(folder / HOME / "replaced" / name)
        shelf.parent.mkdir(parents=True, exist_ok=True)
        target.rename(shelf)
        news = f"Updated {name}"
    else:
        target = free_name(target.with_stem(f"{target.stem}-{__version__}"))
        news = f"Kept your {name}; the new edition is beside it, as {target.name}"
    with target.open("xb") as file:
        file.write(new)
    editions.add(name, new)
    return news
