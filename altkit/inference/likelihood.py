"""What a model must supply: a log-likelihood of named parameters, with its score.

The likelihood is a function of *theta*, which has one coordinate for each parameter. By default a
coordinate is the parameter itself, or its log if the parameter must be positive. A model may choose
coordinates in which its likelihood is easier to climb.
"""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ..base.arrays import ALL, Array, Runs, pick, weighted_sum
from ..base.parameter_words import ParameterWords

_NUMBERS_AT_ONCE = 40_000  # this bounds the memory, and suits the CPU's cache
_STEP = 1e-5  # of a central difference, relative to its scale: about the cube root of rounding
Record = TypeVar("Record", bound=tuple)


class Derivatives(NamedTuple):
    """A log-likelihood at each row of theta."""

    value: Array  # (runs,)
    score: Array  # (runs, k): the gradient
    hessian: Array  # (runs, k, k)


class LogLikelihood(ABC):
    """Σ count * ln(the probability or the density of a row), for each run of the data.

    A model sets the attributes and writes `of_rows`. It may replace the rest for speed or digits.
    """

    names: Sequence[str]
    positive: Sequence[str] = ()  # the parameters that must be above 0
    count: Array  # (runs, rows): how many units each row stands for
    size: Array  # (runs,): how many of those inform the parameters, such as the failures

    @abstractmethod
    def of_rows(self, theta: Array, runs: Runs = ALL) -> tuple[Array, Array]:
        """For one unit of each row, the log-likelihood (runs, rows) and score (k, runs, rows)."""

    def __call__(self, theta: Array, runs: Runs = ALL) -> Derivatives:
        """The derivatives at each row of theta, on the data of its run.

        The Hessian comes from differences of the score, so a model needs first derivatives only.
        """
        terms, scores = self.of_rows(theta, runs)
        count = pick(self.count, runs)

        # A coordinate with a large score is sensitive, and takes a short step.
        sensitivity = np.sqrt(weighted_sum(scores**2, count) / count.sum(axis=1, keepdims=True))
        steps = _STEP / np.maximum(sensitivity, 1 / (1 + np.abs(theta)))
        hessian = differences(
            partial(self._scores, np.resize(self.runs[runs], len(theta))), theta, steps
        )
        return Derivatives(
            value=np.vecdot(terms, count),
            score=weighted_sum(scores, count),
            hessian=(hessian + hessian.mT) / 2,
        )

    def _scores(self, runs: Array, theta: Array) -> Array:
        """The score at each row of theta, for which the `runs` repeat."""
        runs, scores = np.resize(runs, len(theta)), []
        for some in self.chunks(len(theta)):
            _, of_rows = self.of_rows(theta[some], runs[some])
            scores.append(weighted_sum(of_rows, pick(self.count, runs[some])))
        return np.concatenate(scores)

    def words_for(self, name: str) -> ParameterWords:
        """How a message for people with no code speaks of a parameter."""
        return ParameterWords(name, name)

    def params(self, theta: Array) -> Array:
        """The parameters at each row of theta."""
        params = theta.copy()
        logged = [name in self.positive for name in self.names]
        params[:, logged] = np.exp(theta[:, logged])
        return params

    def coordinate(self, name: str, value: Array | float) -> Array | float:
        """The inverse of `params` for one parameter, if its coordinate depends on it alone."""
        if name not in self.positive:
            return value
        with np.errstate(divide="ignore"):
            return np.log(value)

    def values(self, theta: Array) -> Array:
        """The log-likelihood alone, at each row of theta, for data of one run."""
        terms = (self.of_rows(theta[some])[0] for some in self.chunks(len(theta)))
        return np.concatenate([each @ self.count[0] for each in terms])

    def jacobian(self, theta: Array) -> Array:
        """The derivatives of `params`, as (runs, parameter, coordinate)."""
        return differences(self.params, theta, np.full(theta.shape, _STEP))

    def reweighted(self, count: Array) -> Self:
        """The same rows and coordinates, with a run for each row of `count`. For the bootstrap.

        A model must replace this if it works anything out from the counts beforehand.
        """
        other = copy.copy(self)
        other.count, other.size = count, count.sum(axis=1) * self.size[0] / self.count[0].sum()
        return other

    def observed(self) -> "LogLikelihood | None":
        """The likelihood of the data as seen, if each row's units are all alike."""
        return self

    def expected(self, theta: Array) -> "LogLikelihood | None":
        """The likelihood of the data to expect if the test were run again, with theta true.

        It keeps these coordinates, and its counts are chances times units. The adjusted bound
        uses it, and makes do with the observed rows if a model has none.
        """
        return None

    @property
    def runs(self) -> Array:
        """The number of each run."""
        return np.arange(len(self.size))

    @property
    def work(self) -> int:
        """How many numbers one run works on."""
        return self.count.shape[1]

    def chunks(self, length: int) -> list[slice]:
        """Slices that cover a batch of so many runs, each small enough to work on at once."""
        step = _NUMBERS_AT_ONCE // self.work + 1
        return [slice(start, start + step) for start in range(0, length, step)]


def joined(parts: Sequence[Record]) -> Record:
    """Records of arrays, joined along their runs."""
    if len(parts) == 1:
        return parts[0]
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))


def differences(function: Callable[[Array], Array], theta: Array, steps: Array) -> Array:
    """The derivatives of a vector function, with the coordinates on a new last axis.

    The function is called once, with a copy of all the rows of theta for each move.
    """
    moves = np.eye(theta.shape[1])[:, None] * steps  # (coordinate, runs, k)
    values = function(np.concatenate([theta + moves, theta - moves]).reshape(-1, theta.shape[1]))
    up, down = values.reshape(2, *moves.shape[:2], -1)
    return np.moveaxis(up - down, 0, -1) / (2 * steps[:, None])
