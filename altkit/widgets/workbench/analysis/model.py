"""What the forms that choose a model share: how each stress acts, and what is known of that."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from ....base import labels, units
from ....base.plain import capitalised
from ....fitting.levels import levels_of
from ....models.predictor import LinearPredictor
from ....models.relations import Arrhenius, Eyring, Factor, Linear, Power, Quadratic, Relation
from ....models.stresses import Stresses
from ....models.wording import unit_of
from ....reporting.parts import Part, amount
from ....reporting.terms import Term
from ...common.form import Form, key_of
from .knowledge import Knowledge

LEAVE_OUT, INTERACTIONS = "Leave out a level", "Interactions"  # groups of fields
_NONE, _MOST_LEVELS = "none", 30
_SLOPES = {Arrhenius: "energy", Eyring: "energy", Power: "power", Linear: "slope"}


class ModelForm(Form):
    """`model` is what the fields say, if there is no problem. It has a `fit` and a `code`.

    `relations` has one relation for each stress that acts on any mode, and `knowledge` what is
    known of each mode's parameters. A model with no failure modes is that of the mode None.
    """

    model: Any
    advice: str  # for the top of the step
    rarely: str  # the title of the fields that are folded away

    def __init__(self, settings: Mapping[str, str], data: Any, stresses: Stresses) -> None:
        super().__init__(settings)
        self.data, self.stresses = data, stresses
        self.relations: dict[str | None, Relation] = {}
        self.knowledge: dict[Any, Knowledge] = {}
        self.level_keys: dict[str | None, list[str]] = {}  # of each stress's ticks, in order

    def unit(self, stress: str | None) -> str:
        """A stress's unit, in its usual spelling."""
        unit = unit_of(self.data.stress_unit, stress)
        return units.usual(unit) or unit

    def in_brief(self, fit: Any) -> Sequence[Part]:
        """The fitted model, with no bounds."""
        raise NotImplementedError

    def ask_relations(self, mode: Any = None) -> dict[str | None, Relation]:
        """The relation of each stress that has one."""
        chosen = {name: self._relation(mode, name) for name in self.stresses.keys}
        relations = {name: each for name, each in chosen.items() if each is not None}
        for name, relation in relations.items():
            if not isinstance(self.relations.get(name), Factor):  # which limits the use stress
                self.relations[name] = relation
        return relations

    def ask_interactions(self, relations: Mapping, mode: Any = None) -> list[tuple[str, str]]:
        """The pairs of stresses that interact."""
        return [
            (str(a), str(b))
            for a, b in itertools.combinations(relations, 2)
            if self.tick(key_of("interaction", mode, a, b), f"The effect of {a} changes with {b}")
        ]

    def ask_slopes(
        self, predictor: LinearPredictor, terms: Mapping[str, Term], mode: Any = None
    ) -> None:
        """Ask what is known of each slope that has a meaning by itself.

        Each key says what the number means, so that it never passes to another relation.
        """
        interacting = {name for pair in predictor.given_interactions for name in pair}
        for stress, relation in predictor.named:
            if isinstance(relation, Factor | Quadratic) or stress in interacting:
                continue
            (name,) = relation.slope_names(stress)
            key = key_of("known", mode, stress, _SLOPES[type(relation)])
            self.knowledge[mode].ask(name, key, terms[name], falls=isinstance(relation, Linear))

    def ask_levels(self, name: str | None) -> dict[Any, str]:
        """The levels of one stress that are to be left out, with their words."""
        levels, ticked = levels_of(self.stresses, name), {}
        for level in levels if 1 < len(levels) <= _MOST_LEVELS else []:
            key = key_of("leave out", name, labels.label(level))
            words = level if isinstance(level, str) else amount(f"{level:.10g}", self.unit(name))
            words = words if name is None else f"{name} {words}"
            self.level_keys.setdefault(name, []).append(key)
            if self.tick(key, words):
                ticked[level] = words
        return ticked

    def _relation(self, mode: Any, name: str | None) -> Relation | None:
        stresses = self.stresses
        offered = {"factor": Factor()} if name in stresses.in_text else _suited(self.unit(name))
        titles = {key: _title(relation) for key, relation in offered.items()}
        default = next(iter(offered))
        if name not in stresses.in_text and not units.usual(self.unit(name)):
            titles, default = {"": "Choose…"} | titles, ""  # only the user knows the physics
        is_one_level = stresses.levels is not None and not stresses.codes.any()
        if mode is not None:
            titles[_NONE] = "None: it does not act on this mode"
        elif is_one_level and len(stresses.keys) == 1:
            titles[_NONE], default = "None: life as tested", _NONE
        shared = self.settings.get(key_of("relation", None, name), "")
        label = f"How life depends on {name or 'the stress'}"
        default = shared if shared in titles else default
        chosen = self.pick(key_of("relation", mode, name), label, titles, default)
        return None if chosen in ("", _NONE) else offered[chosen]


def _suited(unit: str) -> dict[str, Relation]:
    """The relations that suit a unit, the usual one first. Their keys are what is saved."""
    known = units.temperature_scale(unit)
    if known:
        scales = [known]
    elif units.usual(unit):  # such as volts
        scales = []
    else:  # with no unit to go by, it may be a temperature on any scale
        scales = ["C", "K", "F"]
    thermal = {f"{kind.__name__} {s}": kind(s) for kind in (Arrhenius, Eyring) for s in scales}
    others: dict[str, Relation] = {"inverse power": Power(), "linear": Linear()}
    straight = {**thermal, **others} if known else {**others, **thermal}
    curved = {f"quadratic {key}": Quadratic(each) for key, each in straight.items()}
    return {**straight, "factor": Factor(), **curved}


def _title(relation: Relation) -> str:
    if isinstance(relation, Factor):
        return "Factor: a life for each level"
    scale = getattr(relation.root, "unit", "")
    return capitalised(relation.title) + (scale and f", in {units.usual(scale)}")
