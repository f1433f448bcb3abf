"""What every step works with: the analysis, the controls, and what is on view."""

from collections.abc import Callable
from functools import partial
from pathlib import PureWindowsPath

from ipywidgets import Widget

from ....reporting.findings import LifeFindings
from ...common.desk import BaseDesk
from ...planner import Planner
from ..analysis.record import Record
from ..analysis.stages import DATA, STEPS, Analysis, Unsettled

# How the keys start of the fields that go by the names of the stresses
_OF_A_STRESS = ("relation/", "known/", "leave out/", "interaction/", "use/", "plan/")


class Desk(BaseDesk):
    """Only `analysis.record` is saved. The other attributes say what is being looked at."""

    def __init__(self, record: Record, act: Callable[[Callable[[], None]], None]) -> None:
        super().__init__(act)
        self.analysis = Analysis(record)
        self.earlier: list[Record] = []  # for Undo
        self.step = DATA
        self.draft: dict[str, str] = {}  # of a stress history that has not been applied yet
        self.planner: tuple[LifeFindings, Planner] | None = None  # the last, and what it plans from
        self.is_fresh = True  # until the first change

    def clear_messages(self) -> None:
        """A message lasts until the next click."""
        super().clear_messages()
        self.offer: tuple[str, Record] | None = None  # a button beside it, and where that leads

    @property
    def record(self) -> Record:
        """What the user has given and chosen."""
        return self.analysis.record

    def change(self, record: Record, step: str = "") -> None:
        """Go on from a new record."""
        if record is not self.record:
            self.earlier.append(self.record)
            self.analysis, self.is_fresh = Analysis(record, self.analysis), False
        self.step = step or self.step

    def amend(self, record: Record) -> None:
        """Complete the last change, so that one Undo takes back the whole of it."""
        self.analysis = Analysis(record, self.analysis)

    def undo(self) -> None:
        """Go back to the record before."""
        if self.earlier:
            self.analysis = Analysis(self.earlier.pop(), self.analysis)

    def go_to(self, step: str) -> None:
        """Show a step."""
        self.step = step

    def set(self, key: str, text: str) -> None:
        """Change one field of the record."""
        self.change(self.record.with_settings({key: text}))

    def file_stem(self, what: str) -> str:
        """Files are named after the source."""
        stem = PureWindowsPath(self.record.name).stem
        return stem if what == "analysis" else f"{stem} {what}"

    def read_with(self, **changes: object) -> None:
        """Change how the file is read. Fields go by the stresses' names, which that may change."""
        before = self.analysis.source.data
        self.change(self.record.with_reading(changes))
        after = self.analysis.source.data
        is_renamed = before and (not after or before.stresses.keys != after.stresses.keys)
        if is_renamed and any(key.startswith(_OF_A_STRESS) for key in self.record.settings):
            self.notice = (
                "The stresses are no longer the same, so what you chose for them may not carry "
                "over. Look over the Model and Answer steps again."
            )

    def step_button(self, step: str) -> Widget:
        """A step's button at the top."""
        label, look = f"{STEPS.index(step) + 1}. {step}", "chosen" if step == self.step else ""
        return self.ui.button("step", label, partial(self.go_to, step), f"step {look}")

    def next_button(self, step: str) -> Widget:
        """The button at the foot of a step. It also scrolls back to the top."""

        def go_on() -> None:
            self.go_to(step)
            self.step_button(step).focus()

        return self.ui.button("next", f"Next: {step}", go_on, "primary next")

    def obstacle(self, error: Unsettled) -> Widget:
        """Why there is no answer, and the way to the step that can settle it."""
        ui = self.ui
        said = [ui.html("stuck", "<b>No answer yet.</b>"), ui.text("stuck because", str(error))]
        if error.step != self.step:
            said.append(ui.button("settle", f"Go to {error.step}", partial(self.go_to, error.step)))
        return ui.column("obstacle", *said, look="card asks")
