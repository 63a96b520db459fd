"""Rounding that every student will do the same way."""

import math


def round_up(value: float) -> int:
    """Round up, refusing a value that three-figure working might round differently."""
    assert abs(value - round(value)) >= 0.1, f"{value} is too near a whole number"
    return math.ceil(value)
