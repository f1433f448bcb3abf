"""What every part of the planner's screen works with: the settings, and the last search."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..common.desk import BaseDesk
from . import settings
from .demonstration import DemonstrationForm
from .doubt import DoubtForm
from .limits import LimitsForm
from .search import Search
from .source import Source
from .values import ValuesForm

OUT_OF_DATE = 'Out of date: the settings have changed. Press "Find the best plans".'


class Forms(NamedTuple):
    """All the fields, for the settings as they stand."""

    values: ValuesForm
    doubt: DoubtForm
    limits: LimitsForm
    demonstration: DemonstrationForm


class Desk(BaseDesk):
    """The buttons only say what is wanted. The work is done when the screen or code asks for it."""

    def __init__(self, source: Source, act: Callable[[Callable[[], None]], None]) -> None:
        super().__init__(act)
        self.source, self.settings = source, settings.starting(source)
        self.search: Search | None = None  # None after a bug, until the next search
        self.has_files = True  # False within the workbench, which does the saving and opening

    @property
    def forms(self) -> Forms:
        """The forms, which are cheap to make afresh."""
        values = ValuesForm(self.settings, self.source)
        return Forms(
            values,
            DoubtForm(self.settings, values),
            LimitsForm(self.settings, values),
            DemonstrationForm(self.settings, values),
        )

    @property
    def is_stale(self) -> bool:
        """True if the plans on view are for other settings."""
        if self.search is None:
            return False
        return settings.of_search(self.search.settings) != settings.of_search(self.settings)

    def set(self, key: str, text: str) -> None:
        """Change one field."""
        self.update({key: text})

    def update(self, changes: Mapping[str, str]) -> None:
        """Change some fields, or none if one of the changes is refused."""
        self.settings = self.settings | settings.checked(changes, self.source)

    def file_stem(self, what: str) -> str:
        """A schedule is named after its plan, so that none is taken for another."""
        if what != "schedule":
            return what
        if self.settings["part"] == settings.DEMONSTRATION:
            return "demonstration schedule"
        return f"{self.settings['kind'].lower()} test schedule"

    def find(self) -> None:
        """Search for the settings as they stand."""
        self.search = Search(self.source, self.settings)

    def check(self) -> None:
        """Simulate the chosen kind of plan."""
        search = self._current()
        search.checked = self.settings["kind"]

    def compare(self) -> None:
        """Show what the chosen kind of plan loses under each truth."""
        search = self._current()
        search.compared = self.settings["kind"]

    def _current(self) -> Search:
        if self.search is None or self.is_stale:
            self.find()
        assert self.search is not None
        return self.search
