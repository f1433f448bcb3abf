"""The form of the planning values: those that are typed, and any units that a model lacks."""

from collections.abc import Mapping
from typing import Any

from ...base import units
from ...base.errors import AltError
from ...base.plain import plain
from ...models.life_model import LifeModel
from ...models.relations import Arrhenius
from ...planning.units import Units
from ...plots.style import titled
from ...reporting.findings import noting
from ..common.form import Form, as_given
from .settings import OPTIONS, RELATIONS, SECOND
from .slopes import Slope
from .source import Source
from .stresses import Stress, units_given


class ValuesForm(Form):
    """The `stresses` and `units` are always known. The `model` is None while there is a problem.

    Typed values rest on one fraction failed, with every stress high. Each stress then adds its
    slope, or a second fraction with that stress alone lowered.
    """

    def __init__(self, settings: Mapping[str, str], source: Source) -> None:
        super().__init__(settings)
        self.source, self.model = source, source.model
        self.warnings: list[str] = []
        self.known_at: dict[str | None, Any] = {}  # the typed stresses of that one fraction
        self.group = "life"
        if source.model is None:
            self._ask_for_model()
        else:
            self.time_unit = source.units.time or self._ask_time_unit()
            self.stresses = [self._with_unit(stress) for stress in source.stresses]

    @property
    def units(self) -> Units:
        """The units of time and of each stress."""
        return Units(self.time_unit, units_given(self.stresses))

    def _ask_time_unit(self) -> str:
        return self.text("time_unit", "Unit of time", hint="such as h or cycles")

    def _with_unit(self, stress: Stress) -> Stress:
        """A unit that came with the model is not asked for: a new label would convert nothing."""
        if stress.unit or stress.is_factor:
            return stress
        label = stress.label("Unit of {}")
        return stress._replace(unit=self.text(stress.key("stress_unit"), label, hint="such as V"))

    def _ask_for_model(self) -> None:
        distribution = self.pick("distribution", "Distribution", OPTIONS["distribution"])
        sigma = None
        if distribution != "exponential":
            sigma = self.number("sigma", "Sigma (1 / shape)", above=0)
        self.time_unit = self._ask_time_unit()
        is_pair = self.pick("stresses", "Stresses", OPTIONS["stresses"]) == "2"

        self.stresses = []
        slopes: dict[str, float] = {}
        for suffix in ["", SECOND] if is_pair else [""]:
            self.group = f"stress {suffix}"
            self.stresses.append(self._ask_stress(suffix, is_named=is_pair))
            slopes |= self._ask_slope(self.stresses[-1])

        self.group = "fractions"
        time = self.number("time", titled("Time for the fractions", self.time_unit), above=0)
        lowered = [each for each in self.stresses if Slope.of(each).parameter not in slopes]
        fractions = self._ask_two() if lowered and not is_pair else self._ask_fractions(lowered)
        if self.problem:
            return
        relation = as_given({stress.name: stress.relation for stress in self.stresses})
        try:
            with noting() as warnings:
                self.model = LifeModel.from_probabilities(
                    distribution,
                    relation,
                    time=time,
                    probabilities=fractions,
                    sigma=sigma,
                    fixed=slopes,
                )
            self.warnings = [plain(each) for each in warnings]
        except AltError as error:
            self.object_to("high_failed", plain(error))

    def _ask_stress(self, suffix: str, *, is_named: bool) -> Stress:
        stress = Stress(None, suffix, RELATIONS["linear"], "")
        if is_named:
            key = stress.key("name")
            name = self.text(key, f"Name of the {'second' if suffix else 'first'} stress")
            if not name or name.casefold() in [str(each.name).casefold() for each in self.stresses]:
                self.object_to(key, "give each stress a name of its own.")
                name = "second stress" if suffix else "first stress"
            stress = stress._replace(name=name)
        relation = RELATIONS[self.pick(stress.key("relation"), "Relation", OPTIONS["relation"])]
        unit = units.usual(relation.unit) if isinstance(relation, Arrhenius) else ""
        return self._with_unit(stress._replace(relation=relation, unit=unit))

    def _ask_slope(self, stress: Stress) -> dict[str, float]:
        """The slope by its name in the model, or nothing if two fractions are to give it."""
        slope = Slope.of(stress)
        options = OPTIONS["effect"] | {"slope": f"Its {slope.term.title}"}
        if self.pick(stress.key("effect"), "Its effect is given by", options) == "fractions":
            return {}
        value = slope.ask(self, stress.key(slope.field), slope.term.label)
        return {slope.parameter: value and slope.term.convert(value)}

    def _ask_fraction(self, key: str, label: str) -> Any:
        return self.number(key, label, above=0, below=1)

    def _ask_two(self) -> list[tuple[Any, float]]:
        """The fractions failed at two levels of a lone stress."""
        (stress,), fractions = self.stresses, []
        self.group = "two fractions"
        for number, key in enumerate(["low", "high"], 1):
            fraction = self._ask_fraction(f"{key}_failed", f"Fraction failed {number}")
            fractions.append((stress.ask(self, key, f"Stress {number}"), fraction))
        (low, _), (high, _) = fractions
        if low is not None and low == high:
            self.object_to("high", "type a stress other than Stress 1.")
        self.known_at = {None: high}
        return fractions

    def _ask_fractions(self, lowered: list[Stress]) -> list[tuple[Any, float]]:
        """The fraction failed with every stress high, and one more for each that is `lowered`."""
        fraction = self._ask_fraction("high_failed", "Fraction failed")
        self.known_at = {each.name: each.ask(self, "high", "At {}") for each in self.stresses}
        fractions = [(as_given(self.known_at), fraction)]
        for stress in lowered:
            self.group = f"fractions {stress.suffix}"
            level = stress.ask(self, "low", "A lower {}")
            fraction = self._ask_fraction(stress.key("low_failed"), "Fraction failed there")
            if level is not None and level == self.known_at[stress.name]:
                self.object_to(stress.key("low"), f"type another {stress.name}.")
            fractions.append((self.known_at | {stress.name: level}, fraction))
        return fractions
