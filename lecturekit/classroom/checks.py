"""A student's view of an assignment: their own numbers, and instant feedback on their answers."""

from __future__ import annotations

import contextlib
import io
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from .. import _validate
from .questions import ASSIGNMENTS
from .questions.parameters import Given, ParameterLists, as_lists, canonical_id, draw, seed
from .questions.trial import Assignment, Mistake, Trial, Unanswered

# A notebook that defines an assignment adds it, so that its name is enough from then on.
_KNOWN = dict(ASSIGNMENTS)


@contextlib.contextmanager
def _unseen() -> Iterator[None]:
    """A check may call a function thousands of times, stray prints and displays and all."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        if "IPython" in sys.modules:
            from IPython.utils.capture import capture_output

            stack.enter_context(capture_output(stdout=False, stderr=False))
        yield


class Homework:
    """One student's copy of an assignment.

    Parameters
    ----------
    assignment : str
        "hw1" to "hw6", or the name of an assignment that the last three arguments define.
    student_id : str
        Letter case and surrounding spaces are ignored. An empty id gives practice numbers.
    parameters : dict, optional
        For each topic, a dict from a parameter's name to the list of values that an id picks from.
    checks : dict, optional
        For each coding question, a function of a `trial` and the answers. The message of an
        assertion that fails in it is the student's hint.
    written : list of str, optional
        The questions that have a written answer.

    Attributes
    ----------
    assignment : str
        As given.
    student_id : str
        The id in lower case, without surrounding spaces.
    parameters, checks : dict
        The assignment's own, which another assignment may borrow.

    Notes
    -----
    Lectures 01 to 14 teach the material; each homework notebook names the ones that it needs.
    The numbers depend only on the assignment and the id, so they are the same on every machine.

    Examples
    --------
    >>> hw = lk.Homework("hw1", "ab1234")
    >>> hw.given("ward") == lk.Homework("hw1", "AB1234").given("ward")
    True
    >>> hw.check("q5", None, None)
    q5: not answered yet.
    >>> hw.check("q5", [0.5, 0.3, 0.1], 4)
    q5: not right yet. The three shares should add up to 1.

    An instructor's own:

    >>> def check_gap(trial, gap):
    ...     assert trial.close(gap * trial.given("desk").rate, 1), "How many gaps fill an hour?"
    >>> lists = {"desk": {"rate": range(5, 20)}}
    >>> lk.Homework("quiz", "ab1234", parameters=lists, checks={"q1": check_gap}).check("q1", 7)
    q1: not right yet. How many gaps fill an hour?
    """

    def __init__(
        self,
        assignment: str,
        student_id: str = "",
        *,
        parameters: Mapping[str, ParameterLists] | None = None,
        checks: Mapping[str, Callable[..., None]] | None = None,
        written: Sequence[str] = (),
    ) -> None:
        if checks is not None:
            if not isinstance(checks, Mapping) or not all(map(callable, checks.values())):
                raise TypeError('checks must be a dict of functions, like {"q1": check_q1}')
            _KNOWN[assignment] = Assignment(as_lists(parameters or {}), checks, tuple(written))
        elif parameters is not None or written:
            raise ValueError("parameters and written need checks too; with none, give checks={}")
        self.assignment = _validate.choice("assignment", assignment, _KNOWN)
        self.student_id = canonical_id(student_id)
        self.parameters = _KNOWN[assignment].parameters
        self.checks = _KNOWN[assignment].checks
        self._written = _KNOWN[assignment].written
        self._passed: set[str] = set()

    def __repr__(self) -> str:
        if self.student_id:
            return f"{self.assignment} for student {self.student_id}"
        return f"{self.assignment} with practice numbers. Set STUDENT_ID above to get your own."

    def given(self, topic: str) -> Given:
        """This student's parameters for one topic.

        Parameters
        ----------
        topic : str
            One of the assignment's topics, such as "road" or "ward" in hw1.

        Returns
        -------
        Given
            An attribute for each parameter, in the unit that the question states.

        Examples
        --------
        >>> lk.Homework("hw1", "ab1234").given("road")
        eastbound = 7.1, westbound = 6.3, turning = 0.29, seconds = 9.0
        """
        _validate.choice("topic", topic, self.parameters)
        return draw(self.parameters[topic], self.assignment, self.student_id, topic)

    def trial(self, question: str) -> Trial:
        """What a test of one question works with. It is for authors; students do not need it.

        Parameters
        ----------
        question : str
            Any label, such as "q4" or "q4-hidden". With the id, it sets the seed.

        Returns
        -------
        Trial
            ``rng``, a seeded generator; ``given``, as above; ``call`` and ``paths``, which run
            an answer; ``number``, ``numbers``, ``pair`` and ``close``, which examine one; and
            the random comparisons ``poisson``, ``binomial``, ``distribution`` and ``nhpp``.

        Examples
        --------
        >>> hw = lk.Homework("hw1", "ab1234")
        >>> hw.trial("q4").rng.random() == hw.trial("q4").rng.random()
        True
        """
        return Trial(self.given, seed(self.assignment, self.student_id, question))

    def check(self, question: str, *answers: Any) -> None:
        """Print whether the answers to a question pass, with a hint if not.

        Parameters
        ----------
        question : str
            A coding question, such as "q3".
        *answers : numbers, arrays or functions
            In the order of the notebook's check cell. What a function prints or plots while it
            is being checked is not shown.

        Raises
        ------
        AssertionError
            Only under a grader, in place of printing the hint.

        Examples
        --------
        >>> lk.Homework("hw4").check("q3", lambda times, horizon: 1 / len(times))
        q3: not right yet. n arrivals cut the interval into n + 1 pieces.
        """
        _validate.choice("question", question, self.checks)
        self._passed.discard(question)
        try:
            if all(answer is None or answer is ... for answer in answers):
                raise Unanswered
            with _unseen():
                self.checks[question](self.trial(question), *answers)
        except AssertionError as failure:
            mistake = failure if isinstance(failure, Mistake) else Mistake(str(failure))
            if os.environ.get("NBGRADER_EXECUTION"):
                raise mistake from mistake.__cause__
            verdict = "not answered yet." if isinstance(mistake, Unanswered) else "not right yet."
            print(f"{question}: {verdict} {mistake}".rstrip())
        else:
            self._passed.add(question)
            print(f"{question}: passed.")

    def passed(self, *questions: str) -> bool:
        """Whether some questions have been passed. If not, print which are still needed.

        Parameters
        ----------
        *questions : str
            Coding questions, such as "q4".

        Returns
        -------
        bool
            True if the latest check of each one passed.

        Examples
        --------
        >>> lk.Homework("hw1").passed("q4", "q6")
        Run this cell again once you have passed q4, q6.
        False
        """
        for question in questions:
            _validate.choice("question", question, self.checks)
        missing = [question for question in questions if question not in self._passed]
        if missing:
            print(f"Run this cell again once you have passed {', '.join(missing)}.")
        return not missing

    def summary(self) -> None:
        """Print the checks that are left to pass, and the questions that need a written answer.

        Examples
        --------
        >>> lk.Homework("hw1", "ab1234").summary()
        Checks left to pass: q1, q3, q4, q5, q6.
        Written answers, which have no check: q2, q7.
        """
        if not self.student_id:
            print("Set STUDENT_ID in the first code cell, then run every cell again.")
        left = [question for question in self.checks if question not in self._passed]
        print(f"Checks left to pass: {', '.join(left)}." if left else "Every check has passed.")
        if self._written:
            print(f"Written answers, which have no check: {', '.join(self._written)}.")
