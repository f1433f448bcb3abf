"""The likelihood of specimens that were each measured several times. A row is a specimen.

The covariance of their lines is D = L Lᵀ, with the triangle L = [[first, 0], [cross, second]]. Any
three numbers give a valid D, so the climb needs no walls. The edge, where a variance is 0 or the
correlation is ±1, is where `second` is 0, and a maximum there is as smooth a peak as any.

Those three are theta's coordinates for the scatter. But sd_b and the correlation can be held only
if each has its own. Then (cross, second) is given in polar form, by its length and its angle.
"""

import copy
import itertools
from typing import Self

import numpy as np
from scipy import linalg

from ..base.arrays import ALL, Array, Runs
from ..inference.problem import Held
from .ageing import Standardised
from .likelihood import GAIN, LEVEL, LOG_NOISE, PathLikelihood, three_points
from .readings import Readings
from .scatter import OwnLines, Symmetric, Triangle, own_lines
from .specification import CORRELATION, SD_A, SD_B, PathSpecification

SCATTER = [SD_A, SD_B, CORRELATION]
_ROUNDS = 4  # of the start, each of which costs a tenth of one of Newton's steps
_IN_SPAN = 1e-8  # a direction that the others give to within this is no new one


class RepeatedLikelihood(PathLikelihood):
    """A specimen's readings are multivariate normal. Each specimen may be given a `weight`."""

    def __init__(
        self, spec: PathSpecification, readings: Readings, held: Held, weight: Array | None = None
    ) -> None:
        super().__init__(spec, readings, held)
        self.polar = "sd_b" in held or "correlation" in held
        self.order = order = np.lexsort([readings.time, readings.owner])
        self.y, self.point = self.standardised[order], self.ageing.point[order]
        self.owner, self.weight = readings.owner[order], np.ones(len(order))
        self.constant: Array = np.bincount(readings.owner, self.log_dy - np.log(2 * np.pi) / 2)
        count = np.ones(readings.n_specimens) if weight is None else weight
        self.count, self.size = count[None], np.array([count.sum()])

    def triangle(self, theta: Array) -> Triangle:
        """L, whose entries are columns."""
        first, x, y = (theta[:, j, None] for j in SCATTER)
        if self.polar:
            return Triangle(first, x * np.sin(y), x * np.cos(y))
        return Triangle(first, x, y)

    def set_triangle(self, theta: Array, first: Array, cross: Array, second: Array) -> None:
        """The inverse of `triangle`."""
        rest = (
            (np.hypot(cross, second), np.arctan2(cross, second)) if self.polar else (cross, second)
        )
        theta[:, SCATTER] = np.hstack([first, *rest])

    def _set_scatter(self, theta: Array, scatter: Symmetric) -> None:
        self.set_triangle(theta, *Triangle.root_of(scatter))

    def lines(self, theta: Array, u: Array) -> OwnLines:
        """Each specimen's own line, from the `u` of each reading."""
        residual = self.y - theta[:, LEVEL, None] - theta[:, GAIN, None] * u
        variance = np.exp(2 * theta[:, LOG_NOISE, None])
        return own_lines(self.triangle(theta), variance, u, residual, self.owner)

    @np.errstate(all="ignore")
    def of_rows(self, theta: Array, runs: Runs = ALL) -> tuple[Array, Array]:
        at, log_noise = self.aged(theta), theta[:, LOG_NOISE, None]
        u, variance = at.u[:, self.point], np.exp(2 * log_noise)
        own, readings = self.lines(theta, u), np.bincount(self.owner)
        starts = readings.cumsum() - readings

        # ln L = -(residualᵀ V⁻¹ residual + ln det V) / 2. The first term is what the errors cost,
        # plus what it costs to move the specimen's line.
        errors = np.add.reduceat(own.error**2, starts, axis=-1) / variance
        moving = own.standard[0] ** 2 + own.standard[1] ** 2
        terms = self.constant - (errors + moving + own.log_det) / 2 - readings * log_noise

        # The shape moves each reading's u, and with it both the line and V.
        by_shape: Array | tuple[()] = ()
        if len(at.du):
            gain = (theta[:, GAIN, None] + own.gain)[:, self.owner]
            unsure = own.cov.cross[:, self.owner] + own.cov.second[:, self.owner] * u
            by_u = (own.error * gain - unsure) / variance
            by_shape = np.add.reduceat(by_u * at.du[..., self.point], starts, axis=-1)

        by_noise = errors + own.used - readings
        return terms, np.array([*own.pull, *by_shape, *self._by_scatter(theta, own), by_noise])

    def _by_scatter(self, theta: Array, own: OwnLines) -> tuple[Array, Array, Array]:
        """The derivative in L is (pull pullᵀ - weight) L = pull standardᵀ - weight L."""
        pull, standard, expected = own.pull, own.standard, own.weight_by_root
        by_first = pull[0] * standard[0] - expected.first
        by_cross = pull[1] * standard[0] - expected.cross
        by_second = pull[1] * standard[1] - expected.second
        if not self.polar:
            return by_first, by_cross, by_second
        _, cross, second = self.triangle(theta)
        angle = theta[:, CORRELATION, None]
        by_length = by_cross * np.sin(angle) + by_second * np.cos(angle)
        return by_first, by_length, by_cross * second - by_second * cross

    def start_scatter(self, theta: Array, at: Standardised, residual: Array) -> None:
        """A few rounds of fitting each specimen's line, and then taking their covariance."""
        u = at.u[:, self.point]
        variance = np.mean(residual**2, axis=1, keepdims=True)
        scatter = Symmetric(variance, 0 * variance, variance / np.mean(u**2, axis=1, keepdims=True))
        for _ in range(_ROUNDS):
            own = own_lines(Triangle.root_of(scatter), variance, u, residual, self.owner)
            spare = len(self.y) - own.used.sum(axis=1, keepdims=True)
            variance = np.sum(own.error**2, axis=1, keepdims=True) / spare
            squares = own.level**2, own.level * own.gain, own.gain**2
            moments = (np.add(*pair) for pair in zip(squares, own.cov, strict=True))
            scatter = Symmetric(*(each.mean(axis=1, keepdims=True) for each in moments))
        self._set_scatter(theta, scatter)
        theta[:, LOG_NOISE, None] = np.log(variance) / 2

    def params_at(self, theta: Array, at: Standardised) -> Array:
        # a = level - offset * gain, so its row of L is (first, 0) - offset * (cross, second).
        params, (first, cross, second) = super().params_at(theta, at), self.triangle(theta)
        sd_a = np.hypot(first - at.offset * cross, at.offset * second)
        sd_b = np.hypot(cross, second)
        cov = first * cross - at.offset * sd_b**2
        product = np.hypot(cov, first * second)  # of the two, in a form that is exact on the edge
        correlation = np.where(product > 0, cov / product, 0)
        sds = self.spread * sd_a, self.spread * at.scale * sd_b
        params[:, SCATTER] = np.hstack([*sds, correlation])
        return params

    def theta_of(self, params: Array) -> Array:
        theta, parts = super().theta_of(params), self.spec.split(params)
        at = self.aged(theta)
        sd_a, sd_b = parts.sd_a / self.spread, parts.sd_b / self.spread / at.scale
        cov = parts.correlation * sd_a * sd_b
        first = np.maximum(sd_a**2 + 2 * at.offset * cov + (at.offset * sd_b) ** 2, 0)
        self._set_scatter(theta, Symmetric(first, cov + at.offset * sd_b**2, sd_b**2))
        return theta

    def expected(self, theta: Array) -> Self:
        """Specimens with the same points share their stand-ins, from `_outcomes`."""
        shares: dict[tuple[int, ...], float] = {}
        schedules = np.split(self.point, np.bincount(self.owner).cumsum()[:-1])
        for points, count in zip(schedules, self.count[0], strict=True):
            shares[tuple(points)] = shares.get(tuple(points), 0) + count

        at, places, counts = self.aged(theta), [], []
        values: list[Array] = []
        for schedule, count in shares.items():
            y, chances = self._outcomes(theta, at.u[0, [*schedule]], at.du[:, 0, [*schedule]])
            values += list(y)
            places += [schedule] * len(y)
            counts.append(count * chances)

        other = copy.copy(self)
        other.y, other.point = np.concatenate(values), np.concatenate(places)
        other.owner = np.repeat(range(len(values)), [len(each) for each in values])
        other.count, other.constant = np.concatenate(counts)[None], np.zeros(len(values))
        return other

    def _outcomes(self, theta: Array, u: Array, du: Array) -> tuple[Array, Array]:
        """A few sets of readings, with chances, that stand for all that one specimen may give.

        The scores depend on the residuals along 1, u and du, and on the length of the rest. So each
        of those directions gets three points, and so does one more, which stands for the rest.
        """
        spanning = np.column_stack([np.ones(len(u)), u, *du])
        lengths = np.linalg.norm(spanning, axis=0)
        spanning = spanning / np.where(lengths > 0, lengths, 1)
        basis = linalg.orth(spanning, rcond=_IN_SPAN)
        rank = basis.shape[1]

        first, cross, second = (each.item() for each in self.triangle(theta))
        noise = np.exp(theta[0, LOG_NOISE])
        moves = basis.T @ np.column_stack([first + cross * u, second * u])  # Z L
        directions = basis @ np.linalg.cholesky(moves @ moves.T + noise**2 * np.eye(rank))
        rules = [three_points()] * rank
        if len(u) > rank:
            rest = linalg.null_space(basis[: rank + 1].T)[:, 0]
            rest = np.pad(rest, (0, len(u) - len(rest)))
            directions = np.column_stack([directions, noise * rest])
            rules.append(three_points(len(u) - rank))

        z = np.array(list(itertools.product(*(values for values, _ in rules))))
        chances = np.prod(list(itertools.product(*(chances for _, chances in rules))), axis=1)
        return theta[0, LEVEL] + theta[0, GAIN] * u + z @ directions.T, chances
