"""The units of measure in which a plan is written out. They are labels, and convert nothing."""

from collections.abc import Mapping
from typing import NamedTuple

from ..base import units
from ..base.errors import AltError, warn
from ..base.summary import listed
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

    `source` may also be a list or a dict of fits, or of `Units`. All must agree.
    A temperature with no other unit has that of its relation in `model`.
    """
    given, behind = _checked(model, time_unit, stress_unit), _behind(source)
    found = {}
    for name, relation in model.spec.predictor.named:
        unit, own = unit_of(given.stress, name), ""
        if isinstance(relation.root, Arrhenius):
            own = units.usual(relation.root.unit)
            if units.temperature_scale(unit) not in (None, relation.root.unit):
                raise AltError(f"The model's temperatures are in {own}, but stress_unit is {unit}.")
        of_data = [unit_of(each.stress, name) for each in behind]
        found[name or ""] = _agreed(name or "the stress", unit, *of_data) or own
    time = _agreed("time", given.time, *(each.time for each in behind))
    return Units(time, found if model.spec.predictor.names else found.get("", ""))


def _agreed(what: str, given: str, *of_data: str) -> str:
    """The first of these units that is not empty.

    Another spelling of it will do, and another unit is refused. A spelling that is not recognised
    could be either, and brings a warning.
    """
    named = list(dict.fromkeys(unit for unit in (given, *of_data) if unit))
    recognised = [unit for unit in named if units.usual(unit)]
    for other in recognised[1:]:
        if units.usual(other) == units.usual(recognised[0]):
            continue
        if recognised[0] == given:
            raise AltError(
                f"The data have {what} in {other}, but the unit given is {given}. A unit is a "
                f"label, and converts nothing. Give every number in {other}, or convert the data."
            )
        raise AltError(
            f"Some of the data have {what} in {recognised[0]}, and some in {other}. A unit is a "
            "label, and converts nothing. Convert the data to one unit."
        )
    if len(named) > 1 and recognised != named:
        warn(
            f"The unit of {what} is written as {listed(named)}. These were taken as one unit, "
            "and nothing was converted. If they differ, convert the data to one unit."
        )
    return named[0] if named else ""


def _behind(source: object) -> list[Units]:
    """The units of the data behind each fit in `source`. A model alone has no data."""
    if isinstance(source, Mapping):
        source = list(source.values())
    found = []
    for each in source if isinstance(source, list | tuple) else [source]:
        if isinstance(each, Units):
            found.append(each)
        elif hasattr(each, "data"):
            found.append(Units(each.data.time_unit, each.data.stress_unit))
    return found


def _checked(model: LifeModel, time_unit: str, stress_unit: StressUnit) -> Units:
    texts = stress_unit.values() if isinstance(stress_unit, Mapping) else [stress_unit]
    if not all(isinstance(text, str) for text in [time_unit, *texts]):
        raise AltError('time_unit and stress_unit must be text, such as "h" and "V".')
    names = model.spec.predictor.names or ()
    if isinstance(stress_unit, Mapping):
        fits_model = set(stress_unit) <= set(names)
    else:
        fits_model = not stress_unit or len(names) <= 1
    if not fits_model:
        form = f"a dict by the names {list(names)}" if names else 'text, such as "V"'
        raise AltError(f"For this model, stress_unit must be {form}.")
    return Units(time_unit, stress_unit)
