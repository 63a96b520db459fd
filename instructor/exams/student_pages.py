"""The pages of the manual that students get: the formula sheet and the practice paper."""

from . import bank, wording
from .papers import PAPERS, versions

NOTE = "<!-- Generated from the bank of exam questions; edits here will be lost. -->"
PRACTICE = """\
The questions are in the style of the exams. The first three are on lectures 01 to 08, like the
midterm. Have the [formula sheet](formula-sheet.md) at hand, and read the
[solutions](practice-solutions.md) afterwards."""


def student_pages() -> dict[str, str]:
    [practice] = versions(PAPERS["practice"], bank.load(), count=1, term="")
    first_half, second_half = wording.sheet_pages()
    pages = {
        "formula-sheet.md": [
            "# Formula sheet",
            "You get a printed copy in each exam.",
            "## Lectures 01 to 08",
            first_half,
            "## Lectures 09 to 14",
            second_half,
        ],
        "practice-paper.md": [
            "# Practice paper",
            PRACTICE,
            wording.rules(practice, solved=False),
            *wording.questions(practice, solved=False),
        ],
        "practice-solutions.md": [
            "# Solutions to the practice paper",
            wording.rules(practice, solved=True),
            *wording.questions(practice, solved=True),
        ],
    }
    return {name: "\n\n".join([*blocks, NOTE]) + "\n" for name, blocks in pages.items()}
