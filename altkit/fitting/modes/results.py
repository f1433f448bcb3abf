"""A fit of several failure modes: the answers for all together, and what each one adds."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...base import labels, validate
from ...base.arrays import Array
from ...base.errors import AltError, warn
from ...base.summary import Part, Section, Summary, as_list, listed, rounded, with_unit
from ...base.verdict import Doubt, Verdict
from ...inference.bounds import wald_band
from ...inference.delta import Function
from ...inference.maximum import Maximum
from ...inference.results import fit_summary
from ...models.competing import Competing, own_stress
from ...models.conditions import Stress
from ...models.life_model import LifeModel
from ...models.targets import Quantile, Target, question_units
from ...models.wording import at
from .. import assumptions
from ..checks import failed
from ..data import LifeData
from ..data_columns import Mode
from ..doubts import FEW_FAILURES, few_failures
from ..inferred import Basis, Inferred
from ..results import LifeFit
from ..summary import data_parts, estimate_parts, model_title, source_parts, titled
from ..verdict import not_for_use
from .checks import stresses_left_out
from .problem import ModesProblem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_INDEPENDENT = (
    "The modes are taken to be independent: a unit that is weak in one is no weaker in another. "
    "The data cannot test that, and the life without a mode rests on it."
)
_JOINT = (
    "Some units were found failed at an inspection, so the modes were fitted jointly. Only each "
    "mode's checks and its own llf are approximate: they take another mode's failure as a survivor "
    "at the middle of its interval."
)


class _Fits(dict[Mode, LifeFit]):
    """Fits by mode. The text "2" finds the mode 2, and the other way round."""

    def mode(self, given: object) -> Mode:
        known = {str(mode): mode for mode in self}
        if (name := labels.find(given, known, "A mode")) is None:
            raise _NoSuchMode(
                f"There is no mode {given!r}. The modes are " + as_list(list(self)) + "."
            )
        return known[name]

    def __missing__(self, given: Mode) -> LifeFit:
        return self[self.mode(given)]


class _NoSuchMode(AltError, KeyError):
    """Bad input, and also what a dict is expected to raise."""

    __str__ = AltError.__str__


class OneMode(LifeFit):
    """One mode's fit. Its answers name the mode, and their `basis` may be the joint one."""

    _mode: Mode
    _basis: Basis

    def __init__(self, alone: LifeFit, mode: Mode, basis: Basis) -> None:
        model = LifeModel.from_vector(alone.model.spec, basis.found.params[basis.own])
        validate.assign(self, **vars(alone))  # a copy of that fit, but for what follows
        validate.assign(self, model=model, _mode=mode, _basis=basis)

    @property
    def basis(self) -> Basis:
        return self._basis

    def label(self, target: Target) -> str:
        return super().label(target) + f", of mode {self._mode!r} alone"


