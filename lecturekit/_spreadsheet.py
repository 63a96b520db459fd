"""Text that is safe to open in a spreadsheet."""

import re

# Where lists are separated by semicolons, a spreadsheet starts a new cell after each.
_FORMULA_START = re.compile(r"""(^|[;,\t\r\n])(?=[\s"]*[-=+@＝＋－＠])""")


def without_formulas(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could take what follows for a formula."""
    return _FORMULA_START.sub(r"\1'", text)
