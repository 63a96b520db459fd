"""What an exam question is, and how its answers are checked."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, NamedTuple

Numbers = SimpleNamespace

# Solutions print three or four figures, so two exact methods must agree more closely than that.
TOLERANCE = 1e-4
STANDARD_ERRORS = 4.5


class Estimate(NamedTuple):
    """What a simulation gives in place of an exact value."""

    value: float
    standard_error: float


@dataclass(frozen=True)
class Part:
    """One lettered part. The texts are Markdown, with maths between dollar signs."""

    prompt: str
    # The worked solution, as steps with their marks.
    scheme: Sequence[tuple[int, str]]
    # Every result that the scheme prints, by name. A part that asks for words alone has none.
    answers: Mapping[str, float] = field(default_factory=dict)

    @property
    def marks(self) -> int:
        return sum(marks for marks, _ in self.scheme)


@dataclass(frozen=True)
class Posed:
    """A question with its numbers filled in."""

    stem: str
    parts: Sequence[Part]

    @property
    def marks(self) -> int:
        return sum(part.marks for part in self.parts)

    @property
    def answers(self) -> dict[str, float]:
        return {name: value for part in self.parts for name, value in part.answers.items()}


@dataclass(frozen=True)
class Question:
    title: str
    # For each lecture, the goals that the question tests, counted from 1 as the lecture lists them.
    goals: Mapping[int, Sequence[int]]
    choices: Mapping[str, Sequence[Any]]
    pose: Callable[[Numbers], Posed]
    # The same answers by another route, which shares no formula with `pose`.
    check: Callable[[Numbers], Mapping[str, float | Estimate]]
    # For an audit: its planted error, in the words of the guide's table of misconceptions.
    misconception: str | None = None

    @property
    def name(self) -> str:
        return self.pose.__name__

    def every_choice(self) -> list[Numbers]:
        combinations = itertools.product(*self.choices.values())
        return [Numbers(**dict(zip(self.choices, values, strict=True))) for values in combinations]

    def disagreements(self, numbers: Numbers) -> list[str]:
        """The answers that the independent method does not confirm."""
        answers, checked = self.pose(numbers).answers, self.check(numbers)
        if answers.keys() != checked.keys():
            return [
                f"{name} lacks an answer or a check" for name in answers.keys() ^ checked.keys()
            ]
        return [
            f"{name} is {answer}, but its check gives {checked[name]}"
            for name, answer in answers.items()
            if not agree(answer, checked[name])
        ]


def agree(answer: float, checked: float | Estimate) -> bool:
    if isinstance(checked, Estimate):
        return abs(answer - checked.value) <= STANDARD_ERRORS * checked.standard_error
    return math.isclose(answer, checked, rel_tol=TOLERANCE, abs_tol=1e-9)
