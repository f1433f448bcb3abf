"""A slow, plain likelihood that shares no arithmetic with the library, to check it against."""

import numpy as np
from scipy import special, stats

import altkit as alt

STANDARD = {
    "weibull": stats.gumbel_l,
    "exponential": stats.gumbel_l,
    "lognormal": stats.norm,
    "loglogistic": stats.logistic,
    "frechet": stats.gumbel_r,
}
# ln density, cdf and survival again, written out: scipy.stats is too slow for an optimiser.
FORMULAS = {
    stats.gumbel_l: (
        lambda z: z - np.exp(z),
        lambda z: -np.expm1(-np.exp(z)),
        lambda z: -np.exp(z),
    ),
    stats.norm: (
        lambda z: -(z * z + np.log(2 * np.pi)) / 2,
        special.ndtr,
        lambda z: special.log_ndtr(-z),
    ),
    stats.logistic: (
        lambda z: z - 2 * np.logaddexp(0, z),
        special.expit,
        lambda z: -np.logaddexp(0, z),
    ),
    stats.gumbel_r: (
        lambda z: -z - np.exp(-z),
        lambda z: np.exp(-np.exp(-z)),
        lambda z: np.log(-np.expm1(-np.exp(-z))),
    ),
}
RULES = {n: np.polynomial.legendre.leggauss(n) for n in (1, 5, 16)}


def terms(relation, s):
    """The features of mu at stress s, and the part of mu that has no parameter."""
    if isinstance(relation, alt.Quadratic):
        (x,), offset = terms(relation.base, s)
        return [x, x**2], offset
    if isinstance(relation, alt.Arrhenius):
        kelvin = {"C": s + 273.15, "K": s, "F": (s - 32) / 1.8 + 273.15}[relation.unit]
        offset = -np.log(kelvin) if isinstance(relation, alt.Eyring) else 0 * s
        return [1 / (8.617333262e-5 * kelvin)], offset
    if isinstance(relation, alt.Power):
        return [np.log(np.where(s > 0, s, 1))], np.where(s > 0, 0, np.inf)
    return [s], 0 * s


def level(history, t):
    if isinstance(history, alt.Cycle):
        return level(history.profile, t - history.period * (np.ceil(t / history.period) - 1))
    if isinstance(history, alt.Steps):
        return np.array(history.levels)[(t[..., None] > np.array(history.change_times)).sum(-1)]
    if isinstance(history, alt.Ramp):
        hold = np.minimum if history.rate > 0 else np.maximum
        return hold(history.start + history.rate * t, history.limit)
    if isinstance(history, alt.Logged):
        return np.interp(t, history.times, history.levels)
    return np.full(t.shape, getattr(history, "level", history), float)


def breaks(history, end):
    if isinstance(history, alt.Cycle):
        one = [0, *(t for t in breaks(history.profile, end) if t < history.period)]
        return [k * history.period + t for k in range(int(end / history.period) + 1) for t in one]
    if isinstance(history, alt.Ramp):
        return [(history.limit - history.start) / history.rate]
    return list(getattr(history, "change_times", getattr(history, "times", [])))


def is_stepped(history):
    if isinstance(history, alt.Cycle):
        return is_stepped(history.profile)
    return not isinstance(history, alt.Ramp | alt.Logged)


class Unit:
    """ln w and mu at fixed times under one unit's histories, by brute-force quadrature."""

    def __init__(self, relations, histories, times, rough=False):
        end = times.max()
        edges = np.concatenate([[0], times, *(breaks(history, end) for history in histories)])
        edges = np.unique(edges[edges <= end])
        nodes, weights = RULES[1]
        if not all(map(is_stepped, histories)):
            nodes, weights = RULES[5 if rough else 16]
            edges = np.union1d(edges, [end * 0.5 ** np.arange(64), np.linspace(0, end, 64)])
            if not rough:  # under a steep law, exposure piles up at one end of an interval
                near = np.array([0.5, 0.2, 0.05, 0.01, 0.002, 0.0003])
                within = edges[:-1, None] + np.diff(edges)[:, None] * np.append(near, 1 - near)
                edges = np.union1d(edges, within)
        half = np.diff(edges) / 2
        self.inside, offset = self.design(
            relations, histories, edges[:-1] + half * (1 + nodes[:, None])
        )
        self.log_weights = np.log(half * weights[:, None]) - offset
        self.at = self.design(relations, histories, times)
        self.index = np.searchsorted(edges, times)
        self.first = np.log((1 + nodes) / 2), np.log(weights / 2)

    @staticmethod
    def design(relations, histories, t):
        parts = [terms(r, level(h, t)) for r, h in zip(relations, histories, strict=True)]
        features = [np.ones(t.shape)] + [x for xs, _ in parts for x in xs]
        return np.stack(features, axis=-1), sum(offset for _, offset in parts)

    @np.errstate(divide="ignore", invalid="ignore")  # a piece at rest gains no exposure
    def __call__(self, beta):
        logs = self.log_weights - self.inside @ beta
        top = np.maximum(logs.max(axis=0), -1e300)
        pieces = top + np.log(np.exp(logs - top).sum(axis=0))
        log_t, log_weights = self.first
        if len(log_t) > 1 and pieces[0] > -1e299:  # the first, tiny piece is a power of time
            log_f = logs[:, 0] - log_weights
            power = (log_f[-1] - log_f[0]) / (log_t[-1] - log_t[0])
            pieces[0] = log_f[-1] - power * log_t[-1] - np.log1p(power)
        log_w = np.logaddexp.accumulate(np.append(-np.inf, pieces))
        return log_w[self.index], self.at[0] @ beta + self.at[1]


class Plain:
    """The log-likelihood as a function of (intercept, slopes, sigma).

    A `rough` one has fewer quadrature nodes: enough to guide an optimiser, but not to judge it.
    """

    def __init__(self, data, distribution, relation, rough=False):
        self.data, self.formulas = data, FORMULAS[STANDARD[distribution]]
        self.between = data.failed & (data.lower < data.upper)
        relations = relation if isinstance(relation, dict) else {"stress": relation}
        paths = list(data.to_frame()[list(relations)].itertuples(index=False, name=None))
        self.units = []
        for path in dict.fromkeys(paths):
            rows = np.flatnonzero([other == path for other in paths])
            times = np.concatenate([data.lower[rows], data.time[rows]])
            self.units.append((rows, Unit(list(relations.values()), path, times, rough)))

    @np.errstate(all="ignore")
    def rows(self, params):
        data, (log_density, cdf, log_survival), sigma = self.data, self.formulas, params[-1]
        log_w, mu = np.empty((2, 2, len(data)))
        for rows, unit in self.units:
            log_w[:, rows], mu[:, rows] = (part.reshape(2, -1) for part in unit(params[:-1]))
        low, high = log_w / sigma
        result = log_density(high) - np.log(sigma) - mu[1] - log_w[1]
        result = np.where(data.failed, result, log_survival(low))
        if self.between.any():
            from_right = np.exp(log_survival(low)) - np.exp(log_survival(high))
            chance = np.where(low > 0, from_right, cdf(high) - cdf(low))
            result = np.where(self.between, np.log(chance), result)
        return result

    def __call__(self, params):
        return float(self.data.count @ self.rows(np.asarray(params, float)))


def gradient(f, x, step):
    """Central differences of f, with one step for each coordinate."""
    return np.array([(f(x + h) - f(x - h)) / (2 * h.sum()) for h in np.diag(step)])
