"""How far each reading has aged, as the likelihood needs it: h(w), standardised.

    u = (h - its mean over the readings) / (its spread)

As the slopes or the power change, h may grow by any factor, but u keeps its size. So the line
through the readings, level + gain * u, hardly has to move, and the likelihood is easy to climb.
"""

import copy
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..models.exposure.integral import PiecewiseIntegral, exposure_integral, tested_levels
from ..models.exposure.moments import Exposure
from ..models.exposure.table import Table
from ..models.stresses import Stresses
from .specification import PathSpecification

_LONG_LOG = 1000  # pieces


class Standardised(NamedTuple):
    """u = h * scale - offset, at each point."""

    u: Array  # (runs, points)
    du: Array  # (shape, runs, points): its derivatives in the slopes, ln power and any bend
    scale: Array  # (runs, 1)
    offset: Array  # (runs, 1)


class Ageing:
    """Call it with the shape of each run for u at each *point*: one time under one condition.

    All unaged readings are one point, which comes last. Unless u is `centred`, the mean is not
    taken off. Unless it is `scaled`, its unit stays the same for every shape.
    """

    def __init__(
        self,
        spec: PathSpecification,
        stresses: Stresses,
        time: Array,
        *,
        centred: bool = True,
        scaled: bool = True,
    ) -> None:
        self.spec, self.centred, self.scaled = spec, centred, scaled

        # A complex number holds both the time and the condition, so one sort finds the pairs.
        key = np.where(time > 0, time, np.inf) + 1j * stresses.codes * (time > 0)
        _, first, self.point = np.unique(key, return_index=True, return_inverse=True)
        self.share = np.bincount(self.point) / len(time)

        aged = first[time[first] > 0]
        self.integral = exposure_integral(
            spec.life.predictor, stresses.take(aged), time[None, aged]
        )

        # If it is not scaled afresh, h keeps the unit that it has where stress has no effect.
        self._log_unit = self._h(np.zeros((1, len(spec.names[spec.shape]))))[2]

    def exposure(self, slopes: Array) -> Exposure:
        """The exposure at each aged point."""
        if self.integral.pieces is None or not slopes.size:
            exposure = self.integral(slopes)
        else:  # a history is dear to add up, and most runs of a derivative share their slopes
            distinct, run = np.unique(slopes, axis=0, return_inverse=True)
            exposure = self.integral(distinct).of_runs(run.ravel())
        return exposure.repeated(np.array(self.spec.offset))

    def tabulated(self) -> "Ageing":
        """Nearly the same, and quick enough for a scan even under a long log."""
        if (
            not isinstance(self.integral, PiecewiseIntegral)
            or len(self.integral.pieces) < _LONG_LOG
        ):
            return self
        other = copy.copy(self)
        vars(other).update(integral=Table(self.integral))
        return other

    @np.errstate(all="ignore")
    def __call__(self, shape: Array) -> Standardised:
        h, dh, log_unit = self._h(shape)
        mean = np.zeros((len(h), 1))
        if self.centred:
            mean = (h @ self.share)[:, None]
            h, dh = h - mean, dh - (dh @ self.share)[..., None]

        if self.scaled:
            spread = np.sqrt(h**2 @ self.share)[:, None]
            u, du = h / spread, dh / spread
            du -= u * ((u * du) @ self.share)[..., None]
        else:
            spread = np.exp(self._log_unit - log_unit)
            u, du = h / spread, dh / spread

        if self.spec.bent:
            bend = shape[:, -1:]
            u, du = u + bend * u**2, np.concatenate([du * (1 + 2 * bend * u), [u**2]])
        return Standardised(u, du, scale=np.exp(-log_unit) / spread, offset=mean / spread)

    def _h(self, shape: Array) -> tuple[Array, Array, Array]:
        """h and its derivatives in a unit that keeps them within range, and ln of that unit."""
        count = len(self.spec.predictor.slope_names)
        exposure = self.exposure(shape[:, :count])
        log_w = np.broadcast_to(exposure.log_w, (len(shape), exposure.log_w.shape[1]))
        d_log_w = np.broadcast_to(-exposure.mean, (count, *log_w.shape))
        if self.spec.time_scale == "log":
            return log_w, d_log_w, np.zeros((len(shape), 1))

        # ln h = power * ln w
        estimated = self.spec.time_scale == "power"
        power = np.exp(shape[:, count, None]) if estimated else self.spec.known_power
        log_h, d_log_h = power * log_w, power * d_log_w
        if estimated:
            d_log_h = np.concatenate([d_log_h, [log_h]])

        largest = np.arange(len(shape)), log_h.argmax(axis=1)
        log_unit = log_h[largest][:, None]
        if self.scaled:  # a change in all the h together is lost from u, and would only cost digits
            d_log_h = d_log_h - d_log_h[:, *largest, None]
        h = np.zeros((len(shape), len(self.share)))
        dh = np.zeros((len(d_log_h), *h.shape))
        aged = slice(log_w.shape[1])
        h[:, aged] = np.exp(log_h - log_unit)
        dh[..., aged] = h[:, aged] * d_log_h
        return h, dh, log_unit

    @property
    def tested(self) -> Array:
        """Levels that span those which specimens were aged under, as (stresses, levels)."""
        return tested_levels(self.integral)
