"""The likelihood of degradation data. For a given gamma the model is a straight line.

So all else is maximised in closed form, and the one dimension that is left is searched whole.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from ..base.errors import AltError
from ..base.validate import Array
from .model import conditions

Claim = Callable[[float], tuple[float, ...]]  # a value, as arguments of `held`


class Likelihood:
    """Log values `y` at ages `time` and inverse temperatures `x`, pooled by condition."""

    def __init__(self, time: Array, x: Array, y: Array) -> None:
        codes = conditions(time, x)
        first = np.unique(codes, return_index=True)[1]
        self.n, self.count, self.mean = len(y), np.bincount(codes), y.mean()
        self.time, self.x = time[first], x[first]
        self.log_time = np.log(self.time, out=np.full(len(first), -np.inf), where=self.time > 0)
        self.y = np.bincount(codes, y - self.mean) / self.count  # each condition's, centred
        self.scatter = np.sum((y - self.mean - self.y[codes]) ** 2)
        self.total = self.scatter + self.count @ self.y**2
        self.noise = self.n * (1e-10 * max(np.abs(y).max(), 1e-3)) ** 2  # an RSS of mere rounding
        self.gammas, self.rss, self.rise = self._scan()

    def lines(self, gammas: Array) -> Array:
        """Regress y on exposure, time * exp(-gamma * x), scaled to a largest value of 1.

        The rows are the RSS, its derivative in gamma, the fall at the largest exposure, and a bound
        on how fast the centred exposures turn as gamma moves.
        """
        if len(gammas) > 1 and len(gammas) * len(self.x) > 1e6:
            return np.hstack([self.lines(half) for half in np.array_split(gammas, 2)])
        logs = self.log_time - gammas[:, None] * self.x
        u = np.exp(logs - logs.max(axis=1, keepdims=True))
        moved = u * (self.x[logs.argmax(axis=1), None] - self.x)
        u -= (u @ self.count / self.n)[:, None]
        spread = np.maximum(u**2 @ self.count, 1e-300)
        fall = -(u * self.y) @ self.count / spread
        residual = self.y + fall[:, None] * u
        rss = self.scatter + residual**2 @ self.count
        rise = 2 * fall * ((residual * moved) @ self.count)
        return np.array([rss, rise, fall, np.sqrt(moved**2 @ self.count / spread)])

    def _scan(self) -> tuple[Array, Array, Array]:
        """Gammas out to where only the hottest or coldest specimens age, with RSS and its rise."""
        aged = self.time > 0
        levels = np.unique(self.x[aged])
        gap = min(levels[1] - levels[0], levels[-1] - levels[-2])
        reach = np.arcsinh((40 + np.ptp(self.log_time[aged])) * np.ptp(levels) / gap)
        gammas = np.sinh(np.linspace(-reach, reach, 400)) / np.ptp(levels)
        for _ in range(20):  # look closer wherever a peak could hide between two points
            rss, rise, _, speed = self.lines(gammas)
            coarse = np.diff(gammas) * np.maximum(speed[1:], speed[:-1]) > 0.1
            scan, middles = (gammas, rss, rise), (gammas[1:] + gammas[:-1]) / 2
            if not coarse.any():
                break
            gammas = np.sort(np.r_[gammas, middles[coarse]])
        return scan

    def maximum(self) -> tuple[float, float, float]:
        """The best gamma, its RSS, and the RSS of its best rival: another peak, or either end."""
        if self.total <= self.noise:
            raise AltError("All values are equal, so there is no degradation to fit.")
        peaks = [
            optimize.brentq(self._rise, *self.gammas[i : i + 2], args=(i,), xtol=1e-13, disp=False)
            for i in np.flatnonzero((self.rise[:-1] < 0) & (self.rise[1:] >= 0))
        ]
        gammas = np.r_[self.gammas[[0, -1]], peaks]
        rss, _, fall, speed = self.lines(gammas)
        best = (rss <= rss.min() * (1 + 1e-9) + self.noise) & (fall > 0)
        if not best.any():
            raise AltError(
                "The values do not fall with age: the best fit rises. For a measure that grows as "
                "it degrades, give 1 / value, and later 1 / threshold."
            )
        if best[0] or best[1]:
            raise AltError(
                "The likelihood has no finite maximum: the data are fitted best if only the "
                f"{'hottest' if best[1] else 'coldest'} specimens degrade at all, which leaves "
                "gamma unbounded. Age specimens longer at the other temperatures."
            )
        if rss.min() <= self.noise:
            raise AltError(
                "The model fits every value exactly, so sigma would be 0 and the likelihood has "
                "no maximum. Give each specimen's own value, of four specimens at the very least."
            )
        if best.sum() > 1 or speed[best][0] > 1e7 * np.ptp(self.x):
            raise AltError(
                "The likelihood has no single maximum: these ages and temperatures cannot tell "
                "different models apart. Add specimens measured at time 0."
            )
        return gammas[best][0], rss[best][0], rss[~best & (fall > 0)].min(initial=rss[:2].min())

    def _rise(self, gamma: float, i: int) -> float:
        """The derivative of the RSS. At the ends of bracket `i` it is the scan's, to the bit."""
        known = np.flatnonzero(self.gammas[i : i + 2] == gamma)
        return self.rise[i + known[0]] if known.size else self.lines(np.array([gamma]))[1, 0]

    def held(self, gammas: Array, log_time: float, x: float, z: float, log_limit: float) -> Array:
        """The most that -n ln(sigma) - RSS / (2 sigma ** 2) can be at each gamma, given that the
        log threshold `log_limit` has the standard score `z` at one age and temperature.

        A specimen's own score is then k * w + z - c * v, for k = 1 / sigma, its height w above the
        threshold, and the exposure v that it lacks. That is linear in k and in c >= 0.
        """
        if len(gammas) > 1 and len(gammas) * len(self.x) > 1e6:
            halves = np.array_split(gammas, 2)
            return np.hstack([self.held(half, log_time, x, z, log_limit) for half in halves])
        logs = np.r_[log_time, self.log_time] - gammas[:, None] * np.r_[x, self.x]
        u = np.exp(logs - logs.max(axis=1, keepdims=True))
        v, w = u[:, :1] - u[:, 1:], self.y + self.mean - log_limit
        options = []
        for free in 0, 1:  # c held at 0, or c at its best
            along = free * v * self.count / (v**2 @ self.count)[:, None]
            cw, cz = along @ w, z * along.sum(axis=1)
            ws, zs = w - cw[:, None] * v, z - cz[:, None] * v
            a, b = self.scatter + ws**2 @ self.count, (ws * zs) @ self.count
            k = (np.sqrt(b * b + 4 * self.n * a) - b) / (2 * a)
            squares = k * k * self.scatter + (k[:, None] * ws + zs) ** 2 @ self.count
            options.append(np.where(k * cw + cz >= 0, self.n * np.log(k) - squares / 2, -np.inf))
        return np.maximum(*options)

    def bound(self, claim: Claim, value: float, se: float, z: float, gamma: float) -> float:
        """The farthest value at which the signed root of the likelihood ratio is `z`.

        `value` is the estimate, `se` its standard error, and `gamma` the best fit's.
        """
        best = self.lines(np.array([gamma]))[0, 0]
        cutoff = -self.n / 2 * (np.log(best / self.n) + 1) - z * z / 2
        inside = self.rss <= best * np.exp(z * z / self.n)
        near = self.gammas[np.convolve(inside, [1, 1, 1], "same") > 0]
        around = self.gammas[np.searchsorted(self.gammas, gamma) + np.array([-1, 0])]
        extremes = np.argmax(self.log_time - self.gammas[[0, -1], None] * self.x, axis=1)

        def excess(w: float) -> float:
            # Beyond the scan, gamma still matters where the claim's exposure is near the largest.
            log_time, x, *_ = claim(w)
            with np.errstate(divide="ignore", invalid="ignore"):
                gaps = log_time - self.log_time[extremes] + np.linspace(-15, 15, 31)[:, None]
                far = gaps / (x - self.x[extremes])
            grid = np.unique(np.r_[gamma, around, near, far[np.isfinite(far)]])
            for _ in range(7):  # scan, then close in tenfold each time
                heights = self.held(grid, *claim(w))
                i = heights.argmax()
                grid = np.interp(i + np.linspace(-1, 1, 21), np.arange(len(grid)), grid)
            return heights[i] - cutoff

        steps = np.geomspace(min(abs(z) * se, 1) / 2, 500 + abs(value), 16)
        ladder = value + np.sign(z) * np.r_[steps[::-1], 0]
        first = next((i for i, w in enumerate(ladder[:-1]) if excess(w) >= 0), len(steps))
        if first == 0:
            return np.sign(z) * np.inf
        return optimize.brentq(excess, ladder[first], ladder[first - 1], xtol=1e-9)
