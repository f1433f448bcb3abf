"""The two kinds of data that the workbench takes, and what reads, fits and questions each."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from .... import datasets, reading
from ....reading.degradation import reader
from ....reading.state import Reading
from ....reporting import contents
from .life_model import LifeModelForm
from .life_question import LifeQuestionForm
from .model import ModelForm
from .path_model import PathModelForm
from .path_question import PathQuestionForm
from .question import QuestionForm


class Kind(NamedTuple):
    """The code that repeats an analysis calls its `reader` or its `example` by their own names."""

    key: str  # as it is saved
    title: str
    rows: str  # what a file's main table holds
    examples: Callable[[], dict[str, str]]
    example: Callable[[str], Any]
    reader: Callable[..., Any]
    checked: Callable[[dict[str, Any]], dict[str, Any]]  # the two halves of the reader
    read: Callable[[Reading], Any]
    model_form: Callable[..., ModelForm]
    question_form: Callable[..., QuestionForm]
    contents: contents.Contents

    @property
    def arguments(self) -> set[str]:
        """The names of all that its reader can be told."""
        return set(inspect.signature(self.reader).parameters) - {"source"}


LIFE = Kind(
    key="life",
    title="Life data: when units failed",
    rows="units",
    examples=datasets.titles,
    example=datasets.load,
    reader=reading.read_life_data,
    checked=reading.checked,
    read=reading.read,
    model_form=LifeModelForm,
    question_form=LifeQuestionForm,
    contents=contents.LIFE,
)
DEGRADATION = Kind(
    key="degradation",
    title="Degradation readings: how units wore",
    rows="readings",
    examples=datasets.titles_of_readings,
    example=datasets.readings,
    reader=reading.read_degradation,
    checked=reader.checked,
    read=reader.read,
    model_form=PathModelForm,
    question_form=PathQuestionForm,
    contents=contents.DEGRADATION,
)
KINDS = {kind.key: kind for kind in (LIFE, DEGRADATION)}


def examples() -> dict[str, str]:
    """The title of each shipped set, by its name."""
    of_readings = {name: f"{title} (degradation)" for name, title in DEGRADATION.examples().items()}
    return LIFE.examples() | of_readings
