"""What the forms that ask a question share. Nothing in them changes the fit."""

import itertools
from collections.abc import Mapping
from typing import Any

from ....base import labels
from ....base.errors import AltError
from ....base.plain import plain
from ....fitting.levels import levels_of
from ....models.histories import Cycle, Steps
from ....models.relations import Factor
from ....plots.style import titled
from ...common.form import Form, as_given, fraction, key_of
from .model import ModelForm

RARE = "More settings"  # a group of fields
QUANTILE = {"quantile": "Life by which some fail"}
METHODS = {"adjusted": "Adjusted (recommended)", "likelihood": "Likelihood ratio", "wald": "Wald"}
_SIDES = {"two-sided": "Lower and upper", "lower": "Lower only", "upper": "Upper only"}
_USES = {"steady": "Steady", "cycle": "A cycle that repeats", "steps": "Steps; the last one stays"}


class QuestionForm(Form):
    """`use` is the use stress, once its fields are right.

    `question` waits for all the fields. It can be `put_to` a fit, or written as `code`.
    """

    def __init__(self, settings: Mapping[str, str], model: ModelForm) -> None:
        super().__init__(settings)
        self._model, self._time_unit = model, model.data.time_unit
        self.question: Any = None
        self.requirement: float | None = None
        self.designed_out: list[Any] = []  # failure modes

        self.group = "In use"
        uses = {name: self._use(name) for name in model.relations}
        self.use = None if self.problem else as_given(uses)

    def ask_fraction(self) -> float:
        """The fraction failed whose time is wanted."""
        percent = self.number("percent", "Percent failed", 10, above=0, below=100)
        return percent and fraction(percent)

    def ask_time(self) -> float:
        """The time at which a fraction is wanted."""
        return self.number("time", titled("At time", self._time_unit), above=0)

    def ask_bounds(self) -> tuple[float, str]:
        """Alpha, and the side."""
        confidence = self.number("confidence", "Confidence (%)", 95, above=50, below=100)
        alpha = confidence and round(1 - fraction(confidence), 12)
        return alpha, self.pick("side", "Bounds", _SIDES)

    def ask_required_life(self) -> float | None:
        """The least life that will do, if there is one."""
        label = titled("Required life", self._time_unit)
        return self.number("required life", label, if_blank="none", above=0)

    def ask_method(self, methods: Mapping[str, str]) -> str:
        """The method of the bounds."""
        self.group = RARE
        return self.pick("method", "Method of the bounds", methods)

    def _use(self, name: str | None) -> Any:
        """One stress in use: a factor's level, a number, or a history."""
        model, key, data = self._model, key_of("use", name), self._model.data
        given = data.use_stress.get(name) if isinstance(data.use_stress, dict) else data.use_stress
        what = "Use stress" if name is None else f"Use {name}"
        if isinstance(model.relations[name], Factor):
            levels = {each: each for each in map(labels.label, levels_of(model.stresses, name))}
            return self.pick(key_of(key, "level"), what, {"": "Choose…"} | levels)
        kind = self.pick(key_of(key, "kind"), f"{what} is", _USES)
        if kind == "steady":
            return self.number(key, titled(what, model.unit(name)), given)
        return self._varying(key, titled(f"{what}: levels", model.unit(name)), kind == "cycle")

    def _varying(self, key: str, label: str, repeats: bool) -> Steps | Cycle | None:
        levels = self.numbers(key_of(key, "levels"), label, "70 25")
        key = key_of(key, "durations")
        but = "" if repeats else " but the last"
        label = titled(f"Time at each{but}", self._time_unit)
        durations = self.numbers(key, label, "8 16" if repeats else "500")
        wanted = len(levels) if repeats else len(levels) - 1
        if not levels or not durations:
            return None
        if len(durations) != wanted or min(durations) <= 0:
            self.object_to(key, f"type a time above 0 for each level{but}: {wanted} in all.")
            return None
        ends = list(itertools.accumulate(durations))
        try:
            return Cycle(Steps(levels, ends[:-1]), ends[-1]) if repeats else Steps(levels, ends)
        except AltError as error:
            self.object_to(key, plain(error))
            return None
