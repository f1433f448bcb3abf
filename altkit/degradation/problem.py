"""What the search needs to know about degradation data, and why they may have no maximum."""

import numpy as np

from ..base.arrays import Array
from ..base.errors import AltError
from ..inference.maximum import Maximum
from ..inference.problem import Problem
from ..inference.search import find_maximum
from .likelihood import LEVEL, LOG_FALL, LOG_NOISE, TILT, DegradationLikelihood

_NEGLIGIBLE = 40  # an exposure this far below the largest, in its log, is lost in rounding
_FIRST_PLACES, _REFINEMENTS = 100, 20  # points for each unit of density, and rounds of halving
_MOST_TURN = 0.1  # in radians: how far the exposures may turn between two points of the scan
_FASTEST_TURN = 1e7  # for 1 of tilt. Exposures that turn faster are equal but for rounding.
_LEAST_FALL = 1e-9  # the start where the best line does not fall
_TIE = 1e-9  # the relative difference between two sigmas that rounding can make
_SAME_TILT = 1e-4  # two climbs that end so close found one peak
_EXACT = 1e-6  # a noise this small, in a search that did not settle, is on its way to 0


class DegradationProblem(Problem):
    """The tilt is the one slope. At any tilt, least squares gives the other coordinates."""

    likelihood: DegradationLikelihood

    def __init__(self, likelihood: DegradationLikelihood) -> None:
        super().__init__(likelihood, held={}, slopes=slice(TILT, TILT + 1))
        self.least_noise = likelihood.rounding / likelihood.spread

    @np.errstate(all="ignore")
    def start(self, theta: Array, runs: Array) -> Array:
        likelihood, theta = self.likelihood, theta.copy()
        u, _ = likelihood.exposures(theta[:, TILT])
        fall = np.maximum(-(u * likelihood.y) @ likelihood.share, _LEAST_FALL)
        variance = ((likelihood.y + fall[:, None] * u) ** 2 + likelihood.within) @ likelihood.share
        theta[:, LEVEL], theta[:, LOG_FALL] = 0, np.log(fall)
        theta[:, LOG_NOISE] = np.log(np.maximum(np.sqrt(variance), 2 * self.least_noise))
        return theta

    def allows(self, theta: Array) -> Array:
        return theta[:, LOG_NOISE] > np.log(self.least_noise)

    def scan_places(self, density: int) -> Array:
        """Tilts out to where only the hottest or the coldest specimens age at all."""
        likelihood = self.likelihood
        aged = likelihood.log_time > -np.inf
        levels = np.unique(likelihood.x[aged])
        gap = min(levels[1] - levels[0], levels[-1] - levels[-2])
        farthest = (_NEGLIGIBLE + np.ptp(likelihood.log_time[aged])) * likelihood.span / gap
        tilts = np.sinh(np.linspace(-1, 1, density * _FIRST_PLACES) * np.arcsinh(farthest))
        for _ in range(_REFINEMENTS):  # look closer wherever a peak could hide between two points
            speed = self.turning_speed(tilts)
            coarse = np.diff(tilts) * np.maximum(speed[1:], speed[:-1]) > _MOST_TURN
            if not coarse.any():
                break
            tilts = np.sort(np.append(tilts, (tilts[1:] + tilts[:-1])[coarse] / 2))
        return tilts

    @np.errstate(all="ignore")
    def turning_speed(self, tilts: Array) -> Array:
        """How fast the standardised exposures, as a vector, turn with the tilt."""
        likelihood, speeds = self.likelihood, []
        for some in likelihood.chunks(len(tilts)):
            _, du = likelihood.exposures(tilts[some])
            speeds.append(np.sqrt(du**2 @ likelihood.share))
        return np.concatenate(speeds)


DegradationMaximum = Maximum[DegradationProblem]


def maximise(time: Array, x: Array, y: Array) -> DegradationMaximum:
    """The maximum for log values `y`. It is an error if there is no single finite one."""
    likelihood = DegradationLikelihood(time, x, y)
    if likelihood.spread <= likelihood.rounding:
        raise AltError("All values are equal, so there is no degradation to fit.")
    found = find_maximum(DegradationProblem(likelihood))
    rising = find_maximum(DegradationProblem(DegradationLikelihood(time, x, -y)))
    problem, noise = found.problem, _noise(found.top.theta[0])
    tie = noise * _TIE + 2 * problem.least_noise
    if noise > min(_noise(rising.top.theta[0]) + tie, 1 - _TIE):
        raise AltError(
            "The values do not fall with age: the best fit rises. For a measure that grows as "
            "it degrades, give 1 / value, and later 1 / threshold."
        )
    assert found.scan is not None
    coldest, hottest = _noise(found.scan.theta[0, [0, -1]]) <= noise + tie
    if coldest or hottest:
        raise AltError(
            "The likelihood has no finite maximum: the data are fitted best if only the "
            f"{'hottest' if hottest else 'coldest'} specimens degrade at all, which leaves "
            "gamma unbounded. Age specimens longer at the other temperatures."
        )
    if noise < _EXACT and not found.exists[0]:
        raise AltError(
            "The model fits every value exactly, so sigma would be 0 and the likelihood has "
            "no maximum. Give each specimen's own value, of four specimens at the very least."
        )
    twin = np.any(_noise(found.ends.theta[_other_ends(found)]) <= noise + tie)
    degenerate = problem.turning_speed(found.top.theta[:, TILT])[0] > _FASTEST_TURN
    if twin or degenerate or not found.exists[0]:
        raise AltError(
            "The likelihood has no single maximum: these ages and temperatures cannot tell "
            "different models apart. Add specimens measured at time 0."
        )
    return found


@np.errstate(all="ignore")
def best_rival(found: DegradationMaximum) -> float:
    """The highest log-likelihood of another peak, or of any line at either end of the scan."""
    assert found.scan is not None
    likelihood = found.problem.likelihood
    u, _ = likelihood.exposures(found.scan.theta[0, [0, -1], TILT])
    correlation = (u * likelihood.y) @ likelihood.share
    noise = np.sqrt(1 - correlation**2)  # of the best line, whether it falls or rises
    at_ends = found.llf - likelihood.size * np.log(noise / _noise(found.top.theta[0]))
    return float(np.append(at_ends, found.ends.value[_other_ends(found)]).max())


def _other_ends(found: DegradationMaximum) -> Array:
    """True for each climb that came to rest at another tilt than the top's."""
    apart = np.abs(found.ends.theta[:, TILT] - found.top.theta[0, TILT]) > _SAME_TILT
    return apart & found.ends.settled


def _noise(theta: Array) -> Array:
    """The scatter about a fit, as a part of the values' own. The least is the most likely."""
    return np.exp(theta[..., LOG_NOISE])
