"""An amount of exposure, with what it takes to differentiate it."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Array, Runs, pick


@dataclass(frozen=True)
class Exposure:
    """ln w, and the mean and the covariance of the features x over that exposure.

    Since w = ∫ exp(-slopes · x) du, those two are the derivatives of ln w in the slopes: its
    gradient is -mean, and its Hessian is cov.
    """

    log_w: Array  # (runs, points)
    mean: Array  # (features, runs, points)
    cov: Array  # (features, features, runs, points)

    def __add__(self, other: "Exposure") -> "Exposure":
        """Two exposures together. Their moments pool as those of two samples do."""
        # ln(a + b) = ln(the larger) + ln(1 + the smaller / the larger), which cannot overflow.
        gap = self.log_w - other.log_w
        ratio = np.exp(-np.abs(gap))
        total = 1 + ratio
        log_w = np.maximum(self.log_w, other.log_w) + np.log(total)
        share = np.maximum(gap > 0, ratio) / total  # of `self` in the sum
        apart = self.mean - other.mean
        between = (1 - share) * apart * apart[:, None]
        return Exposure(
            log_w=log_w,
            mean=other.mean + share * apart,
            cov=other.cov + share * (self.cov - other.cov + between),
        )

    def repeated(self, log_times: Array) -> "Exposure":
        """The same exposure, exp(`log_times`) times over."""
        return Exposure(self.log_w + log_times, self.mean, self.cov)

    def of_runs(self, runs: Runs) -> "Exposure":
        """Some of the runs."""
        return Exposure(pick(self.log_w, runs), pick(self.mean, runs), pick(self.cov, runs))

    def at(self, points: Array) -> "Exposure":
        """The exposures at `points` (runs or 1, m)."""
        if len(points) == 1:
            log_w, mean, cov = (
                each.take(points[0], axis=-1) for each in (self.log_w, self.mean, self.cov)
            )
            return Exposure(log_w, mean, cov)
        run = np.arange(len(self.log_w))[:, None]
        log_w, mean, cov = (each[..., run, points] for each in (self.log_w, self.mean, self.cov))
        return Exposure(log_w, mean, cov)

    def running_total(self, sequences: list[Array]) -> "Exposure":
        """The sum so far at each point, along sequences of points that start afresh.

        Each array of `sequences` holds some of equal length, as its rows.
        """
        log_w = np.empty(self.log_w.shape)
        mean = np.empty((len(self.mean), *log_w.shape))
        cov = np.empty((len(mean), *mean.shape))
        for points in sequences:
            log_parts = self.log_w[..., points]
            largest = np.fmax.reduce(log_parts, axis=-1, keepdims=True)
            log_parts = log_parts - largest
            log_sums = np.logaddexp.accumulate(log_parts, axis=-1)

            # cov = E[d dᵀ] - E[d] E[d]ᵀ, where d is x less its mean at the start.
            start = self.mean[..., points[:, :1]]
            d = self.mean[..., points] - start
            first = _running_mean(d, log_parts, log_sums)
            second = _running_mean(d * d[:, None] + self.cov[..., points], log_parts, log_sums)
            log_w[..., points] = largest + log_sums
            mean[..., points] = start + first
            cov[..., points] = second - first * first[:, None]
        return Exposure(log_w, mean, cov)


def _running_mean(values: Array, log_weights: Array, log_sums: Array) -> Array:
    """The weighted mean so far. It is in logarithms, since early weights may underflow."""
    least = values.min(axis=-1, keepdims=True)
    log_above = np.logaddexp.accumulate(log_weights + np.log(values - least), axis=-1)
    return least + np.exp(log_above - log_sums)
