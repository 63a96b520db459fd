"""Argument checks shared by the whole package. Each error names the argument."""

from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


def numbers(name: str, values: ArrayLike, *, infinite: bool = False) -> Floats:
    """Floats of any shape, without NaN, and finite unless ``infinite``."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} must not have masked entries; drop or fill them")
    try:
        array = np.asarray(values)
        if values is None or array.dtype.kind not in "biufO":
            raise TypeError
        # NumPy would turn a time span among objects into a count of its own ticks.
        if array.dtype == object and {np.timedelta64, np.datetime64} & set(map(type, array.flat)):
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a number or a regular array of numbers, got {values!r:.60}"
        ) from None
    if not np.isfinite(array).all():
        if np.isnan(array).any():
            raise ValueError(f"{name} must not contain NaN; drop or fill the missing values")
        if not infinite:
            raise ValueError(f"{name} must be finite")
    return array


def nonnegative(name: str, values: ArrayLike, *, infinite: bool = False) -> Floats:
    array = numbers(name, values, infinite=infinite)
    if (array < 0).any():
        raise ValueError(f"{name} must not be negative, got {array.min():g}")
    return array


def whole_numbers(name: str, values: ArrayLike, *, infinite: bool = False) -> Floats:
    array = nonnegative(name, values, infinite=infinite)
    fractional = array != np.floor(array)
    if fractional.any():
        raise ValueError(f"{name} must be whole numbers, got {array[fractional][0]:g}")
    return array


def one_dimensional(name: str, values: ArrayLike) -> Floats:
    array = numbers(name, values)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, got shape {array.shape}")
    return array


def number(name: str, value: ArrayLike, *, infinite: bool = False) -> float:
    array = numbers(name, value, infinite=infinite)
    if array.ndim:
        raise TypeError(f"{name} must be a single number, got shape {array.shape}")
    return float(array)


def at_least_zero(name: str, value: float) -> float:
    return float(nonnegative(name, number(name, value)))


def positive(name: str, value: float) -> float:
    checked = number(name, value)
    if checked <= 0:
        raise ValueError(f"{name} must be positive, got {checked:g}")
    return checked


def probability(name: str, value: float) -> float:
    checked = number(name, value)
    if not 0 < checked < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, got {checked:g}")
    return checked


def count(name: str, value: float, *, least: int = 1) -> int:
    checked = number(name, value)
    if checked != int(checked) or checked < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value}")
    return int(checked)


def increasing(name: str, values: ArrayLike) -> Floats:
    """A read-only copy of at least two strictly increasing numbers, such as bin edges."""
    array = one_dimensional(name, values)
    if array.size < 2:
        raise ValueError(f"{name} must hold at least two values, got {array.size}")
    if (np.diff(array) <= 0).any():
        raise ValueError(f"{name} must be strictly increasing; sort them and drop repeats")
    return read_only(array)


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    copy = array.copy()
    copy.flags.writeable = False
    return copy


def broadcast(**arrays: Floats) -> tuple[Floats, ...]:
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"the shapes do not match: {shapes}") from None


def choice(name: str, value: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}; got {value!r}")
    return value


def within_limit(what: str, size: float, limit: int, remedy: str) -> None:
    if not size <= limit:
        raise ValueError(f"{what} would be {size:,.0f}, past the limit of {limit:,}; {remedy}")


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be a non-negative integer seed or a numpy Generator, got {rng!r}"
        ) from None


def plain(array: Floats) -> float | Floats:
    """`unwrap` for an array of floats."""
    return float(array) if array.ndim == 0 else array


def unwrap(array: NDArray[Any]) -> Any:
    """A Python scalar for a zero-dimensional array, otherwise the array."""
    return array.item() if array.ndim == 0 else array
