"""What a finished test has shown, even if no unit failed.

Under a given intercept, each unit had a known chance to fail in its time on test. A product is
ruled out if as few failures as were seen have a chance of alpha or less. The bound is the target's
value for the best product that is ruled out.

A unit that failed was due to run for longer, and the data do not say how long. If all the others
ran one test, it is taken to have been in that test too, and the number of failures is binomial.
Otherwise it is given only the time at which it was found failed. That understates its chance to
fail, so fewer products are ruled out, and the bound errs on the safe side.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.plain import Worded
from ..base.summary import printed
from ..fitting.data import LifeData
from ..fitting.fit import as_data, require_one_condition
from ..fitting.rows import Rows, rows_of
from ..inference.estimate import bound_levels
from ..models.life_model import LifeModel, ModelOrFit, as_model
from ..models.targets import Target
from ..models.wording import StressUnit, unit_of
from . import borderline
from .demonstration import Demonstration
from .units import Units, units_of

BINOMIAL, POISSON_BINOMIAL = "binomial", "poisson-binomial"
_METHODS = {
    BINOMIAL: "The bound is the exact binomial one, for units that were all due to run one test.",
    POISSON_BINOMIAL: "The units ran different tests, so the bound is a Poisson-binomial one, "
    "which errs on the safe side.",
}
_DIGITS = 4  # of the bound


@dataclass(frozen=True, repr=False)
class Demonstrated:
    """At confidence 1 - `alpha`, a test has shown that `target` is at least `lower`.

    There is no estimate: with no failure, the likeliest life is infinite. `method` is "binomial"
    if all `n` units ran the same test, and otherwise "poisson-binomial". `model` has the assumed
    shape and acceleration, and the intercept that gives the bound.
    """

    model: LifeModel
    target: Target
    lower: float
    n: int
    failures: int
    alpha: float
    method: str
    time_unit: str = ""
    stress_unit: StressUnit = ""

    @property
    def sentences(self) -> list[str]:
        """What was shown, how, and what is assumed, with no Python in it."""
        failures = borderline.counted(self.failures, "failure") if self.failures else "no failure"
        claim = borderline.claim(self.target, self.lower, _DIGITS, self.time_unit, self.stress_unit)
        return [
            f"With {failures} in {borderline.counted(self.n, 'unit')}, the test shows with "
            f"{borderline.confidence(self.alpha)} that {claim}.",
            _METHODS[self.method],
            borderline.assumptions(self.model),
        ]

    def __repr__(self) -> str:
        return printed(self.sentences)


def demonstrated(
    data: LifeData,
    model: ModelOrFit,
    target: Target,
    alpha: float = 0.05,
    *,
    time_unit: str = "",
    stress_unit: StressUnit = "",
) -> Demonstrated:
    """The lower confidence bound that a finished test puts on a target, even with no failure.

    Parameters
    ----------
    data : LifeData
        Units may differ in their times, stresses and entries. Failures of every mode count.
    model : a model, or a fit to other data
        Its shape and its acceleration are taken as known. Its intercept is not used.
    target : an `alt.Reliability`, an `alt.Quantile` or an `alt.MeanLife`
        With no stress of its own, it is at the data's use stress.
    alpha : the greatest chance that the bound lies above the truth
    time_unit, stress_unit : text, optional
        Labels for the result. By default they are those of the data.

    The bound rests on the number of failures. If many units failed, their times say more:
    `alt.fit` uses those, and can hold the shape and the slope.

    >>> import altkit as alt
    >>> model = alt.LifeModel("weibull", alt.Arrhenius("C"), intercept=0, slope=0.7, sigma=0.5)
    >>> data = alt.LifeData([1000], failed=False, stress=125, count=58)
    >>> shown = alt.demonstrated(data, model, alt.Reliability(87600, stress=55), alpha=0.1)
    >>> round(shown.lower, 3)
    0.951
    """
    data, source, model = as_data(data), model, as_model(model)
    target = borderline.as_requirement(target)
    bound_levels(alpha, "lower")  # which checks alpha
    if model.relation is None:
        require_one_condition(data)
    elif target.stress is None:
        target = replace(target, stress=data.use_stress)  # type: ignore[type-var]
    rows = _rows_at_risk(data, model)
    units = _units_of(data, source, model, time_unit, stress_unit)

    ends, method = _planned_ends(rows)
    failures = int(rows.count[rows.upper < np.inf].sum())
    found = _best_product_ruled_out(model, rows, ends, failures, alpha)
    lower = found.evaluate(target)

    borderline.question_model(model, target, tested=rows.stresses.at(ends[0]))
    _question_source(source, data)
    _question_confidence(source, alpha)
    return Demonstrated(
        model=found,
        target=target,
        lower=lower,
        n=int(rows.count.sum()),
        failures=failures,
        alpha=float(alpha),
        method=method,
        time_unit=units.time,
        stress_unit=units.stress,
    )


def _rows_at_risk(data: LifeData, model: LifeModel) -> Rows:
    """The rows of the units that spent some time on test."""
    validate.refuse_rows(
        data.count != np.round(data.count),
        "A count is not a whole number",
        data.count,
        "This bound counts units, so it takes no weights.",
    )
    at_risk = (data.count > 0) & (data.failed | (data.time > data.entry))
    if not at_risk.any():
        raise AltError("No unit spent any time on test, so nothing has been shown.")
    if data.failed[at_risk].all():
        raise AltError(
            "Every unit failed, so the number of failures puts no lower bound on life. "
            "Fit their times instead, with the shape and the effect of stress held"
            + Worded(": alt.fit(..., sigma=, fixed=).", ".")
        )
    return rows_of(data, model.spec.predictor).take(np.flatnonzero(at_risk))


def _planned_ends(rows: Rows) -> tuple[Array, str]:
    """The time until which each row is known to have been due to run, and the method's name."""
    failed = rows.upper < np.inf
    last_seen = np.where(failed, rows.upper, rows.lower)
    end = last_seen.max()
    same_end = (last_seen[~failed] == end).all()
    same_stress = np.ptp(rows.stresses.codes) == 0
    same_entry = rows.entry is None or np.ptp(rows.entry) == 0
    if same_end and same_stress and same_entry:
        return np.full(last_seen.shape, end), BINOMIAL
    return last_seen, POISSON_BINOMIAL


