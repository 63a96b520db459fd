"""Make Markdown that was written for JupyterLab read the same way on the site."""

import functools
import re
from collections.abc import Callable
from html import escape
from pathlib import Path
from urllib.parse import quote, unquote

import nbformat

FENCE = re.compile(r"^ *(`{3,}).*?^ *\1 *$", re.M | re.S)
HEADING = re.compile(r"^(#{1,6}) +(.+?) *$", re.M)
STATEMENT = re.compile(
    r"(\A|\n\n)(?=> \*\*(Theorem|Definition|Lemma|Law|Corollary|Proposition)\b)",
)
PAGE_OF_THE_MANUAL = re.compile(r"(?<!\[)`(docs/[\w-]+\.md)`")
LINK_TO_HEADING = re.compile(r"\[([^\[\]]+)\]\(([\w./-]+\.ipynb)?#((?:[^()\s]|\([^()\s]*\))+)\)")


def outside_code(text: str, change: Callable[[str], str]) -> str:
    pieces, end = [], 0
    for fence in FENCE.finditer(text):
        pieces += [change(text[end : fence.start()]), fence[0]]
        end = fence.end()
    return "".join([*pieces, change(text[end:])])


def anchor(heading: str) -> str:
    """JupyterLab's name for a heading: its text, with hyphens for spaces."""
    text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", heading)
    return re.sub(r"[*`]", "", text).replace(" ", "-")


@functools.cache
def anchors(notebook: Path) -> set[str]:
    cells = nbformat.read(notebook, as_version=4).cells if notebook.exists() else []
    texts = [FENCE.sub("", cell.source) for cell in cells if cell.cell_type == "markdown"]
    return {anchor(heading) for text in texts for _, heading in HEADING.findall(text)}


def link_headings(text: str, page: Path) -> str:
    """Point links at notebooks' headings. One with no target is left for Sphinx to report."""

    def link(match: re.Match[str]) -> str:
        words, file, name = match[1], match[2] or "", unquote(match[3])
        target = page.parent / file if file else page
        if target.suffix != ".ipynb" or name not in anchors(target.resolve()):
            return match[0]
        return f'<a href="{file.replace(".ipynb", ".html")}#{quote(name)}">{words}</a>'

    return LINK_TO_HEADING.sub(link, text)


def link_manual(text: str, notebook: Path) -> str:
    """A notebook gives a page of the manual by its path, which is no help to the site's reader."""

    def link(match: re.Match[str]) -> str:
        for depth, folder in enumerate(notebook.parents[:3]):
            if (folder / match[1]).is_file():
                # With no words of its own, the link shows the page's title.
                return f"[]({'../' * depth}{match[1]})"
        return match[0]

    return PAGE_OF_THE_MANUAL.sub(link, text)


def mark_headings(text: str, seen: set[str]) -> str:
    """Give headings their anchors, and keep those of single slides out of the contents."""

    def mark(match: re.Match[str]) -> str:
        level, name = len(match[1]), anchor(match[2])
        target = "" if name in seen else f'<div class="lk-anchor" id="{escape(name)}"></div>'
        seen.add(name)
        if level == 1:
            return f"{match[0]}\n\n{target}\n"
        rubric = f"~~~{{rubric}} {match[2]}\n:heading-level: {level}\n~~~"
        return f"\n{target}\n\n{match[0] if level < 4 else rubric}\n"

    return HEADING.sub(mark, text)


def set_off_statements(text: str) -> str:
    return STATEMENT.sub(
        lambda match: f"{match[1]}{{.lk-statement .lk-{match[2].lower()}}}\n", text
    )


def for_site(text: str, page: Path, seen: set[str]) -> str:
    """A notebook's Markdown cell. `seen` gathers the anchors that the page already has."""
    text = outside_code(text, lambda part: link_manual(part, page))
    return outside_code(
        text, lambda part: mark_headings(link_headings(set_off_statements(part), page), seen)
    )
