"""The form that chooses a model, and the calls that it stands for."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ....base import labels, units
from ....base.plain import capitalised
from ....fitting.data import LifeData
from ....fitting.fit import fit
from ....fitting.levels import levels_of
from ....fitting.modes import fit_modes
from ....fitting.priors import posterior
from ....models.distributions import DISTRIBUTIONS
from ....models.relations import Arrhenius, Eyring, Factor, Linear, Power, Quadratic, Relation
from ....models.specification import CUMULATIVE, Specification
from ....models.wording import unit_of
from ....reporting import terms
from ....reporting.findings import SEED, AnyFit
from ....reporting.parts import amount
from ...common.form import Form, as_given, key_of
from .code import DATA, call
from .knowledge import Knowledge

POOLED, EACH = "pooled", "each"
LEAVE_OUT, INTERACTIONS = "Leave out a level", "Interactions"  # groups of fields
_NONE, _MOST_LEVELS = "none", 30
_MODES = {POOLED: "One model for all failures", EACH: "A model for each mode"}
_SLOPES = {Arrhenius: "energy", Eyring: "energy", Power: "power", Linear: "slope"}
_FUNCTIONS: dict[str, Any] = {"fit": fit, "fit_modes": fit_modes, "posterior": posterior}


@dataclass(frozen=True)
class Model:
    """A call of one of the library's three ways to fit. It can be run, or written as Python."""

    left_out: list[tuple[Any, ...]]  # the arguments of each `without_level`
    function: str
    distribution: Any
    relation: Any
    options: dict[str, Any]

    def fit(self, data: LifeData) -> AnyFit:
        """Run it."""
        for level in self.left_out:
            data = data.without_level(*level)
        options = dict(self.options)
        if "priors" in options:
            options["priors"] = {name: prior.frozen() for name, prior in options["priors"].items()}
        return _FUNCTIONS[self.function](data, self.distribution, self.relation, **options)

    def code(self) -> list[str]:
        """The lines that run it."""
        lines = [call("data = data.without_level", *level) for level in self.left_out]
        head = f"fit = alt.{self.function}"
        return [*lines, call(head, DATA, self.distribution, self.relation, **self.options)]


class ModelForm(Form):
    """`model` is what the fields say, if there is no problem.

    `relations` has one relation for each stress that acts on any mode, and `knowledge` what is
    known of each mode's parameters. A model of all failures together is that of the mode None.
    """

    def __init__(self, settings: Mapping[str, str], data: LifeData) -> None:
        super().__init__(settings)
        self.data = data
        self.relations: dict[str | None, Relation] = {}
        self.knowledge: dict[Any, Knowledge] = {}
        self.level_keys: dict[str | None, list[str]] = {}  # of each stress's ticks, in order

        self.group = "Failure modes"
        modes: list[Any] = list(data.failures_by_mode)
        label = f"The units failed in {len(modes)} ways"
        by_mode = len(modes) > 1 and self.pick("modes", label, _MODES) == EACH
        self.modes = modes if by_mode else []
        each = {mode: self._one_model(mode) for mode in self.modes or [None]}
        left_out = self._left_out()
        if by_mode:
            self.model = Model(left_out, "fit_modes", *_by_mode(each))
        else:
            distribution, relation, options = each[None]
            if "priors" in options:
                options["rng"] = SEED
                self.model = Model(left_out, "posterior", distribution, relation, options)
            else:
                self.model = Model(left_out, "fit", distribution, relation, options)

    def unit(self, stress: str | None) -> str:
        """A stress's unit, in its usual spelling."""
        unit = unit_of(self.data.stress_unit, stress)
        return units.usual(unit) or unit

    def _one_model(self, mode: Any) -> tuple[str, Any, dict[str, Any]]:
        """A mode's distribution, relation and options. They start as those of the pooled model."""
        title = "" if mode is None else f", mode {mode}"
        self.group = f"Model{title}"
        titles = {name: capitalised(each.title) for name, each in DISTRIBUTIONS.items()}
        shared = self.settings.get(key_of("distribution", None), "")
        distribution = self.pick(key_of("distribution", mode), "Distribution", titles, shared)
        chosen = {name: self._relation(mode, name) for name in self.data.stresses.keys}
        relations = {name: each for name, each in chosen.items() if each is not None}
        for name, relation in relations.items():
            if not isinstance(self.relations.get(name), Factor):  # which limits the use stress
                self.relations[name] = relation

        self.group = f"{INTERACTIONS}{title}"
        pairs = [
            (str(a), str(b))
            for a, b in itertools.combinations(relations, 2)
            if self.tick(key_of("interaction", mode, a, b), f"The effect of {a} changes with {b}")
        ]
        self.group = f"Known before the test{title}"
        spec, _ = Specification.of(distribution, as_given(relations), None, CUMULATIVE, pairs)
        options = self._known(mode, spec) | ({"interactions": pairs} if pairs else {})
        return distribution, as_given(relations), options

    def _known(self, mode: Any, spec: Specification) -> dict[str, Any]:
        """Ask what is known of each slope that has a meaning by itself, and of the scatter.

        Each key says what the number means, so that it never passes to another relation.
        """
        known = self.knowledge[mode] = Knowledge(self, offers_prior=mode is None)
        named = terms.of_model(spec, self.data.stress_unit)
        interacting = {name for pair in spec.predictor.given_interactions for name in pair}
        for stress, relation in spec.predictor.named:
            if isinstance(relation, Factor | Quadratic) or stress in interacting:
                continue
            (name,) = relation.slope_names(stress)
            key = key_of("known", mode, stress, _SLOPES[type(relation)])
            known.ask(name, key, named[name], falls=isinstance(relation, Linear))
        if spec.distribution.sigma is None:
            key = key_of("known", mode, "shape" if spec.distribution.is_weibull else "sigma")
            known.ask("sigma", key, named["sigma"])
        return known.options()

    def _relation(self, mode: Any, name: str | None) -> Relation | None:
        stresses = self.data.stresses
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

    def _left_out(self) -> list[tuple[Any, ...]]:
        self.group, left_out = LEAVE_OUT, []
        for name in self.data.stresses.keys:
            levels = levels_of(self.data.stresses, name)
            for level in levels if 1 < len(levels) <= _MOST_LEVELS else []:
                key = key_of("leave out", name, labels.label(level))
                words = (
                    level if isinstance(level, str) else amount(f"{level:.10g}", self.unit(name))
                )
                words = words if name is None else f"{name} {words}"
                self.level_keys.setdefault(name, []).append(key)
                if self.tick(key, words):
                    left_out.append((level,) if name is None else (level, name))
        return left_out


def _by_mode(each: Mapping[Any, tuple[str, Any, dict[str, Any]]]) -> tuple[Any, Any, dict]:
    """Each argument of `fit_modes` as a dict by mode."""
    distributions, relations = {}, {}
    options: dict[str, dict] = {}
    for mode, (distribution, relation, own) in each.items():
        distributions[mode], relations[mode] = distribution, relation
        for name, value in own.items():
            options.setdefault(name, {})[mode] = value
    return distributions, relations, options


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