@dataclass(frozen=True, eq=False, repr=False)
class ModesFit(Inferred):
    """The result of `alt.fit_modes`. It answers as a `LifeFit` does, for all its modes together.

    `fits` holds a `LifeFit` for each mode: the life that units would have if they could fail in
    no other way. `params` are named as in "seal: slope". `llf` is that of all the data.
    """

    data: LifeData
    fits: _Fits
    maximum: Maximum[ModesProblem]  # of all the data's modes, for the engine's own use
    law: Competing  # of those in `fits`

    @classmethod
    def of(
        cls, data: LifeData, alone: dict[Mode, LifeFit], found: Maximum[ModesProblem]
    ) -> "ModesFit":
        """Internal: from each mode's fit by itself, and their joint maximum."""
        fits, law = _Fits(), found.problem.likelihood.law
        for (mode, fit), cause in zip(alone.items(), law.causes, strict=True):
            joint = Basis(found, replace(law, causes=(cause,)), cause.columns)
            fits[mode] = OneMode(fit, mode, joint if _inspected(data) else fit.basis)
        return cls(data, fits, found, law)

    @property
    def basis(self) -> Basis:
        every = np.arange(len(self.maximum.params))
        own = np.concatenate([every[cause.columns] for cause in self.law.causes])
        return Basis(self.maximum, self.law, own)

    @property
    def llf(self) -> float:  # type: ignore[override]
        return self.maximum.llf

    @property
    def n_estimated(self) -> int:
        return len(self.maximum.cov)  # a mode that is designed out was still fitted

    @property
    def warnings(self) -> Verdict:  # type: ignore[override]
        """What `alt.fit_modes` warned of."""
        each = (_named(mode, fit.warnings) for mode, fit in self.fits.items())
        plain = [] if self.takes_stress else not_for_use(self.data)
        return Verdict([*plain, *(doubt for doubts in each for doubt in doubts)])

    @property
    def params(self) -> pd.Series:
        """The estimates of every mode."""
        own, names = self.basis.own, pd.Index(self.maximum.problem.likelihood.names)
        return pd.Series(self.maximum.params[own], names[own])

    @property
    def takes_stress(self) -> bool:
        every = self.maximum.problem.likelihood.law.causes
        return any(cause.spec.predictor.relations for cause in every)

    @property
    def assumed(self) -> list[str]:
        words = []
        for mode, fit in self.fits.items():
            words += assumptions.in_words(fit.model.spec, fit.maximum.problem, f"mode {mode}'s ")
        return words

    @property
    def _designed_out(self) -> list[str]:
        return [repr(mode) for mode in self.data.failures_by_mode if mode not in self.fits]

    def label(self, target: Target) -> str:
        if self._designed_out:
            return super().label(target) + f", without mode {listed(self._designed_out)}"
        return super().label(target)

    def question(self, target: Target, method: str) -> None:
        for fit in self.fits.values():
            spec, tested = fit.model.spec, fit.maximum.problem.likelihood.standardise.tested
            for stress in target.stresses:
                question_units(Quantile(0.5, own_stress(stress, spec)), spec.predictor, tested)
        if method == "wald" and self.data.n_failures < FEW_FAILURES:
            warn(few_failures(self.data.n_failures))

    def band(self, function: Function, alpha: float) -> Array:
        """Internal: as for a fit, but of all the parameters that the `law` takes."""
        return wald_band(self.maximum, function, alpha)

    def without(self, *modes: Mode) -> "ModesFit":
        """The same fit, answering for a product from which these modes have been designed out."""
        gone = {self.fits.mode(mode) for mode in modes}
        if len(gone) == len(self.fits):
            raise AltError("Without any of its modes the product would never fail. Keep one.")
        causes = dict(zip(self.fits, self.law.causes, strict=True))
        fits = _Fits({mode: fit for mode, fit in self.fits.items() if mode not in gone})
        law = replace(self.law, causes=tuple(causes[mode] for mode in fits))
        return replace(self, fits=fits, law=law)

    def shares(self, stress: Stress = None, p: float = 0.1) -> pd.Series:
        """Each mode's part of the first fraction `p` of units to fail, at the use `stress`."""
        target, params = Quantile(p, self.in_use(stress)), self.maximum.params
        target.checked(self.law, params)
        shares = self.law.shares(params[None], self.law.condition(target.stress), target.p)
        return pd.Series(shares, pd.Index(self.fits, name="mode"), name="share")

    def dominant(self, stress: Stress = None, p: float = 0.1) -> Mode:
        """The mode with the largest of the `shares`."""
        return list(self.fits)[self.shares(stress, p).argmax()]

    def verdict(self, stress: Stress = None) -> Verdict:
        """The reasons to doubt an answer at the use `stress`, from every mode, worst first."""
        use, doubts = self.optional_stress(stress), list(self.warnings)
        if use is not None:
            self.law.condition(use)  # refuses a stress that is missing or unknown
        for mode, fit in self.fits.items():
            doubts += _named(mode, fit.verdict(own_stress(use, fit.model.spec)))
            doubts += _named(mode, failed(stresses_left_out(self.data, fit)))
        return Verdict(doubts)

    def summary(self, alpha: float = 0.05, stress: Stress = None) -> Summary:
        """The `verdict`, which mode dominates at the use `stress`, and each mode's estimates."""
        verdict, notes = self.verdict(stress), [_INDEPENDENT]
        if _inspected(self.data):
            notes.append(_JOINT)
        if self._designed_out:
            notes.append(f"Mode {listed(self._designed_out)} is taken to be designed out.")
        summary = fit_summary(
            verdict,
            titled(self.data, "life under competing failure modes"),
            iterative=True,
            data=data_parts(self.data),
            estimates=[*self._comparison(stress), *notes, self.likelihood_note()],
            source=source_parts(self.data),
        )
        each: list[Section] = []
        for mode, fit in self.fits.items():
            spec = fit.model.spec
            parts = estimate_parts(fit, spec, alpha, own_stress(self.optional_stress(stress), spec))
            each.append((f"Mode {mode}: {model_title(spec)}", parts))
        health, estimates, *source = summary.sections
        return replace(summary, sections=[health, estimates, *each, *source])

    def _comparison(self, stress: Stress) -> list[Part]:
        """The failures on test and, if there is a use stress, what each mode does there."""
        failures = self.data.failures_by_mode
        table = pd.DataFrame({"failures on test": {mode: failures[mode] for mode in self.fits}})
        table = table.rename_axis("mode")
        with suppress(AltError):  # the verdict has refused any stress that is bad input
            b10 = Quantile(0.1, self.in_use(stress))
            table["share in use"] = self.shares(stress)
            if len(self.fits) > 1:
                table["B10 without it"] = [self.without(mode)._value(b10) for mode in self.fits]
            where = at(b10.stress, self.data.stress_unit)
            life = with_unit(rounded(self._value(b10)), self.data.time_unit)
            return [
                f"Mode {self.dominant(stress)} dominates{where}: it has the largest share of the "
                f"first 10% to fail. That takes {life}, the B10 life of all modes together.",
                table,
            ]
        return [table]

    def _value(self, target: Target) -> float:
        return float(target.natural(self.law, target.checked(self.law, self.maximum.params)))

    def plot(self, stress: Stress = None) -> "Figure":
        """The probability plot by mode and each mode's hazard, at the use `stress`."""
        from ...plots import modes_overview

        return modes_overview(self, stress)

    def __repr__(self) -> str:
        each = ", ".join(f"{mode!r}: {fit.model!r}" for mode, fit in self.fits.items())
        return f"ModesFit({{{each}}}, llf={self.llf:.4f})"


def _named(mode: Mode, doubts: Iterable[Doubt]) -> list[Doubt]:
    named = []
    for each in doubts:
        reason = f"Mode {mode!r}: " + each.reason
        named.append(Doubt(each.kind, reason, each.remedy, check=each.check, mode=mode))
    return named


def _inspected(data: LifeData) -> bool:
    """True if some failure is known only to lie between two times."""
    return bool(np.any(data.failed & (data.lower < data.upper) & (data.count > 0)))
