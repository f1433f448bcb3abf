"""Turn the levels of stress that headers give into numbers, or ask what they mean."""

from ..questions import Choice, choice, refuse
from ..state import Reading
from .header_numbers import as_numbers
from .headings import Level

Written = dict[int, list[Level]]  # by the position of each column of values that was aged

OWN_LEVELS = Choice(
    "the columns had different stresses",
    needs="stress",
    hint="the list of the levels, with one for each column of values",
)
ALIKE = choice("they had no stress of their own", stress=False)


def shared_units(found: Written) -> list[str]:
    """The units in which every column has a level."""
    units = [[level.unit for level in own] for own in found.values()]
    return [unit for unit in next(iter(units), []) if all(unit in own for own in units)]


def in_unit(reading: Reading, found: Written, unit: str) -> list[float | None]:
    """For each column of values, the first level that has this unit. Unaged is None."""
    figures = [next(each.figures for each in own if each.unit == unit) for own in found.values()]
    levels = dict(zip(found, as_numbers(reading, figures), strict=True))
    return [levels.get(at) for at in range(len(reading.measured))]


def require_plain(
    reading: Reading, texts: dict[int, str], found: Written, shared: list[str]
) -> None:
    """Each text must give one plain level of each stress, and no other."""
    for at, own in found.items():
        if not all(level.figures for level in own):
            refuse(f"{texts[at]!r:.60} gives no single plain level of stress.", OWN_LEVELS, ALIKE)
    first = in_unit(reading, found, shared[0])
    for at, own in found.items():
        if sorted(level.unit for level in own) != sorted(set(shared)):
            label = f"only the first number in {shared[0]} is a stress"
            refuse(
                f"{texts[at]!r:.60} holds two numbers in one unit, or one in a unit that other "
                "columns lack.",
                OWN_LEVELS,
                choice(label, stress=first, stress_unit=shared[0]),
            )
    for unit in shared:
        hyphened = [at for at, own in found.items() if _is_hyphened(own, unit)]
        if 0 < len(hyphened) < len(found):
            plus = in_unit(reading, found, unit)
            minus = [-level if level and at in hyphened else level for at, level in enumerate(plus)]
            signs = [
                choice("it is a minus", stress=minus, stress_unit=unit),
                choice("it is only a hyphen", stress=plus, stress_unit=unit),
            ]
            text = f"The dash in {texts[hyphened[0]]!r:.60} may be a minus."
            refuse(text, *(signs if len(shared) == 1 else []), OWN_LEVELS)


def _is_hyphened(levels: list[Level], unit: str) -> bool:
    return any(level.after_hyphen for level in levels if level.unit == unit)
