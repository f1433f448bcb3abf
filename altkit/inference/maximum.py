"""What a search found, and the covariance of the estimates there."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from ..base import validate
from ..base.arrays import Array, frozen, weighted_outer
from ..base.errors import AltError
from .likelihood import LogLikelihood
from .newton import Climb
from .problem import Problem
from .scan import Scan

Kind = TypeVar("Kind", bound=Problem)
INTERVAL_FALL = 1.92  # the fall in log-likelihood at the ends of a 95% interval
_FAR = 3  # along a slope's axis: a point is far from the top beyond this, plus the top's own slope


@dataclass(frozen=True, eq=False)
class Maximum(Generic[Kind]):
    """The highest point found for each run. The properties are for a search of one run."""

    problem: Kind
    top: Climb
    exists: Array  # True where the top is a peak
    scan: Scan | None
    ends: Climb  # of every climb. In a full search, those from the first guess come first.
    stand_in: LogLikelihood | None = None  # a cheaper likelihood, that agrees around the top

    @property
    def nearby(self) -> "Maximum[Kind]":
        """The same maximum, made as cheap as may be for the many refits around it."""
        if self.stand_in is None:
            return self
        return replace(self, problem=self.problem.over(self.stand_in), stand_in=None)

    @property
    def llf(self) -> float:
        """The log-likelihood at the top."""
        return float(self.top.value[0])

    @cached_property
    def params(self) -> Array:
        """The estimates."""
        return frozen(self.problem.params(self.top.theta)[0])

    @property
    def on_edge(self) -> list[str]:
        """The parameters whose estimates are at an end of their ranges."""
        (edge,) = self.problem.on_edge(self.top.theta)
        return [name for name, at in zip(self.problem.likelihood.names, edge, strict=True) if at]

    @cached_property
    def cov(self) -> Array:
        """The covariance along the problem's axes: the inverse of the observed information."""
        if not self.exists[0]:
            raise AltError("The likelihood has no single finite maximum, so there are no bounds.")
        return np.linalg.inv(self.problem.curvature(self.top)[0])

    @cached_property
    def jacobian(self) -> Array:
        """The derivative of each parameter along each axis."""
        return self.problem.likelihood.jacobian(self.top.theta)[0] @ self.problem.axes

    def covariance(self, kind: str = "observed") -> Array:
        """`cov`, or White's "sandwich", which does not assume that the model is right."""
        if validate.choice(kind, "kind", ("observed", "sandwich")) == "observed":
            return self.cov

        # sandwich = cov · (Σ score scoreᵀ) · cov
        likelihood, axes = self.problem.likelihood, self.problem.axes
        _, scores = likelihood.of_rows(self.top.theta)
        products = axes.T @ weighted_outer(scores, likelihood.count)[0] @ axes
        return self.cov @ products @ self.cov

    def params_cov(self, kind: str = "observed") -> Array:
        """The covariance of the parameters, with zeros for those that are held."""
        return self.jacobian @ self.covariance(kind) @ self.jacobian.T

    @property
    def open_ended(self) -> bool:
        """True if slopes far from the estimates fit nearly as well."""
        if self.scan is None:
            return False
        far = far_from(self.problem, self.scan.theta[0], self.top.theta[0])
        return bool(np.any(self.scan.value[0, far] > self.llf - INTERVAL_FALL))


def far_from(problem: Problem, points: Array, theta: Array) -> Array:
    """True for each of the `points` whose slopes are far from those of theta."""
    here = problem.place(theta)
    distance = np.abs(problem.place(points) - here).max(axis=1, initial=0)
    return distance > _FAR + np.abs(here).max(initial=0)
