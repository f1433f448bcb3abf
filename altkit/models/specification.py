"""A model without its numbers: the cdf and its inverse for a whole batch of parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ..base import validate
from ..base.errors import AltError
from ..base.validate import Array
from .distributions import Distribution, get_distribution
from .exposure import Exposure
from .histories import Cycle
from .inverse import log_less, time_to_reach
from .pieces import gauss_legendre
from .relations import Design, combine
from .stairs import Stairs, steps_of
from .stresses import Path, Stresses
from .track import end_of, knots_of

CUMULATIVE, KHAMIS_HIGGINS = "cumulative-exposure", "khamis-higgins"
LOG_LINEAR = "log-linear"
Held = dict[str, float]  # parameters that are not estimated, and their values
_index = cache(pd.Index)  # building one takes a tenth of the time of a small fit
_NODES, _WEIGHTS = gauss_legendre(8)
_BESIDE = np.array([-2.5, -0.6, -0.12, -0.02, 0, 0.02, 0.12, 0.6])
_PANELS = np.array([-36, -24, -16, -11, -7.5, -5, -3, -1.5, 0, 1.5, 3, 5, 7.5, 11, 16, 24, 36])


@dataclass(frozen=True)
class Form:
    """A distribution and a design. `params` is always (runs, parameters), in the order of `names`.

    Methods return NaN or inf where a value does not exist; `LifeModel` turns those into errors.
    """

    distribution: Distribution
    design: Design
    stress_effect: str = CUMULATIVE
    sigma_law: Callable[..., Any] | str | None = None  # a known function, LOG_LINEAR, or constant

    @classmethod
    def of(
        cls, distribution: Any, relation: Any, sigma: Any, stress_effect: Any
    ) -> tuple["Form", Held]:
        """A form from the user's arguments, and the parameters that those hold at a value."""
        distribution = get_distribution(distribution)
        effect = validate.choice(stress_effect, "stress_effect", (CUMULATIVE, KHAMIS_HIGGINS))
        if effect == KHAMIS_HIGGINS and not distribution.is_weibull:
            raise AltError(
                "The Khamis-Higgins model is defined for the Weibull and the exponential only, "
                f"not for the {distribution.title}."
            )
        if isinstance(sigma, str):
            validate.choice(sigma, "sigma, if it is no number or function,", [LOG_LINEAR])
        elif sigma is not None and not callable(sigma):
            sigma = validate.positive(sigma, "sigma")
        if distribution.sigma is not None:
            if sigma not in (None, distribution.sigma):
                raise AltError('The exponential has sigma 1. For any other, use "weibull".')
            sigma = distribution.sigma
        law = None if isinstance(sigma, float) else sigma
        form = cls(distribution, Design.of(relation), effect, law)
        if callable(law):
            return form, {"sigma_scale": 1.0}
        return form, {"sigma": sigma} if isinstance(sigma, float) else {}

    @property
    def by_hazard(self) -> bool:
        """True if z comes from hazards added step by step (see `stairs`), not from exposure."""
        return self.stress_effect == KHAMIS_HIGGINS or self.sigma_law is not None

    @property
    def names(self) -> list[str]:
        """The parameters. The last one always sets the size of sigma."""
        spread = ["sigma" if self.sigma_law is None else "sigma_scale"]
        if self.sigma_law == LOG_LINEAR:
            slopes = [name for name in self.design.slope_names if name.startswith("slope")]
            spread = [f"sigma_{name}" for name in [*slopes, "intercept"]]
        return ["intercept", *self.design.slope_names, *spread]

    @property
    def index(self) -> pd.Index:
        """The parameters as labels for a table."""
        return _index(tuple(self.names)).view()

    @np.errstate(all="ignore")
    def z(self, params: Array, path: Path, times: Array) -> Array:
        """ln w(t) / sigma at times (runs or 1, m), so that F(t) = Φ(z)."""
        if times.size == 0:
            return np.empty((len(params), 0))
        if times.max() > end_of(path):
            raise AltError(
                f"Time {times.max():g} is past the last reading of the log, at {end_of(path):g}. "
                "Give a longer log, or repeat it with alt.Cycle."
            )
        return self.z_of_rows(params, Stresses.along([path], np.zeros(times.shape[1], int)), times)

    @np.errstate(all="ignore")
    def z_of_rows(self, params: Array, stresses: Stresses, times: Array) -> Array:
        """The same, with each time under its own stresses."""
        positive = np.maximum(times, 1e-300)
        if self.by_hazard:
            stairs = self.stairs(stresses, positive)
            z = stairs.add(self._z_at(params, stairs.levels, stairs.log_time))[0]
        else:
            log_w = Exposure(self.design, stresses, positive)(params[:, 1:-1]).log_w
            z = (log_w - params[:, :1]) / params[:, -1:]
        return np.where(times > 0, z, -np.inf)

    def stairs(self, stresses: Stresses, times: Array) -> Stairs:
        """The steps up to each time, if this form defines a model under them."""
        if stresses.levels is None and self.stress_effect == CUMULATIVE:
            raise AltError(
                "Cumulative exposure has one sigma, so a sigma that changes with stress defines no "
                'model under changing stress. For steps, use stress_effect="khamis-higgins".'
            )
        return Stairs(stresses, times)

    @np.errstate(all="ignore")
    def time(self, params: Array, path: Path, z: Array) -> Array:
        """The inverse of `z`."""
        if not self.by_hazard:
            log_w = params[:, :1] + params[:, -1:] * z
            return time_to_reach(self.design, path, params[:, 1:-1], log_w)
        self.stairs(Stresses.along([path], np.zeros(1, int)), np.ones((1, 1)))
        starts, levels = steps_of(path)
        before, z = self.z(params, path, starts[None]), z + np.zeros((len(params), 1))
        step = np.maximum((before[:, None] < z[..., None]).sum(axis=-1) - 1, 0)
        at_start = np.take_along_axis(before, step, axis=1)
        return self.time_in_step(params, levels[:, step], starts[step], at_start, z)

    def time_in_step(
        self, params: Array, levels: Array, start: Array, at_start: Array, z: Array
    ) -> Array:
        """When hazards that add reach z, in a step that began at `start` with z `at_start`."""
        mu, sigma = self.mu_and_sigma(params, levels)
        u = np.logaddexp(log_less(z, at_start), (np.log(start) - mu) / sigma)
        return np.exp(mu + sigma * u)

    def mu_and_sigma(self, params: Array, levels: Array) -> tuple[Array, Array]:
        """The location and the scale of log life at `levels` (stresses, ..., runs or 1, m)."""
        q = len(self.design.slope_names)
        mu = params[:, :1] + self.design.mu(params[:, 1 : q + 1], levels)
        if self.sigma_law == LOG_LINEAR:
            log_sigma = params[:, -1:] + combine(params[:, q + 1 : -1], self.design.x(levels))
            return mu, np.exp(log_sigma)
        return mu, params[:, -1:] * self.known_sigma(levels)

    def known_sigma(self, levels: Array) -> Array:
        """The user's function of stress at `levels`, or 1 if there is none.

        It is called once for each distinct stress, with a number, or with a dict of them by name.
        """
        if not callable(self.sigma_law):
            return np.ones((1, 1))
        distinct, where = np.unique(levels.reshape(len(levels), -1), axis=1, return_inverse=True)
        values = []
        for level in distinct.T:
            names = self.design.names
            stress = level[0] if names is None else dict(zip(names, level, strict=True))
            at = ", ".join(f"{value:g}" for value in level)
            values.append(validate.positive(self.sigma_law(stress), f"sigma at the stress {at}"))
        return np.array(values)[where].reshape(levels.shape[1:])

    def _z_at(self, params: Array, levels: Array, log_time: Array) -> Array:
        mu, sigma = self.mu_and_sigma(params, levels)
        return (log_time - mu) / sigma

    def log_time_at(self, params: Array, levels: Array, z: Array) -> Array:
        """ln of the time to reach each z (m,), at its own constant `levels` (stresses, m)."""
        mu, sigma = self.mu_and_sigma(params, levels[:, None])
        return mu + sigma * z

    @np.errstate(all="ignore")
    def log_mean(self, params: Array, path: Path) -> Array:
        """ln of the mean life, the integral of t(z) φ(z)."""
        levels = Stresses.along([path], np.zeros(1, int)).levels
        if levels is not None:
            mu, sigma = self.mu_and_sigma(params, levels[:, None])
            return (mu + self.distribution.log_mean(sigma))[:, 0]
        end, top = end_of(path), 2 * self.distribution.span[1]
        until = min([end, 1e250] + [200 * h.period for h in path if isinstance(h, Cycle)])
        knots = knots_of(path, until)
        kinks = self.z(params, path, knots[None, :: len(knots) // 500 + 1])
        edges = panel_edges(self.distribution, kinks, top, graded=kinks.shape[1] <= 16)
        z, weights = (part.reshape(len(edges), -1) for part in nodes(edges[:, :-1], edges[:, 1:]))
        z = np.hstack([z, np.tile([top - 1, top], (len(params), 1))])
        time = self.time(params, path, z)
        if end < np.inf:  # a log is long enough if it leaves next to no survivors
            running = self.distribution.logsf(self.z(params, path, np.array([[end]])))
            time = np.where(running < np.log(1e-10), np.minimum(time, end), np.inf)
        log_terms = np.log(time) + self.distribution.density(z)[0]
        decay = log_terms[:, -2] - log_terms[:, -1]  # far out, the integrand is exponential in z
        tail = np.where(decay > 1e-9, np.exp(log_terms[:, -1]) / decay, np.inf)
        body = np.where(weights > 0, weights * np.exp(log_terms[:, :-2]), 0).sum(axis=1)
        return np.log(body + tail)


def panel_edges(distribution: Distribution, kinks: Array, top: float, *, graded: bool) -> Array:
    """The edges of panels for an integral over z up to `top`, for each row of `kinks`.

    Panels end at the kinks. Just beside one, time can change fast with z, so `graded` panels are
    finer there.
    """
    low, high = distribution.span
    fixed = np.append(_PANELS[(low < _PANELS) & (high > _PANELS)], [low, high, 1.5 * high, top])
    beside = (kinks[..., None] + (_BESIDE if graded else 0)).reshape(len(kinks), -1)
    edges = np.hstack([np.broadcast_to(fixed, (len(kinks), len(fixed))), beside])
    return np.sort(edges.clip(low, top), axis=1)


def nodes(lower: Array, upper: Array) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights in each panel, along a new last axis."""
    widths = (upper - lower)[..., None]
    return lower[..., None] + widths * _NODES, widths * _WEIGHTS