def _best_product_ruled_out(
    model: LifeModel, rows: Rows, ends: Array, failures: int, alpha: float
) -> LifeModel:
    """The product that gives so few failures with the chance alpha."""

    def z(product: LifeModel, times: Array) -> Array:
        return model.spec.z_of_rows(product.batch, rows.stresses, times)[0]

    @np.errstate(divide="ignore")
    def excess(product: LifeModel) -> float:
        log_survival = model.spec.distribution.logsf(z(product, ends))
        if rows.entry is not None:
            log_survival = log_survival - model.spec.distribution.logsf(z(product, rows.entry))
        chances = -np.expm1(np.minimum(log_survival, 0))
        return _chance_of_at_most(failures, rows.count[0], chances) - alpha

    # The search starts where the most exposed unit has used up one characteristic life.
    start = borderline.product_where(model, lambda product: -z(product, ends).max())
    found = None if start is None else borderline.product_where(model, excess, start.intercept)
    if found is None:
        raise AltError(
            "These units had too little exposure while they were watched: however short life may "
            "be, so few failures would be no surprise. So nothing has been shown. Check the "
            "stresses and any times of entry, or test more units for longer."
        )
    return found


def _chance_of_at_most(failures: int, counts: Array, chances: Array) -> float:
    """The chance of at most so many failures, if `counts` units each fail with their `chances`.

    scipy's `poisson_binom` would take time in the square of the number of units.
    """
    from scipy import stats  # which is slow to load

    chances, group = np.unique(chances, return_inverse=True)
    counts = np.bincount(group, counts)
    possible = np.arange(min(failures, counts.max()) + 1)
    total = np.ones(1)  # the chance of 0, 1, ... failures in the groups so far
    for own in np.exp(stats.binom.logpmf(possible, counts[:, None], chances[:, None])):
        total = np.convolve(total, own)[: failures + 1]
    return float(total.sum())


def _units_of(
    data: LifeData, source: ModelOrFit, model: LifeModel, time_unit: str, stress_unit: StressUnit
) -> Units:
    """The units that are given, or else the data's, or else those behind the model.

    A fit may have another unit of time than the data, since its intercept is not used.
    """
    predictor = model.spec.predictor
    of_data: StressUnit = ""
    if predictor.relations:
        keys = [data.stresses.keys[j] for j in predictor.positions_in(data.stresses.names)]
        own = [unit_of(data.stress_unit, key) for key in keys]
        of_data = dict(zip(predictor.names, own, strict=True)) if predictor.names else own[0]
    tested, fitted = units_of(None, model, data.time_unit, of_data), units_of(source, model)
    found = units_of([tested, Units(stress=fitted.stress)], model, time_unit, stress_unit)
    return Units(found.time or fitted.time, found.stress)


def _question_source(source: ModelOrFit, data: LifeData) -> None:
    """Warn if what is taken as known was estimated from the very data that are judged."""
    errors = getattr(source, "bse", None) if getattr(source, "data", None) is data else None
    if errors is not None and errors.drop("intercept").any():
        warn(
            "The shape or the effect of stress was estimated from these same data, but this bound "
            "takes both as known, so it claims too much. Use the fit's own lower bound."
        )


def _question_confidence(source: object, alpha: float) -> None:
    """A planned test may stand for its model, but does not bring its confidence with it."""
    if isinstance(source, Demonstration) and source.alpha != alpha:
        warn(
            f"The test was planned for {borderline.confidence(source.alpha)}, but this bound has "
            f"{borderline.confidence(alpha)}. To judge it as planned, give alpha={source.alpha:g}."
        )
