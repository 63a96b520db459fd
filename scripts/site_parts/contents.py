"""The order of the pages, and the front page that lists them."""

import re
from pathlib import Path
from string import Template

import nbformat

# Lecture 08 builds on the queues of 09 to 11. Every other lecture comes in order of number.
COMES_AFTER = {"08": "11"}
FOR_LEARNERS = ["running", "workbench", "reading-files", "data-sets"]


def lectures(root: Path) -> list[Path]:
    def place(path: Path) -> tuple[str, bool]:
        number = path.name[:2]
        return COMES_AFTER.get(number, number), number in COMES_AFTER

    return sorted(root.glob("notebooks/[0-9][0-9]_*.ipynb"), key=place)


def assignments(root: Path) -> list[Path]:
    return sorted(root.glob("notebooks/homework/hw[0-9]*_*.ipynb"))


def front_page(root: Path, can_launch: bool) -> str:
    def listed(paths: list[Path]) -> str:
        return "\n".join(_entry(path, root) for path in paths)

    def names(paths: list[Path]) -> list[str]:
        return [path.relative_to(root).with_suffix("").as_posix() for path in paths]

    manual = sorted(root.glob("docs/*.md"))
    for_learners = [path for stem in FOR_LEARNERS for path in manual if path.stem == stem]
    others = [path for path in manual if path not in for_learners]
    menus = {
        "Lectures": names(lectures(root)),
        "Assignments": names(assignments(root)),
        "Reference": ["api", *names(for_learners), "lecturekit/data/bundled/NOTICE"],
        "Teaching and contributing": ["About the project <README>", *names(others)],
    }
    launch = "The buttons at the top of each lecture open it in your browser, with no installing."
    return Template((root / "docs/site/index.md").read_text("utf-8")).substitute(
        lectures=listed(lectures(root)),
        assignments=listed(assignments(root)),
        launch=launch if can_launch else "",
        menus="\n\n".join(
            "\n".join(["```{toctree}", f":caption: {caption}", ":hidden:", *pages, "```"])
            for caption, pages in menus.items()
        ),
    )


def _entry(path: Path, root: Path) -> str:
    """A notebook's title, and the question that it opens with in bold, if it has one."""
    title, _, opening = nbformat.read(path, as_version=4).cells[0].source.partition("\n")
    bold = re.findall(r"\*\*(.+?)\*\*", " ".join(opening.split()))
    question = next((text for text in bold if text.endswith("?")), "")
    link = f"[{title.lstrip('# ')}]({path.relative_to(root).as_posix()})"
    # A short question leans on the sentences before it, and a title may be the question itself.
    if len(question.split()) < 5 or title.endswith("?"):
        return f"- {link}"
    return f"- {link} {question[0].upper()}{question[1:]}"
