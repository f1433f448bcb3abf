"""A stress's slope as engineers know it: an activation energy, a power, or a slope per unit."""

from typing import Any, NamedTuple

from ...models.relations import Arrhenius, Power
from ...reporting.terms import Term
from ..common.form import Form
from .stresses import Stress


class Slope(NamedTuple):
    """The slope of one stress. Its fields' keys start with `field`."""

    stress: Stress
    field: str
    term: Term  # whose `convert` goes both ways, since a power is minus the slope

    @classmethod
    def of(cls, stress: Stress) -> "Slope":
        """For a stress whose relation is straight, and which interacts with no other."""
        if isinstance(stress.relation, Arrhenius):
            return cls(stress, "energy", Term("activation energy", "eV"))
        if isinstance(stress.relation, Power):
            return cls(stress, "power", Term("power", convert=lambda value: -value))
        unit = f"per {stress.unit}" if stress.unit and stress.relation.title == "linear" else ""
        return cls(stress, "slope", Term("slope of ln life", unit))

    @property
    def parameter(self) -> str:
        """Its name in the model."""
        return self.stress.relation.slope_names(self.stress.name)[0]

    def ask(self, form: Form, key: str, label: str, if_blank: str = "") -> Any:
        """A value in the engineer's terms. An activation energy and a power are both positive."""
        if self.field == "slope":
            return form.number(key, label, if_blank=if_blank)
        value = form.number(key, label, if_blank=if_blank, above=0)
        if self.field == "energy":
            form.question_energy(key, value)
        return value
