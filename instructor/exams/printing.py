"""Papers, solutions and the formula sheet as PDFs, typeset like the handouts."""

from dataclasses import dataclass
from html import escape
from pathlib import Path

from playwright.sync_api import Page

from scripts.handout_parts import HandoutError, markup, printing

from . import wording
from .papers import Version

HERE = Path(__file__).parent
STYLES = [*printing.TEXT_STYLES, HERE / "exam.css"]
CANDIDATE = '<p class="candidate"><span>Name</span><span>Student id</span></p>'
# What a reader would miss: a formula that failed, or text that spills into a third column.
FAULTS = """() => [
  ...[...document.querySelectorAll("mjx-merror, mjx-mtext[style*=red]")]
    .map(error => `a formula cannot be typeset (${error.textContent})`),
  ...[...document.querySelectorAll(".side")]
    .filter(side => side.lastElementChild.offsetLeft >= side.offsetLeft + side.offsetWidth)
    .map(() => "a side of the formula sheet is too full"),
]"""


def _html(text: str) -> str:
    return markup.MARKDOWN.render(text)


@dataclass(frozen=True)
class Printer:
    page: Page
    paper_size: str

    def paper(self, version: Version, title: str, solved: bool, path: Path) -> None:
        blocks = [f"<h1>{escape(title)}</h1>", "" if solved else CANDIDATE]
        blocks.append(_html(wording.rules(version, solved)))
        blocks += [
            f"<section>{_html(text)}</section>" for text in wording.questions(version, solved)
        ]
        kind = "solutions" if solved else "paper"
        self._print(title, f'<main class="{kind}">{"".join(blocks)}</main>', path)

    def formula_sheet(self, path: Path) -> None:
        headings = ["Formula sheet: lectures 01 to 08", "Formula sheet: lectures 09 to 14"]
        sides = [
            f'<div class="sheet"><h2>{heading}</h2><div class="side">{_html(text)}</div></div>'
            for heading, text in zip(headings, wording.sheet_pages(), strict=True)
        ]
        self._print("Formula sheet", "".join(sides), path)

    def _print(self, title: str, body: str, path: Path) -> None:
        printing.typeset(self.page, title, body, STYLES, HERE)
        if faults := self.page.evaluate(FAULTS):
            raise HandoutError(f"in {path.name}, {faults[0]}")
        # The title runs on every page, so that loose pages of two versions can be told apart.
        running = title.replace("\\", "\\\\").replace('"', '\\"')
        rule = f'@page exam {{ @top-right {{ content: "{running}" }} }}'
        self.page.add_style_tag(content=rule)
        self.page.pdf(path=path, format=self.paper_size, print_background=True, tagged=True)
        print(f"Made {path}")
