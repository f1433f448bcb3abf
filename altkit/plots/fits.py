"""One way to read a fit, a posterior and a fit of several modes: its law, bands and use stress."""

from collections.abc import Iterable

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..base.plain import Worded
from ..fitting.modes.results import ModesFit, OneMode
from ..fitting.priors.results import Posterior
from ..fitting.results import LifeFit
from ..inference.maximum import Maximum
from ..models.conditions import OneStress, Stress, by_name
from ..models.histories import Constant
from ..models.law import Law
from ..models.relations import Factor, Relation

Fit = LifeFit | Posterior  # these have one model
AnyFit = Fit | ModesFit


def require_one_model(fit: object) -> None:
    """Refuse what has no single model to draw."""
    if isinstance(fit, ModesFit):
        raise AltError(
            "This plot is for one model, and each failure mode has its own."
            + Worded(
                " Use alt.plots.by_mode, or pick a mode, as in "
                f"modes.fits[{next(iter(fit.fits))!r}].",
                "",
            )
        )
    if not isinstance(fit, Fit):
        raise AltError(f"This plot needs the result of alt.fit or alt.posterior, not {fit!r:.60}.")


def law_of(fit: AnyFit) -> tuple[Law, Array]:
    """The law of life, and its parameters as a batch of one."""
    if isinstance(fit, ModesFit):
        return fit.law, fit.maximum.params[None]
    return fit.model.spec, fit.model.batch


def is_one_mode(fit: object) -> bool:
    """True for one of `modes.fits`, whose data count failures in other modes as survivors."""
    return isinstance(fit, OneMode)


def survivors_name(fit: object) -> str:
    """What a legend calls the units that the data count as survivors."""
    return "still running or failed in another mode" if is_one_mode(fit) else "still running"


def band_name(fit: AnyFit, alpha: float, shape: str = "band") -> str:
    """What a legend calls a band."""
    if isinstance(fit, Posterior):
        return f"{100 * (1 - alpha):g}% credible {shape}"
    return wald_name(fit.basis.found, alpha, shape)


def wald_name(found: Maximum, alpha: float, shape: str = "band") -> str:
    """What a legend calls Wald's band about a maximum."""
    level = f"{100 * (1 - alpha):g}%"
    if found.on_edge:
        return f"{level} Wald {shape} (rough: an estimate is on an edge)"
    return f"{level} {shape}"


def use_stress(fit: AnyFit, stress: Stress) -> Stress:
    """The stress given, or the data's use stress, or else the mildest with a failure."""
    if fit.takes_stress and stress is None and fit.data.use_stress is None:
        return mildest(fit)
    return fit.in_use(stress)


def use_name(fit: AnyFit, stress: Stress) -> str:
    """What to call the stress that `use_stress` gives."""
    is_known = stress is not None or fit.data.use_stress is not None
    return "use stress" if is_known else mildest_name(fit)


def mildest_name(fit: AnyFit) -> str:
    """What to call the stress that `mildest` gives."""
    relations = [each for one in _each_fit(fit) for each in one.model.spec.predictor.relations]
    return mildest_among(relations)


def mildest_among(relations: Iterable[Relation]) -> str:
    """What to call the tested stress with the longest life, under these relations."""
    has_factor = any(isinstance(each, Factor) for each in relations)  # a vendor is not "mild"
    return "longest-lived level" if has_factor else "mildest stress"


def mildest(fit: AnyFit) -> Stress:
    """The constant stresses with the longest life, among those at which a unit failed."""
    data = fit.data
    life = np.min([_log_life_of_rows(each) for each in _each_fit(fit)], axis=0)
    rows = np.flatnonzero(data.failed if data.failed.any() else data.count > 0)
    row = rows[life[rows].argmax()]
    stresses: list[OneStress] = [
        history if isinstance(history, Constant) else history.level_at(data.time[[row]]).item()
        for history in data.stresses.of_row(row)
    ]
    return by_name(stresses, data.stresses.names)


def _each_fit(fit: AnyFit) -> list[Fit]:
    return list(fit.fits.values()) if isinstance(fit, ModesFit) else [fit]


def _log_life_of_rows(fit: Fit) -> Array:
    """mu at each row's last stress. It is -inf for a unit at rest, which is no stress to show."""
    spec, data = fit.model.spec, fit.data
    levels = data.stresses.ordered(spec.predictor).at(data.time)
    least = np.array([relation.least for relation in spec.predictor.relations])
    life = spec.log_time_at(fit.model.batch, levels, np.zeros(1))[0]
    return np.where(np.any(levels <= least[:, None], axis=0), -np.inf, life)
