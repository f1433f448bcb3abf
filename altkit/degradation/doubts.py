"""The reasons to doubt fitted paths that need no further fit, and no question."""

import numpy as np

from ..base.plain import Worded
from ..base.summary import listed, rounded
from ..base.verdict import Doubt
from ..fitting.doubts import growth, other_units
from ..inference.maximum import INTERVAL_FALL
from ..inference.results import weak_maximum
from .answers import shows_change
from .likelihood import GAIN, LEVEL, LOG_NOISE
from .problem import PathMaximum
from .refusals import best_rival
from .specification import CORRELATION, SD_A, SD_B, SIGMA

FEW_SPECIMENS = 20
_FEWEST_REPEATED = 5  # specimens, for the three parameters of their scatter
_ROUNDING = 1e-13  # of the largest value
_FEWEST_ALIKE = 3  # two equal values may be chance
_FAR_NEARER = 4  # times, for a held value to look more like the values than like their logs
_SCATTER_SHOWN = 3.9  # in log-likelihood: half of chi-square's 95% point, for three parameters
CHECK_STRESSES = (
    "Check the stresses, the relation, and the sign of any value that was held. If the interval "
    "for the effect of stress includes 0, test more specimens before you extrapolate."
)


def at_once(found: PathMaximum) -> list[Doubt]:
    """What `fit_paths` warns of."""
    likelihood = found.problem.likelihood
    predictor, tested = likelihood.spec.predictor, likelihood.ageing.tested
    each = [
        *predictor.doubtful_units(tested),
        *other_units(predictor, likelihood.readings.stress_unit),
        *growth(predictor, found.params[None, likelihood.spec.slopes], tested, CHECK_STRESSES),
        _held_without_log(found),
        _normalised(found),
        _no_own_paths(found),
        _edge(found),
        _weak(found),
    ]
    return [doubt for doubt in each if doubt is not None]


def few_specimens(found: PathMaximum) -> list[Doubt]:
    """The doubt of a test that is too small for Wald's bounds."""
    specimens = found.problem.likelihood.readings.n_specimens
    if specimens >= FEW_SPECIMENS or _weakness(found):
        return []
    reason = (
        f"With only {specimens} specimens, their scatter is roughly known, and "
        + Worded("a Wald interval", "an interval that does not allow for that")
        + " is likely to be too narrow."
    )
    remedy: str = "Rely on the " + Worded('bounds of method="adjusted".', "adjusted bounds.")
    if found.on_edge:
        remedy = "On the edge no bound allows for it, so leave a margin."
    return [Doubt("few specimens", reason, remedy)]


def _held_without_log(found: PathMaximum) -> Doubt | None:
    """On a log scale `a` is the log of the initial value, which is easily forgotten."""
    spec, readings = found.problem.likelihood.spec, found.problem.likelihood.readings
    a = found.problem.held.get("a", 0)
    if spec.value_scale != "log" or spec.time_scale == "log" or a <= 0:
        return None
    first = np.median(readings.value[readings.time == readings.time.min()])
    miss_as_value, miss_as_log = abs(np.log(a / first)), abs(a - np.log(first))
    if _FAR_NEARER * miss_as_value > miss_as_log:
        return None
    return Doubt(
        "failed check",
        f"The first values are near {rounded(first)}, but "
        + Worded("a", "the log of the initial value")
        + f" is held at {a:g}, which on a log scale stands for e to that power.",
        f"For an initial value of {a:g}, hold it at ln {a:g} = {np.log(a):.6g}.",
        check="held",
    )


def _normalised(found: PathMaximum) -> Doubt | None:
    """Values that were scaled by each specimen's first are all alike at time 0."""
    readings = found.problem.likelihood.readings
    unaged = readings.value[(readings.time == 0) & ~readings.is_limit]
    aged = readings.value[readings.time > 0]
    is_coarse = len(np.unique(aged)) < len(aged) / 2  # then equal values are no surprise
    if len(unaged) < _FEWEST_ALIKE or np.ptp(unaged) > _ROUNDING * np.abs(readings.value).max():
        return None
    if is_coarse and round(unaged[0], 9) not in (0, 1, 100):
        return None
    return Doubt(
        "readouts",
        f"All {len(unaged)} values at time 0 are exactly {unaged[0]:g}. If they were set to that, "
        "as for a change or a percentage, they are no measurements, and make sigma too small.",
        "If so, leave them out" + Worded(", with readings.subset(readings.time > 0).", "."),
    )


def _no_own_paths(found: PathMaximum) -> Doubt | None:
    """The replicates of a destructive test are often numbered 1, 2, 3 afresh at each time."""
    likelihood = found.problem.likelihood
    if not likelihood.spec.repeated or not found.problem.free[[SD_A, SD_B, SIGMA]].all():
        return None

    # The same mean line, with all the scatter about it taken as error.
    alike = found.top.theta.copy()
    u = likelihood.aged(alike).u[0, likelihood.point]
    residual = likelihood.y - alike[0, LEVEL] - alike[0, GAIN] * u
    alike[:, LOG_NOISE] = np.log(np.mean(residual**2)) / 2
    alike[:, [SD_A, SD_B, CORRELATION]] = 0
    if found.llf - likelihood.values(alike)[0] > _SCATTER_SHOWN:
        return None
    return Doubt(
        "readouts",
        "The readings of one specimen are no more alike than those of different specimens. The fit "
        "takes their scatter to be error of measurement, which shortens no life.",
        "If the names only count replicates, and each was measured once, the test is destructive: "
        + Worded("give no specimen, or specimen=False to the reader.", "say so with the data."),
    )


def _edge(found: PathMaximum) -> Doubt | None:
    if not (names := found.on_edge):
        return None
    likelihood = found.problem.likelihood
    if zeros := [likelihood.words_for(name).the for name in names if name != "correlation"]:
        what = listed(zeros) + (" is" if len(zeros) == 1 else " are") + " estimated as 0"
        why = "In that, specimens differ by no more than the error of measurement explains."
    else:
        what = "the " + likelihood.words_for("correlation").bare
        what += f" is estimated as {found.params[CORRELATION]:+g}"
        why = "The readings show only one way in which specimens differ, and not two."
    return Doubt(
        "edge",
        "The maximum is on the edge: " + what + ". " + why,
        "This is common, and the fit stands. Its answers have likelihood-ratio bounds, which allow "
        "for more scatter than was seen.",
    )


def _weak(found: PathMaximum) -> Doubt | None:
    if not (reason := _weakness(found)):
        return None
    doubt = weak_maximum(reason)
    on_edge = "Do not rely on the estimates, but on their bounds, and leave a margin."
    return Doubt(doubt.kind, doubt.reason, on_edge) if found.on_edge else doubt


def _weakness(found: PathMaximum) -> str:
    """Why the data hardly support the maximum, if they do not."""
    problem = found.problem
    specimens, parameters = problem.likelihood.readings.n_specimens, problem.free.sum()
    if problem.likelihood.spec.repeated:
        if specimens < _FEWEST_REPEATED and problem.free[CORRELATION]:
            return f"{specimens} specimens must show how all specimens scatter"
    elif specimens <= parameters + 1:
        return f"{specimens} specimens must carry {parameters} parameters"
    if not shows_change(found):
        return "it is not clear that the values rise or fall at all"
    if best_rival(found) > found.llf - INTERVAL_FALL:
        return "a far different effect of stress fits nearly as well"
    return ""
