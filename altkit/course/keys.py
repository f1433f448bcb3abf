"""The four kinds of key to an exercise: a choice, a number, a function and an open problem.

A key's `mark` returns a remark on a right answer, and raises a `Slip` for a wrong one.
Its `wrong_answers` are the mistakes that it foresees, which the tests hand in.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Array
from ..base.errors import AltError
from ..inference.estimate import Estimate
from ..planning.optimum import Optimum

_CLOSE = 0.03  # a relative error that rounding along the way may cause


class Slip(Exception):
    """A wrong answer. The message says what probably went wrong, and does not give the answer."""


class Unanswered(Exception):
    """The starter cell's three dots are still there."""


class Key(Protocol):
    """What `check` needs to mark an exercise."""

    def mark(self, answer: Any) -> str: ...

    def wrong_answers(self) -> list[Any]: ...


@dataclass(frozen=True)
class Choice:
    """One letter out of several. `slips` says, for each other letter, why it is wrong."""

    right: str
    remark: str
    slips: Mapping[str, str]

    def mark(self, answer: Any) -> str:
        letter = answer.strip(" ().").upper() if isinstance(answer, str) else ""
        if letter == self.right:
            return self.remark
        if letter in self.slips:
            raise Slip(self.slips[letter])
        letters = ", ".join(f'"{each}"' for each in sorted([self.right, *self.slips]))
        raise Slip(f"Give one of these letters, with its quotes: {letters}.")

    def wrong_answers(self) -> list[Any]:
        return list(self.slips)


@dataclass(frozen=True)
class Number:
    """A number, or a list of them. `slips` maps each message to the value that its mistake gives.

    `within` is the relative error that is let pass, so that a rounded answer counts.
    """

    right: ArrayLike
    remark: str
    slips: Mapping[str, ArrayLike]
    within: float = 0.01

    def mark(self, answer: Any) -> str:
        right = np.ravel(np.asarray(self.right, dtype=float))
        given = _numbers(answer, "Your answer")
        if _agree(given, right, self.within):
            return self.remark
        if isinstance(answer, Estimate):
            for end in "lower", "upper":
                if _agree(right, getattr(answer, end), self.within):
                    raise Slip(f"Your result holds the answer as its .{end}. Hand in that alone.")
        for message, value in self.slips.items():
            if _agree(given, value, self.within):
                raise Slip(message)
        raise Slip(self._unforeseen(given, right))

    def _unforeseen(self, given: Array, right: Array) -> str:
        if given.size != right.size:
            advice = " Write thousands with no comma." if given.size > right.size else ""
            return f"This asks for {_count(right.size)}, and you gave {_count(given.size)}.{advice}"
        if np.isnan(given).any():
            return "That holds nan, which means 'not a number'. Print each step to see where from."
        if _agree(given, 100 * right, self.within):
            return "That is 100 times too large. Is it a percentage, where a fraction is asked for?"
        first = int(np.argmin(np.isclose(given, right, rtol=self.within, atol=0)))
        which = "That" if right.size == 1 else f"The number in place {first + 1}"
        direction = "high" if given[first] > right[first] else "low"
        if np.isclose(given[first], right[first], rtol=3 * self.within, atol=0):
            return f"{which} is close, but a little too {direction}. Check each step, unrounded."
        return f"{which} is too {direction}. Read the question again, and open the hint."

    def wrong_answers(self) -> list[Any]:
        return list(self.slips.values())


