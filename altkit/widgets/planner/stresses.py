"""The stresses of the planning values, as the forms ask about them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...models.life_model import LifeModel
from ...models.relations import Factor, Relation
from ...models.wording import StressUnit, unit_of
from ...plots.style import titled
from ..common.form import Form, as_given, key_of


class Stress(NamedTuple):
    """One stress or factor. Its `suffix` tells its fields from those of the others."""

    name: str | None  # in the model
    suffix: str
    relation: Relation
    unit: str

    @property
    def is_factor(self) -> bool:
        """True for a category, which a test cannot raise."""
        return isinstance(self.relation, Factor)

    def key(self, field: str) -> str:
        """The key of one of its fields, such as "use" or "use/temp"."""
        return key_of(field, self.suffix) if self.suffix else field

    def label(self, pattern: str) -> str:
        """A label with the stress's name in place of {}, and with its unit."""
        return titled(pattern.format(self.name or "stress"), self.unit)

    def ask(self, form: Form, field: str, pattern: str, if_blank: str = "") -> Any:
        """A level of this stress, within the range of its relation."""
        least, greatest = self.relation.least, self.relation.greatest
        key, label = self.key(field), self.label(pattern)
        return form.number(key, label, if_blank=if_blank, above=least, below=greatest)


def stresses_of(model: LifeModel, unit: StressUnit) -> list[Stress]:
    """A model's stresses and factors. If only one is no factor, its keys have no suffix."""
    named = model.spec.predictor.named
    is_lone = sum(not isinstance(relation, Factor) for _, relation in named) == 1
    stresses = []
    for name, relation in named:
        if isinstance(relation, Factor):
            stresses.append(Stress(name, name or "level", relation, ""))
        else:
            suffix = "" if is_lone else name or ""
            stresses.append(Stress(name, suffix, relation, unit_of(unit, name)))
    return stresses


def raised(stresses: Sequence[Stress]) -> list[Stress]:
    """The stresses that a test can raise: all but the factors."""
    return [stress for stress in stresses if not stress.is_factor]


def levels_of(stress: Stress) -> dict[str, str]:
    """The options for a factor's level. There is no default, since no level is the obvious one."""
    assert isinstance(stress.relation, Factor)
    return {"": "Choose…"} | {level: level for level in stress.relation.levels}


def ask_use(form: Form, stresses: Sequence[Stress]) -> dict[str | None, Any]:
    """Each stress in use, and each factor's level, by name."""
    use = {}
    for stress in stresses:
        if stress.is_factor:
            label = f"Plan for {stress.name or 'level'}"
            use[stress.name] = form.pick(stress.key("use"), label, levels_of(stress))
        else:
            use[stress.name] = stress.ask(form, "use", "Use {}")
    return use


def units_given(stresses: Sequence[Stress]) -> StressUnit:
    """The stresses' units, as the library takes them."""
    return as_given({stress.name: stress.unit for stress in stresses}) or ""
