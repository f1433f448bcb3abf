"""Messages in two wordings: one names arguments and calls, and one is for people with no code."""

from collections.abc import Iterable
from typing import Self


class Worded(str):
    """Text for a programmer, with a `plain` twin. Both survive `+`, but not an f-string.

    >>> message = "No maximum. " + Worded("Give fixed=.", "Hold the slope.")
    >>> print(message, plain(message), sep="\\n")
    No maximum. Give fixed=.
    No maximum. Hold the slope.
    """

    plain: str

    def __new__(cls, text: str, plain: str = "") -> Self:
        worded = super().__new__(cls, text)
        worded.plain = plain
        return worded

    def __add__(self, other: str) -> "Worded":
        return Worded("".join([self, other]), self.plain + plain(other))

    def __radd__(self, other: str) -> "Worded":
        return Worded("".join([other, self]), plain(other) + self.plain)


def message_of(raised: BaseException) -> str:
    """The message of an error or a warning, with any plain twin that it has."""
    is_worded = len(raised.args) == 1 and isinstance(raised.args[0], Worded)
    return raised.args[0] if is_worded else str(raised)


def plain(message: str | BaseException) -> str:
    """A message with no Python in it."""
    text = message_of(message) if isinstance(message, BaseException) else message
    return text.plain if isinstance(text, Worded) else text


def joined(separator: str, parts: Iterable[str]) -> str:
    """The same as `separator.join(parts)`, but with any plain twins."""
    text = ""
    for position, part in enumerate(parts):
        text = text + separator + part if position else part
    return text


def capitalised(text: str) -> str:
    """Text that opens with a capital, and is otherwise unchanged."""
    return text[:1].upper() + text[1:]


def opening(message: str) -> Worded:
    """A message whose plain twin opens a sentence. An argument's name keeps its own case."""
    return Worded(message, capitalised(plain(message)))