@dataclass(frozen=True)
class Function:
    """A function that the student writes. It is called with each tuple of arguments in `cases`.

    `slips` maps each message to a function that makes that mistake.
    """

    right: Callable[..., ArrayLike]
    cases: Sequence[tuple[Any, ...]]
    remark: str
    slips: Mapping[str, Callable[..., ArrayLike]]
    within: float = 1e-4

    def mark(self, answer: Any) -> str:
        if not callable(answer):
            raise Slip("Hand in the function itself: its name, with no brackets after it.")
        given = [_result_of(answer, case) for case in self.cases]
        missed = self._first_miss(given, self.right)
        if missed is None:
            return self.remark
        for message, mistaken in self.slips.items():
            if self._first_miss(given, mistaken) is None:
                raise Slip(message)
        case = self.cases[missed]
        right = self.right(*case)
        is_close = _agree(given[missed], right, _CLOSE)
        advice = " That is close. Did you round a number on the way?" if is_close else ""
        raise Slip(
            f"Called with {_arguments(case)}, your function gives {_shown(given[missed])}, "
            f"and should give {_shown(right)}.{advice}"
        )

    def _first_miss(self, given: list[Array], function: Callable[..., ArrayLike]) -> int | None:
        for index, case in enumerate(self.cases):
            if not _agree(given[index], function(*case), self.within):
                return index
        return None

    def wrong_answers(self) -> list[Any]:
        return list(self.slips.values())


@dataclass(frozen=True)
class Open:
    """A problem with many right answers, each an instance of `kind`, which `asked_for` describes.

    `judge` returns a remark on an answer, or raises a `Slip`. `wrong` has an answer for each slip.
    """

    kind: type | tuple[type, ...]
    asked_for: str
    judge: Callable[[Any], str]
    wrong: Sequence[Any]

    def mark(self, answer: Any) -> str:
        if not isinstance(answer, self.kind):
            advice = " Hand in its .plan." if isinstance(answer, Optimum) else ""
            kind = type(answer).__name__
            raise Slip(f"This asks for {self.asked_for}. Yours is of the type {kind}.{advice}")
        try:
            return self.judge(answer)
        except AltError as error:
            raise Slip(str(error)) from None

    def wrong_answers(self) -> list[Any]:
        return list(self.wrong)


def require_an_answer(answer: Any) -> None:
    """Raise `Unanswered` if the three dots stand for the answer, or for a part of it."""
    parts = answer if isinstance(answer, list | tuple) else [answer]
    if any(part is ... for part in parts):
        raise Unanswered


def _result_of(function: Callable[..., Any], case: tuple[Any, ...]) -> Array:
    copies = [each.copy() if isinstance(each, np.ndarray) else each for each in case]
    try:
        result = function(*copies)
    except Exception as error:  # the student's code may raise anything
        raise Slip(
            f"Called with {_arguments(case)}, your function stopped with "
            f"{type(error).__name__}: {error}"
        ) from None
    if result is None:
        raise Slip("Your function returns nothing. Does it end with a line that starts 'return'?")
    require_an_answer(result)
    return _numbers(result, "What your function returns")


def _numbers(answer: Any, what: str) -> Array:
    """An answer as a flat array. An `Estimate` stands for its value."""
    parts = answer if isinstance(answer, list | tuple) else [answer]
    values = [part.value if isinstance(part, Estimate) else part for part in parts]
    if any(isinstance(value, str) for value in values):
        raise Slip(f"{what} is text. Give the number alone, with no quotes and no unit.")
    if any(map(inspect.isroutine, values)):
        raise Slip(f"{what} is a function. Call it, with its arguments in brackets.")
    if not any(value is None for value in values):  # numpy would take None for nan
        try:
            return np.ravel(np.asarray(values, dtype=float))
        except (TypeError, ValueError, OverflowError):
            pass
    raise Slip(f"{what} should be made of numbers, and is a {type(answer).__name__}.")


def _agree(given: Array, value: ArrayLike, within: float) -> bool:
    wanted = np.ravel(np.asarray(value, dtype=float))
    return given.size == wanted.size and np.allclose(
        given, wanted, rtol=within, atol=0, equal_nan=True
    )


def _count(size: int) -> str:
    return "one number" if size == 1 else f"{size} numbers"


def _arguments(case: tuple[Any, ...]) -> str:
    return "(" + ", ".join(map(_shown, case)) + ")"


def _shown(value: Any) -> str:
    """A number or an array in few digits; anything else as Python writes it."""
    if not isinstance(value, float | np.number | np.ndarray):
        return repr(value)
    array = np.squeeze(value)
    digits: Any = {"float_kind": "{:.5g}".format}
    return np.array2string(array, separator=", ", threshold=8, formatter=digits)
