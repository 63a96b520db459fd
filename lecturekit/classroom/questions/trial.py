"""What checks and hidden tests are made of: calling an answer, and comparing what comes back."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ... import _validate
from ..._validate import Floats
from ._figures import without_figures
from .parameters import Given, ParameterLists

# Each random comparison uses an exact tail or a proven bound, so it fails a right answer with
# probability at most RISK. A trial therefore fails one at most MOST_COMPARISONS * RISK of the time.
RISK = 1e-7
MOST_COMPARISONS = 100
# Four significant figures are always enough.
TOLERANCE = 1e-3


class Mistake(AssertionError):
    """A wrong answer. The message is a hint, and never holds the right answer."""


class Unanswered(Mistake):
    pass


@dataclass(frozen=True)
class Assignment:
    parameters: Mapping[str, ParameterLists]
    checks: Mapping[str, Callable[..., None]]
    written: tuple[str, ...]


def require(condition: ArrayLike, hint: str) -> None:
    if not np.all(condition):
        raise Mistake(hint)


def close(answer: ArrayLike, expected: ArrayLike, tolerance: float = TOLERANCE) -> bool:
    return bool(np.allclose(answer, expected, rtol=tolerance, atol=1e-9))


def numbers(name: str, answer: Any, shape: tuple[int, ...] | None = None) -> Floats:
    """Finite numbers of this shape, or by default a flat sequence of any length."""
    if answer is None or answer is ...:
        raise Unanswered(f"Still missing: {name}.")
    try:
        array = _validate.numbers(name, answer)
    except (TypeError, ValueError):
        raise Mistake(f"Only finite numbers belong in {name}; got {answer!r:.60}.") from None
    if array.ndim != 1 if shape is None else array.shape != shape:
        wanted = "a flat array" if shape is None else f"shape {shape}" if shape else "one number"
        raise Mistake(f"Expected {wanted} for {name}, but got shape {array.shape}.")
    return array


def number(name: str, answer: Any) -> float:
    return float(numbers(name, answer, ()))


def call(function: Any, *arguments: Any) -> Any:
    require(callable(function), "This answer should be a function; keep its `def` line.")
    try:
        result = without_figures(lambda: function(*map(_own_copy, arguments)))
    except Exception as error:
        raise Mistake(
            f"Your function raised {type(error).__name__}: {error!s:.200}. "
            "Call it yourself to see where."
        ) from error
    if result is None or result is ...:
        raise Unanswered("Your function returns nothing.")
    return result


def as_floats(answer: Any) -> Any:
    """One float, an array of them, or a list of arrays that differ in length."""
    answer = list(answer) if isinstance(answer, Iterator) else answer
    try:
        return np.asarray(answer, float)[()]
    except ValueError:
        return [np.asarray(part, float) for part in answer]


def _own_copy(value: Any) -> Any:
    if isinstance(value, list):
        return copy.deepcopy(value)
    return value.copy() if hasattr(value, "copy") else value


def pair(result: Any, names: str) -> tuple[Any, Any]:
    try:
        first, second = result
    except (TypeError, ValueError):
        raise Mistake(f"Return two things: {names}.") from None
    return first, second


class Trial:
    """One run of a check: the student's parameters, a generator, and the random comparisons."""

    number = staticmethod(number)
    numbers = staticmethod(numbers)
    pair = staticmethod(pair)

    def __init__(self, given: Callable[[str], Given], seed: int) -> None:
        self.given = given
        self.rng = np.random.default_rng(seed)
        self.pvalues: list[float] = []

    def call(self, function: Any, *arguments: Any) -> Any:
        """What a function returns for copies of the arguments, as floats."""
        result = call(function, *arguments)
        try:
            return as_floats(result)
        except (TypeError, ValueError):
            raise Mistake(f"Your function should return numbers; got {result!r:.60}.") from None

    def close(self, answer: Any, expected: ArrayLike, tolerance: float = TOLERANCE) -> bool:
        """Within a relative tolerance. An answer of another shape is a mistake."""
        return close(numbers("the answer", answer, np.shape(expected)), expected, tolerance)

    def paths(self, simulate: Any, *arguments: Any, end: float, runs: int) -> list[Floats]:
        """Sorted times in [0, end] from each of ``runs`` calls of simulate(*arguments, rng)."""
        paths = [numbers("the times", call(simulate, *arguments, self.rng)) for _ in range(runs)]
        for path in paths:
            require(path[1:] >= path[:-1], "Return the times in increasing order.")
        times = np.concatenate(paths)
        require((times >= 0) & (times <= end), f"Every time should lie between 0 and {end:g}.")
        require(
            np.unique(times).size >= 0.9 * times.size,
            "The same times keep coming back. Draw from the `rng` you are given; do not reseed.",
        )
        return paths

    def poisson(self, total: int, mean: float, hint: str) -> None:
        tail = min(stats.poisson.cdf(total, mean), stats.poisson.sf(total - 1, mean))
        self._judge(2 * float(tail), hint)

    def binomial(self, successes: int, runs: int, chance: float, hint: str) -> None:
        below = stats.binom.cdf(successes, runs, chance)
        self._judge(2 * float(min(below, stats.binom.sf(successes - 1, runs, chance))), hint)

    def distribution(self, sample: ArrayLike, cdf: Callable[[Any], Any], hint: str) -> None:
        """By the Dvoretzky-Kiefer-Wolfowitz bound, which holds for discrete laws too."""
        values, repeats = np.unique(sample, return_counts=True)
        size = repeats.sum()
        upto = repeats.cumsum() / size
        above = np.max(upto - cdf(values))
        below = np.max(cdf(np.nextafter(values, -np.inf)) - (upto - repeats / size))
        self._judge(2 * float(np.exp(-2 * size * max(above, below) ** 2)), hint)

    def nhpp(self, paths: Sequence[Floats], edges: ArrayLike, means: Floats, hint: str) -> None:
        """The mean count in every bin, since a total can hide errors; then the law of the total."""
        totals = np.histogram(np.concatenate(paths), np.asarray(edges))[0]
        for total, mean in zip(totals, means, strict=True):
            self.poisson(total, len(paths) * mean, hint)
        self.distribution(
            [path.size for path in paths],
            lambda count: stats.poisson.cdf(count, means.sum()),
            "The mean counts are right, but the number of arrivals in a run is not Poisson.",
        )

    def _judge(self, pvalue: float, hint: str) -> None:
        self.pvalues.append(pvalue)
        if len(self.pvalues) > MOST_COMPARISONS:
            raise RuntimeError(f"a trial may make at most {MOST_COMPARISONS} random comparisons")
        require(pvalue > RISK, hint)
