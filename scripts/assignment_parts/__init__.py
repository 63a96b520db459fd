"""The steps of make_student_copies.py, from a master as it was typed to the students' copy."""


class Refusal(Exception):
    """A fault in a master. The message says where it is and how to mend it."""


def where(place: str) -> str:
    """A question such as "q3", or "" for the cells outside the questions, in words."""
    return f"Question {place[1:]}" if place else "Outside the questions"
