"""The form of doubt about the planning values. It gives the truths that a plan must serve."""

from collections.abc import Hashable, Mapping
from typing import Any

from ...base.plain import capitalised
from ...models.life_model import LifeModel
from ...models.relations import Quadratic
from ...planning.truths import Truths
from ...plots.style import titled
from ...reporting.parts import amount, exact, number
from ..common.form import Form, as_given
from .settings import OPTIONS
from .slopes import Slope
from .stresses import raised
from .values import ValuesForm

_CENTRAL = "Your central guess"


class DoubtForm(Form):
    """Each value that is typed adds one truth, which differs from the guess in that alone."""

    def __init__(self, settings: Mapping[str, str], values: ValuesForm) -> None:
        super().__init__(settings)
        self._values = values
        self._slopes: dict[str, dict[str, float]] = {}  # by the name of the truth
        self._life_ratios: dict[str, float] = {}
        self._known_at: dict[str | None, Any] = dict(values.known_at)
        self.is_posterior = values.source.posterior is not None and (
            self.pick("posterior", "Plan for", OPTIONS["posterior"]) == "whole"
        )
        if self.is_posterior:
            return
        for slope in self._lone_slopes():
            self.group = f"doubt {slope.stress.suffix}"
            self._ask_range(slope)
        self.group = "life"
        self._ask_life_ratio()
        if self._slopes and values.source.model is not None:
            for stress in raised(values.stresses):
                level = stress.ask(self, "known_at", "Life is best known at {}", "the highest")
                self._known_at[stress.name] = level

    @property
    def is_used(self) -> bool:
        """True if there is more than one truth."""
        return self.is_posterior or bool(self._slopes or self._life_ratios)

    def _lone_slopes(self) -> list[Slope]:
        """Beside a square or a product, a slope has no meaning of its own to doubt."""
        model = self._values.source.model
        interacting = {name for pair in (model.interactions if model else []) for name in pair}
        return [
            Slope.of(stress)
            for stress in raised(self._values.stresses)
            if stress.name not in interacting and not isinstance(stress.relation, Quadratic)
        ]

    def _ask_range(self, slope: Slope) -> None:
        term, model = slope.term, self._values.model
        title = f"{term.title} for {slope.stress.name}" if slope.stress.suffix else term.title
        guess = None if model is None else float(term.convert(model.params[slope.parameter]))
        for end, side, sign in ("lowest", "below", -1), ("highest", "above", 1):
            key = slope.stress.key(f"{slope.field}_{end}")
            label = titled(f"{capitalised(end)} plausible {title}", term.unit)
            hint = "no doubt" if guess is None else f"your guess is {number(guess)}"
            value = slope.ask(self, key, label, if_blank=hint)
            if value is None or guess is None:
                continue
            if sign * (value - guess) < 0:
                self.object_to(key, f"type a number {side} your guess of {number(guess, 4)}.")
            elif value != guess:
                name = capitalised(f"{title} {amount(exact(value), term.unit)}")
                self._slopes[name] = {slope.parameter: term.convert(value)}

    def _ask_life_ratio(self) -> None:
        label = "All lives may be off by a factor of"
        if ratio := self.number("life_doubt", label, if_blank="no doubt", above=1):
            self._life_ratios[f"Lives {exact(ratio)} times shorter"] = 1 / ratio
            self._life_ratios[f"Lives {exact(ratio)} times longer"] = ratio

    def truths(self, model: LifeModel, hottest: Mapping[str | None, Any]) -> Any:
        """What to plan for. `hottest` has every stress at its highest, and each factor's level."""
        if self.is_posterior:
            return self._values.source.posterior
        if not self.is_used:
            return model
        typed = {name: level for name, level in self._known_at.items() if level is not None}
        pivot = as_given({**hottest, **typed})
        named: dict[Hashable, LifeModel] = {_CENTRAL: model}
        for name, slopes in self._slopes.items():
            named[name] = model.varied(pivot, slopes)
        for name, ratio in self._life_ratios.items():
            named[name] = model.varied(pivot, {}, ratio)
        return Truths(named, central=model)
