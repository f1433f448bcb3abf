"""What the reader asks when a file could mean more than one thing, as data and as a message."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NoReturn

import pandas as pd

from ..base.errors import AltError
from ..base.plain import Worded, message_of, plain
from ..models.histories import History

_IN_WORDS = {
    "lower": "lower time",
    "upper": "upper time",
    "failed": "status",
    "censored": "status",
    "start": "start of the test",
    "mode": "failure mode",
    "last_seen": "time of the survivors",
}


@dataclass(frozen=True)
class Choice:
    """One answer to a `Question`: what it says of the file, and the `arguments` that say so.

    The arguments replace those of the same names in the call. If only the user knows a value,
    such as the day on which the test began, `needs` names its argument and `hint` describes it.
    """

    label: str
    arguments: Mapping[str, Any] = field(default_factory=dict)
    needs: str = ""
    hint: str = ""

    def __str__(self) -> str:
        parts = [as_call(self.arguments)] if self.arguments else []
        parts += [f"{self.needs}= {self.hint}"] if self.needs else []
        return f"If {self.label}, give {', '.join(parts)}."


@dataclass(frozen=True)
class Question:
    """A doubt about a file: its `text`, and the `choices` that settle it, the likeliest first.

    If the reading went on with a warning, `assumed` is the choice that it took, and otherwise
    None. The `questions` of an `AltError`, an `AltWarning` and a reading's report hold these.

    >>> import altkit as alt
    >>> file = b"Hours,Censor\\n410,0\\n1000,1\\n"
    >>> try:
    ...     alt.read_life_data(file)
    ... except alt.AltError as error:
    ...     choice = error.questions[0].choices[1]
    >>> print(choice)
    If 1, true or yes is a unit still running, give censored='Censor'.
    >>> alt.read_life_data(file, **choice.arguments)
    LifeData(2 units: 1 failed, 1 still running)
    """

    text: str
    choices: tuple[Choice, ...]
    assumed: Choice | None = None

    def __str__(self) -> str:
        return " ".join([self.text, *map(str, self.choices)])

    @property
    def message(self) -> str:
        """Internal: for an error or a warning. Its plain twin leaves the choices to buttons."""
        return Worded(str(self), plain(self.text))


def role_in_words(key: str) -> str:
    """What the column that an argument names is called."""
    return _IN_WORDS.get(key, key.replace("_", " "))


def choice(label: str, **arguments: Any) -> Choice:
    """A choice that needs nothing more. The label is a clause that can follow "If"."""
    return Choice(label, arguments)


def refuse(text: str, *choices: Choice) -> NoReturn:
    """Stop at a question that has no safe guess."""
    question = Question(text, choices)
    error = AltError(question.message)
    error.questions = (question,) if choices else ()
    raise error


@contextmanager
def explained_by(questions: list[Question]) -> Iterator[None]:
    """Add the doubts so far to an error that offers no choice, since one may be its cause."""
    try:
        yield
    except AltError as error:
        if error.questions or not questions:
            raise
        doubts = Worded(f" A doubt may be the cause. {' '.join(map(str, questions))}", "")
        explained = AltError(message_of(error) + doubts)
        explained.questions = tuple(questions)
        raise explained from None


def as_call(arguments: Mapping[str, Any]) -> str:
    """Keyword arguments as Python. A value that is too large to write out shows as "..."."""
    return ", ".join(f"{key}={_literal(value)}" for key, value in arguments.items())


def _literal(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_literal(each)}" for key, each in value.items()) + "}"
    if isinstance(value, pd.DataFrame):
        return "..."
    text = f"alt.{value!r}" if isinstance(value, History) else repr(value)
    return text if len(text) <= 600 else "..."
