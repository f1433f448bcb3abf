"""The planner: a desk, the loop that redraws it after each click, and its face for code."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self

import ipywidgets

from ...base.errors import AltError, warn
from ...base.plain import plain
from ...base.progress import task
from ...fitting.priors.results import Posterior
from ...fitting.results import LifeFit
from ...models.life_model import LifeModel
from ...planning.shortlist import Shortlist
from ...planning.simulation import Simulation
from ...saving import Tool
from ..common.desk import framed
from ..parts import CRASHED, show_with_hint
from . import screen, state
from .desk import OUT_OF_DATE, Desk
from .outcome import Outcome
from .settings import DEMONSTRATION, ESTIMATE, of_last_test
from .source import Source


class Control:
    """One setting, for code. Its `value` is its text, and to set that is to type it."""

    def __init__(self, desk: Desk, name: str, change: Callable[[str, str], None]) -> None:
        self._desk, self._name, self._change = desk, name, change

    @property
    def value(self) -> str:
        """The text of the field, or the choice in the list."""
        return self._desk.settings[self._name]

    @value.setter
    def value(self, text: str) -> None:
        self._change(self._name, text)

    @property
    def disabled(self) -> bool:
        """True if the other settings leave this one with no effect, and so with no field."""
        asked = {"kind", "part", *(key for form in self._desk.forms for key in form.fields)}
        return self._name not in asked

    def __repr__(self) -> str:
        return f"<setting with the value {self.value!r}>"


class Planner:
    """Find the best constant, step and ramp plans within a laboratory's limits, with no code.

    It also plans a demonstration test, and writes the schedule of either. The planning values are
    those of `fit`: a fit, a posterior or a model. Without one they are typed in.
    `controls` holds the settings by name, and `find`, `check` and `compare` press the buttons.
    `settings` gives some of those their starting text, as in `{"use": "55", "p": "0.01"}`.
    """

    def __init__(
        self,
        fit: LifeFit | Posterior | LifeModel | None = None,
        *,
        settings: Mapping[str, str] | None = None,
    ) -> None:
        self._build(Source.of(fit))
        self._desk.update(of_last_test(fit, self._desk.source))
        self._desk.update({} if settings is None else settings)
        self.find()

    def _build(self, source: Source, tell: Callable[[dict[str, str]], None] | None = None) -> None:
        self._desk, self._tell = Desk(source, self._act), tell
        self._desk.has_files = tell is None
        self._bar, self._body = ipywidgets.Box(), ipywidgets.VBox()
        parts = self._body, self._bar
        self.widget = framed(*parts) if tell is None else ipywidgets.VBox(parts)

    @classmethod
    def within(
        cls, source: Source, settings: Mapping[str, str], tell: Callable[[dict[str, str]], None]
    ) -> Self:
        """Internal: a planner within another tool, which it will `tell` of all that is typed."""
        planner = cls.__new__(cls)
        planner._build(source, tell)
        planner._desk.update(settings)
        planner.find()
        return planner

    def follow(self, settings: Mapping[str, str]) -> None:
        """Internal: show the settings that the other tool holds, as after its Undo."""
        before = self._desk.settings
        self._desk.update(settings)
        if self._desk.settings != before:
            self._draw()

    def saved(self) -> Tool:
        """Internal: what `alt.save` stores."""
        return state.as_tool(self._desk)

    @classmethod
    def restored(cls, saved: Mapping[str, Any]) -> Self:
        """Internal: the inverse of `saved`. The last search and its check are run again."""
        planner = cls.__new__(cls)
        planner._build(Source.of(None))
        if difference := state.take_up(planner._desk, saved):
            warn(difference)
        planner._draw()
        return planner

    @property
    def controls(self) -> dict[str, Control]:
        """Each setting by its name. Set its `value` to some text, as if that were typed."""
        return {name: Control(self._desk, name, self._type) for name in self._desk.settings}

    @property
    def kind(self) -> Control:
        """The chosen plan. Its `value` is "Constant", "Step" or "Ramp"."""
        return self.controls["kind"]

    @property
    def result(self) -> Shortlist | None:
        """The last search's `model` and `target`, and its `plans` and `units` by kind, or None."""
        search = self._desk.search
        return None if search is None else search.plans.result

    @property
    def simulation(self) -> Simulation | None:
        """The last check of those plans, or None."""
        search = self._desk.search
        if search is None or search.checked is None or self.result is None:
            return None
        return search.simulation(search.checked).result

    @property
    def text(self) -> str:
        """What the part on view says, as plain text and without its tables."""
        is_stale = self._desk.is_stale and self._desk.settings["part"] == ESTIMATE
        texts = [outcome.text for outcome in self._outcomes()]
        return "\n\n".join([OUT_OF_DATE, *texts] if is_stale else texts)

    def find(self) -> None:
        """Find the best plan of each kind for the settings as they stand."""
        self._press(self._desk.find)

    def check(self) -> None:
        """Simulate the chosen kind of plan, after a new search if the settings have changed."""
        self._press(self._desk.check)

    def compare(self) -> None:
        """Find what the chosen kind of plan loses under each truth, if there is any doubt."""
        self._press(self._desk.compare)

    def _outcomes(self) -> list[Outcome]:
        desk, search = self._desk, self._desk.search
        if desk.settings["part"] == DEMONSTRATION:
            return [desk.forms.demonstration.outcome()]
        if search is None:
            return []
        outcomes = [search.plans]
        if search.plans.result is not None and search.checked is not None:
            outcomes.append(search.simulation(search.checked))
        if search.plans.result is not None and search.compared is not None:
            outcomes.append(search.losses(search.compared))
        return outcomes

    def _type(self, name: str, text: str) -> None:
        self._press(partial(self._desk.set, name, text))

    def _act(self, action: Callable[[], None]) -> None:
        """Do what was asked on the screen, where an error becomes a notice."""

        def noticed() -> None:
            try:
                action()
            except AltError as error:
                self._desk.notice = plain(error)

        self._press(noticed)

    def _press(self, action: Callable[[], None]) -> None:
        """Do what was asked, and show the outcome."""
        desk, before = self._desk, self._desk.settings
        desk.clear_messages()
        with task("Working", place=self._show_bar):
            action()
            self._draw()
        self._bar.children = ()
        changes = {name: text for name, text in desk.settings.items() if before.get(name) != text}
        if changes and self._tell is not None:
            self._tell(changes)

    def _draw(self) -> None:
        desk = self._desk
        try:
            with desk.ui.drawing():
                self._body.children = screen.show(desk)
        except BaseException:  # a bug: take down the old numbers, and leave what was typed
            desk.search, desk.notice, desk.view = None, CRASHED, {}
            desk.set("part", ESTIMATE)
            with desk.ui.drawing():
                self._body.children = screen.show(desk)
            raise

    def _show_bar(self, bar: ipywidgets.Widget) -> None:
        self._bar.children = (bar,)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        bundle = {**self.widget._repr_mimebundle_(**options), "text/plain": self.text}
        if pictures := [outcome.png for outcome in self._outcomes() if outcome.png]:
            bundle["image/png"] = pictures[0]
        return bundle

    def _ipython_display_(self) -> None:
        show_with_hint(self._repr_mimebundle_())
