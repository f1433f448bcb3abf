"""The form that chooses a model of life data, and the calls that it stands for."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ....base.plain import capitalised
from ....fitting.data import LifeData
from ....fitting.fit import fit
from ....fitting.modes import fit_modes
from ....fitting.modes.results import ModesFit
from ....fitting.priors import posterior
from ....models.distributions import DISTRIBUTIONS
from ....models.specification import CUMULATIVE, Specification
from ....reporting import terms
from ....reporting.findings import SEED, AnyFit
from ....reporting.sections import counts
from ...common.form import as_given, key_of
from .code import DATA, call
from .knowledge import HELD, LIKELY, LIMITS, Knowledge
from .model import INTERACTIONS, LEAVE_OUT, ModelForm

POOLED, EACH = "pooled", "each"
_MODES = {POOLED: "One model for all failures", EACH: "A model for each mode"}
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

    @property
    def imports(self) -> list[str]:
        """What its code needs, besides altkit."""
        return ["from scipy import stats", ""] if self.function == "posterior" else []

    def code(self) -> list[str]:
        """The lines that run it."""
        lines = [call("data = data.without_level", *level) for level in self.left_out]
        head = f"fit = alt.{self.function}"
        return [*lines, call(head, DATA, self.distribution, self.relation, **self.options)]


class LifeModelForm(ModelForm):
    """A distribution and relations, for all failures together or for each of the `modes`."""

    model: Model
    advice = (
        "Choose how life depends on stress from the physics: Arrhenius is usual for heat, and an "
        "inverse power for voltage or load. The Weibull and the lognormal are the usual "
        "distributions. The next step checks your choice against the data."
    )

    def __init__(self, settings: Mapping[str, str], data: LifeData) -> None:
        super().__init__(settings, data, data.stresses)
        is_one = len(data.stresses.keys) == 1
        self.rarely = LEAVE_OUT if is_one else "Interactions, and levels to leave out"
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

    def in_brief(self, fit: AnyFit) -> list[str]:
        fits = fit.fits if isinstance(fit, ModesFit) else {None: fit}
        lines = [counts(fit.data)]
        for mode, each in fits.items():
            named = terms.of_model(each.model.spec, each.data.stress_unit)
            del named["intercept"]
            values = [term.in_words(each.params[name]) for name, term in named.items()]
            lines.append(f"{'Fitted' if mode is None else f'Mode {mode}'}: {', '.join(values)}.")
        return lines

    def _one_model(self, mode: Any) -> tuple[str, Any, dict[str, Any]]:
        """A mode's distribution, relation and options. They start as those of the pooled model."""
        title = "" if mode is None else f", mode {mode}"
        self.group = f"Model{title}"
        titles = {name: capitalised(each.title) for name, each in DISTRIBUTIONS.items()}
        shared = self.settings.get(key_of("distribution", None), "")
        distribution = self.pick(key_of("distribution", mode), "Distribution", titles, shared)
        relations = self.ask_relations(mode)
        self.group = f"{INTERACTIONS}{title}"
        pairs = self.ask_interactions(relations, mode)
        self.group = f"Known before the test{title}"
        spec, _ = Specification.of(distribution, as_given(relations), None, CUMULATIVE, pairs)
        options = self._known(mode, spec) | ({"interactions": pairs} if pairs else {})
        return distribution, as_given(relations), options

    def _known(self, mode: Any, spec: Specification) -> dict[str, Any]:
        """Ask what is known of the slopes, and of the scatter."""
        offers = (HELD, LIMITS, LIKELY) if mode is None else (HELD, LIMITS)
        known = self.knowledge[mode] = Knowledge(self, offers)
        named = terms.of_model(spec, self.data.stress_unit)
        self.ask_slopes(spec.predictor, named, mode)
        if spec.distribution.sigma is None:
            key = key_of("known", mode, "shape" if spec.distribution.is_weibull else "sigma")
            known.ask("sigma", key, named["sigma"])
        return known.options()

    def _left_out(self) -> list[tuple[Any, ...]]:
        self.group, left_out = LEAVE_OUT, []
        for name in self.data.stresses.keys:
            for level in self.ask_levels(name):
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
