"""The Markdown that questions are laid out in."""

import re
from collections.abc import Iterable, Sequence


def paragraphs(*blocks: str) -> str:
    return "\n\n".join(blocks)


def with_minus_signs(text: str) -> str:
    return re.sub(r"(?<![^\s(])-(?=\d)", "−", text)


def table(header: Sequence[object], *rows: Sequence[object]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return with_minus_signs("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines))


def listed(values: Iterable[float], form: str = "g") -> str:
    """Such as "1, 2 and 3"."""
    *others, last = (format(value, form) for value in values)
    return with_minus_signs(f"{', '.join(others)} and {last}")


def numbered(name: str, values: Iterable[float]) -> dict[str, float]:
    """A row of results, as answers called "name 1", "name 2" and so on."""
    return {f"{name} {place}": float(value) for place, value in enumerate(values, start=1)}


def analysis(text: str) -> str:
    """The work that an audit asks about."""
    return paragraphs("An analyst writes:", f"> {text}")


# Every audit opens with the same words, so that they hint at nothing.
FIND_THE_ERROR = (
    "The analysis has one error of reasoning. Say which step is wrong, and explain why in two or "
    "three sentences."
)
