"""Numbers drawn from a student's id.

They come from SHA-256, since no random generator promises the same stream in every version.
Changing anything here, or any list of choices, changes the answers to work already handed in.
"""

import datetime
import hashlib
import unicodedata
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import TypeAlias

import numpy as np

ParameterLists: TypeAlias = Mapping[str, Sequence[float] | Sequence[str]]
# The name under which it was released.
Choices: TypeAlias = ParameterLists


class Given(SimpleNamespace):
    def __repr__(self) -> str:
        return ", ".join(f"{name} = {value!r}" for name, value in vars(self).items())


def canonical_id(student_id: str) -> str:
    if not isinstance(student_id, str):
        raise TypeError(f'student_id must be text in quotes, like "ab1234"; got {student_id!r}')
    return unicodedata.normalize("NFKC", student_id).strip().casefold()


def seed(*labels: str) -> int:
    return int.from_bytes(hashlib.sha256("/".join(labels).encode()).digest()[:8], "big")


def draw(choices: ParameterLists, *labels: str) -> Given:
    return Given(
        **{name: values[seed(*labels, name) % len(values)] for name, values in choices.items()}
    )


def as_lists(topics: Mapping[str, ParameterLists]) -> dict[str, ParameterLists]:
    """A set is refused, since its order differs from one run to the next."""
    lists: dict[str, ParameterLists] = {}
    for topic, choices in topics.items():
        if not isinstance(choices, Mapping):
            raise TypeError(f'parameters[{topic!r}] must be a dict, like {{"rate": [4, 5, 6]}}')
        lists[topic] = {
            name: values.tolist() if isinstance(values, np.ndarray) else values
            for name, values in choices.items()
        }
        for name, values in lists[topic].items():
            if not isinstance(values, list | tuple | range) or not values:
                raise ValueError(f"parameters[{topic!r}][{name!r}] must be a list of values")
    return lists


def steps(first: float, last: float, step: float) -> list[float]:
    return [round(first + k * step, 6) for k in range(round((last - first) / step) + 1)]


def dates(first: str, days: int) -> list[str]:
    return [str(datetime.date.fromisoformat(first) + datetime.timedelta(k)) for k in range(days)]
