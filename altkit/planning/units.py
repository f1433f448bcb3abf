"""The units of measure in which a plan is written out."""

from collections.abc import Mapping
from typing import NamedTuple

from ..base import units
from ..base.errors import AltError
from ..models.life_model import LifeModel
from ..models.relations import Arrhenius
from ..models.wording import StressUnit, unit_of


class Units(NamedTuple):
    """Labels for time and for stress. One that is not known is empty."""

    time: str = ""
    stress: StressUnit = ""


def units_of(
    source: object, model: LifeModel, time_unit: str = "", stress_unit: StressUnit = ""
) -> Units:
    """The units that are given, or else those of the data behind `source`, such as a fit.

    A temperature with no other unit has that of its relation in `model`.
    """
    predictor, data = model.spec.predictor, getattr(source, "data", None)
    texts = stress_unit.values() if isinstance(stress_unit, Mapping) else [stress_unit]
    if not all(isinstance(text, str) for text in [time_unit, *texts]):
        raise AltError('time_unit and stress_unit must be text, such as "h" and "V".')
    names = predictor.names or ()
    by_name = isinstance(stress_unit, Mapping)
    if (by_name and not set(stress_unit) <= set(names)) or (
        not by_name and stress_unit and len(names) > 1
    ):
        form = f"a dict by the names {list(names)}" if names else 'text, such as "V"'
        raise AltError(f"For this model, stress_unit must be {form}.")

    found = {}
    for name, relation in predictor.named:
        unit = unit_of(stress_unit, name) or unit_of(getattr(data, "stress_unit", ""), name)
        if isinstance(relation.root, Arrhenius):
            own = units.usual(relation.root.unit)
            if units.temperature_scale(unit_of(stress_unit, name)) not in (
                None,
                relation.root.unit,
            ):
                raise AltError(f"The model's temperatures are in {own}, but stress_unit is {unit}.")
            unit = unit or own
        found[name or ""] = unit
    time = time_unit or getattr(data, "time_unit", "")
    return Units(time, found if names else found.get("", ""))
