"""The questions. Each module here lists its own in QUESTIONS."""

import importlib
import pkgutil

from ..question import Question


def load() -> dict[str, Question]:
    bank: dict[str, Question] = {}
    for module in pkgutil.iter_modules(__path__, f"{__name__}."):
        for question in getattr(importlib.import_module(module.name), "QUESTIONS", ()):
            if question.name in bank:
                raise ValueError(f"two questions are named {question.name}; rename one")
            bank[question.name] = question
    return bank
