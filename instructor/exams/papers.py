"""Which questions each paper sets, and the numbers in each of its versions."""

from dataclasses import dataclass
from string import ascii_uppercase

from lecturekit.classroom.questions.parameters import seed

from .question import Numbers, Posed, Question

MINUTES_A_QUESTION = 12.5


@dataclass(frozen=True)
class Paper:
    title: str
    questions: tuple[str, ...]

    @property
    def minutes(self) -> int:
        return round(MINUTES_A_QUESTION * len(self.questions))


PAPERS = {
    "midterm": Paper(
        "Midterm",
        (
            "boiler_repairs",
            "airport_shuttle",
            "dawn_swimmers",
            "recycling_centre",
            "canal_barges",
            "ticket_line",
        ),
    ),
    "final": Paper(
        "Final exam",
        (
            "ferry_tickets",
            "farm_shop",
            "lorry_survey",
            "three_tests",
            "flower_show",
            "engineers_line",
            "council_desks",
            "video_advice",
            "power_cut",
            "parcel_helpline",
            "visa_office",
            "insurance_callers",
        ),
    ),
    # Students get this one with its solutions, so no exam may set its questions.
    "practice": Paper(
        "Practice paper",
        (
            "fish_market",
            "breakdown_depots",
            "parcel_counter",
            "van_chargers",
            "pharmacy_forecast",
            "lorry_park",
        ),
    ),
}


@dataclass(frozen=True)
class Version:
    paper: Paper
    label: str
    questions: list[tuple[Question, Posed]]

    @property
    def marks(self) -> int:
        return sum(posed.marks for _, posed in self.questions)


def numbers_for_versions(question: Question, count: int, term: str) -> list[Numbers]:
    """Each version takes the numbers that repeat the fewest answers of the versions before it."""
    left = sorted(question.every_choice(), key=lambda n: seed(term, question.name, repr(n)))
    if count > len(left):
        raise ValueError(f"{question.name} has numbers for only {len(left)} versions")
    chosen: list[Numbers] = []
    earlier_answers: list[tuple[str, float]] = []

    def repeats(numbers: Numbers) -> int:
        return sum(map(earlier_answers.count, question.pose(numbers).answers.items()))

    for _ in range(count):
        best = min(left, key=repeats)
        left.remove(best)
        chosen.append(best)
        earlier_answers += question.pose(best).answers.items()
    return chosen


def checked(question: Question, numbers: Numbers) -> Posed:
    if disagreements := question.disagreements(numbers):
        raise ValueError(f"in {question.name} with {vars(numbers)}, {disagreements[0]}")
    return question.pose(numbers)


def versions(paper: Paper, bank: dict[str, Question], count: int, term: str) -> list[Version]:
    for name in paper.questions:
        if name not in bank:
            raise ValueError(f"the bank has no question {name}; --list gives their names")
        if paper.questions.count(name) > 1:
            raise ValueError(f"{name} is set twice")
    questions = [bank[name] for name in paper.questions]
    numbers = {q.name: numbers_for_versions(q, count, term) for q in questions}
    return [
        Version(paper, letter, [(q, checked(q, numbers[q.name][place])) for q in questions])
        for place, letter in enumerate(ascii_uppercase[:count])
    ]
