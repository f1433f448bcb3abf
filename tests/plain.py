"""A slow, plain likelihood that shares no arithmetic with the library, to check it against."""

from functools import lru_cache

import numpy as np
from scipy import linalg, optimize, special, stats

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
RULES = {n: np.polynomial.legendre.leggauss(n) for n in (1, 5, 8, 16)}


def terms(relation, s):
    """The features of mu at stress s, and the part of mu that has no parameter."""
    if isinstance(relation, alt.Quadratic):
        (x,), offset = terms(relation.base, s)
        return [x, x**2], offset
    if isinstance(relation, alt.Arrhenius):
        kelvin = {"C": s + 273.15, "K": s, "F": (s - 32) / 1.8 + 273.15}[relation.unit]
        offset = -np.log(kelvin) if isinstance(relation, alt.Eyring) else 0 * s
        return [1 / (8.617333262e-5 * kelvin)], offset
    if isinstance(relation, alt.Factor):
        return [1.0 * (s == name) for name in relation.levels[1:]], np.zeros(s.shape)
    if isinstance(relation, alt.Custom):
        return [relation.function(s)], 0 * s
    if isinstance(relation, alt.Power):
        return [np.log(np.where(s > 0, s, 1))], np.where(s > 0, 0, np.inf)
    return [s], 0 * s


def level(history, t):
    if isinstance(history, str):
        return np.full(t.shape, history)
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
    """ln w and mu at fixed times under one unit's histories, by brute-force quadrature.

    `pairs` are the positions of the stresses that interact.
    """

    def __init__(self, relations, histories, times, rough=False, pairs=()):
        end, self.pairs = times.max(), pairs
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
        self.edges, self.offset, self.index = edges, offset, np.searchsorted(edges, times)
        self.first = np.log((1 + nodes) / 2), np.log(weights / 2)

    def design(self, relations, histories, t):
        parts = [terms(r, level(h, t)) for r, h in zip(relations, histories, strict=True)]
        features = [np.ones(t.shape)] + [x for xs, _ in parts for x in xs]
        features += [x * y for a, b in self.pairs for x in parts[a][0] for y in parts[b][0]]
        return np.stack(features, axis=-1), sum((offset for _, offset in parts), np.zeros(t.shape))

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

    @np.errstate(divide="ignore", invalid="ignore")
    def log_hazard_sum(self, beta, sigma):
        """Khamis-Higgins under steps: each adds (end / life)^shape - (start / life)^shape."""
        start, end, mu = self.edges[:-1], self.edges[1:], (self.inside @ beta + self.offset)[0]
        steps = (np.log(end) - mu) / sigma + np.log(-np.expm1(np.log(start / end) / sigma))
        return np.logaddexp.accumulate(np.append(-np.inf, steps))[self.index]


def with_levels(relation, column):
    """A factor with the levels of a column of text, the reference first."""
    if not isinstance(relation, alt.Factor) or relation.levels:
        return relation
    return alt.Factor(levels=sorted(set(column), key=lambda s: (s != relation.reference, s)))


class Plain:
    """The log-likelihood as a function of (intercept, slopes, sigma).

    A `rough` one has fewer quadrature nodes: enough to guide an optimiser, but not to judge it.
    """

    def __init__(
        self, data, distribution, relation=None, rough=False, interactions=(), stress_effect=None
    ):
        self.data, self.formulas = data, FORMULAS[STANDARD[distribution]]
        self.between = data.failed & (data.lower < data.upper)
        self.hazards_add = stress_effect == "khamis-higgins"
        given = (
            {"stress": relation} if relation and not isinstance(relation, dict) else relation or {}
        )
        frame = data.to_frame()
        self.stresses = list(given)
        self.relations = [with_levels(each, frame[name]) for name, each in given.items()]
        self.pairs = [tuple(map(self.stresses.index, pair)) for pair in interactions]
        paths = [tuple(row) for row in frame[self.stresses].to_numpy(object)]
        self.units = []
        for path in dict.fromkeys(paths):
            rows = np.flatnonzero([other == path for other in paths])
            times = np.concatenate([data.entry[rows], data.lower[rows], data.time[rows]])
            self.units.append((rows, Unit(self.relations, path, times, rough, self.pairs)))
        self.is_sigma = np.append(np.zeros(self.units[0][1].inside.shape[-1], bool), True)

    def z(self, unit, params):
        """z at a unit's times, and ln(dz/dt) there."""
        beta, sigma = params[:-1], params[-1]
        log_w, mu = unit(beta)
        if not self.hazards_add:
            return log_w / sigma, -np.log(sigma) - mu - log_w
        z, log_t = unit.log_hazard_sum(beta, sigma), np.log(unit.edges[unit.index])
        return z, (log_t - mu) / sigma - np.log(sigma) - log_t - z

    @np.errstate(all="ignore")
    def rows(self, params):
        data, (log_density, cdf, log_survival) = self.data, self.formulas
        z, log_rate = np.empty((2, 3, len(data)))
        for rows, unit in self.units:
            z[:, rows], log_rate[:, rows] = (part.reshape(3, -1) for part in self.z(unit, params))
        entry, low, high = z
        result = np.where(data.failed, log_density(high) + log_rate[2], log_survival(low))
        if self.between.any():
            from_right = log_survival(low) + np.log(
                -np.expm1(log_survival(high) - log_survival(low))
            )
            chance = np.where(low > 0, from_right, np.log(cdf(high) - cdf(low)))
            result = np.where(self.between, chance, result)
        if data.entry.any():
            lasted = log_survival(entry)  # where it is huge, the difference is rounding error
            result = np.where(lasted > -1e5, result - lasted, np.nan)
        return result

    def __call__(self, params):
        return float(self.data.count @ self.rows(np.asarray(params, float)))

    @np.errstate(all="ignore")
    def log_reliability(self, params, time, stress):
        """ln R at one time, under a stress or a dict of them."""
        stress = stress if isinstance(stress, dict) else {"stress": stress}
        path = [stress[name] for name in self.stresses]
        unit = Unit(self.relations, path, np.array([time], float), pairs=self.pairs)
        return self.formulas[2](self.z(unit, np.asarray(params))[0][0])

    def design(self):
        """How a move in (intercept, slopes, ln sigma) is felt by the units."""
        x = np.vstack(
            [x for rows, u in self.units for x in (u.at[0][len(rows) :], u.inside[0, -8:])]
        )
        return linalg.block_diag(np.linalg.qr(x / np.sqrt(len(x)), mode="r"), 1)

    def scales(self, params):
        """For each parameter, the size of a move in mu that matters; 1 for sigma."""
        return np.where(self.is_sigma, 1, min(params[-1], 1))


def nodes_between(lower, upper, histories, rough):
    """Times and weights for an integral over an interval: Gauss's rule in ln t, on short pieces."""
    near_zero = upper * 0.5 ** np.append(np.arange(12), 12 * 1.3 ** np.arange(13))
    corners = [t for history in histories for t in breaks(history, upper)]
    edges = np.concatenate([np.linspace(lower, upper, 4 if rough else 17), near_zero, corners])
    edges = np.log(np.unique(edges[(edges >= lower) & (edges <= upper) & (edges > 0)]))
    nodes, weights = RULES[8 if rough else 16]
    half = np.diff(edges)[:, None] / 2
    times = np.exp(edges[:-1, None] + half * (1 + nodes))
    return times.ravel(), (times * half * weights).ravel()


class PlainModes:
    """The log-likelihood of independent modes, as a function of their parameters end to end.

    `models` holds the arguments of each mode's `Plain`. A failure in an interval has the integral
    of its own mode's density times the other modes' survival.
    """

    def __init__(self, data, models, rough=False):
        frame = data.to_frame().assign(entry=data.entry, mode=[str(m) for m in data.mode])
        stresses = list(frame.columns.drop(["lower", "upper", "count", "entry", "mode"]))
        keys = ["lower", "upper", "entry", "mode", *stresses]
        frame = frame.groupby(keys, sort=False, as_index=False)["count"].sum()
        nodes = [
            nodes_between(row.lower, row.upper, row[stresses], rough)
            if row.lower < row.upper < np.inf
            else ([row.lower], [1.0])
            for _, row in frame.iterrows()
        ]
        times, weights = map(np.concatenate, zip(*nodes, strict=True))
        lengths = np.array([len(each) for each, _ in nodes])
        self.count, self.first = frame["count"].to_numpy(), lengths.cumsum() - lengths
        self.log_weights, frame = np.log(weights), frame.loc[frame.index.repeat(lengths)]
        stress = {name: frame[name].tolist() for name in stresses} or None
        self.parts = []
        for mode, model in models.items():
            failed, entry = (frame["mode"] == str(mode)).to_numpy(), frame["entry"].to_numpy()
            own = alt.LifeData(times, failed, stress, entry=entry)
            self.parts.append(Plain(own, **model, rough=rough or len(times) > len(nodes)))
        self.rows_of = lru_cache(8)(lambda part, own: part.rows(np.array(own)))
        self.is_sigma = np.concatenate([part.is_sigma for part in self.parts])

    def each(self, params):
        """Each mode's likelihood, with its own parameters."""
        own = np.split(np.asarray(params, float), np.flatnonzero(self.is_sigma)[:-1] + 1)
        return zip(self.parts, own, strict=True)

    @np.errstate(all="ignore")
    def __call__(self, params):
        each = (self.rows_of(part, tuple(own)) for part, own in self.each(params))
        at_nodes = self.log_weights + sum(each)
        return float(self.count @ np.logaddexp.reduceat(at_nodes, self.first))

    def log_reliability(self, params, time, stress):
        return sum(part.log_reliability(own, time, stress) for part, own in self.each(params))

    def design(self):
        return linalg.block_diag(*(part.design() for part in self.parts))

    def scales(self, params):
        return np.concatenate([part.scales(own) for part, own in self.each(params)])


class Around:
    """Well-scaled coordinates u around a start, for parameters that stay within (low, high).

    A parameter whose two ends are equal is held. The start is first brought within the ends.
    """

    def __init__(self, plain, start, low, high):
        self.plain, self.free = plain, low < high
        start, self.low, self.high = (self.logged(each) for each in (start, low, high))
        design, pinned = plain.design(), np.zeros(len(start), bool)
        for _ in start:  # the others make up for each parameter that has to be moved
            inside = start.clip(self.low, self.high)
            pinned |= (inside != start) | ~self.free
            inside[~pinned] += np.linalg.pinv(design[:, ~pinned]) @ design @ (start - inside)
            start = inside
        self.start, self.zero = start.clip(self.low, self.high), np.zeros(self.free.sum())
        design = design * (1 / plain.scales(self.natural(self.start)))
        self.axes = np.zeros((len(start), len(self.zero)))
        self.axes[self.free] = np.linalg.pinv(np.linalg.qr(design[:, self.free], mode="r"))

        # Each end is a wall: normals @ u + room >= 0.
        lengths = np.tile(np.linalg.norm(self.axes, axis=1), 2)
        room = np.append(self.start - self.low, self.high - self.start)
        walls = np.isfinite(room) & (lengths > 0)
        self.normals = np.vstack([self.axes, -self.axes])[walls] / lengths[walls, None]
        self.room = room[walls] / lengths[walls]

    @np.errstate(all="ignore")
    def logged(self, params):
        return np.where(self.plain.is_sigma, np.log(np.maximum(params, 0)), params)

    def natural(self, logged):
        return np.where(self.plain.is_sigma, np.exp(logged.clip(-20, 20)), logged)

    def params(self, u):
        return self.natural(self.start + self.axes @ u)

    def loss(self, u):
        value = self.plain(self.params(u))
        return -value if np.isfinite(value) else 1e12

    def slope(self, u):
        return gradient(self.loss, u, self.zero + 1e-4)

    def hessian(self):
        hessian = gradient(self.slope, self.zero, self.zero + 1e-4)
        return (hessian + hessian.T) / 2

    def best(self, zero_of=None):
        """Where a general optimiser ends, if it must keep the function `zero_of` at 0."""
        if not self.free.any():
            return self.natural(self.start)
        rules = [optimize.LinearConstraint(self.normals, -self.room)] if len(self.room) else []
        if zero_of:
            rules.append({"type": "eq", "fun": lambda u: zero_of(self.params(u))})
        size = 10 + np.abs(self.slope(self.zero)).max()  # so that the first step is not a leap
        u = optimize.minimize(
            lambda u: self.loss(u) / size,
            self.zero,
            method="SLSQP",
            jac="3-point",
            constraints=rules,
            options={"ftol": 1e-10 / size, "maxiter": 100},
        ).x
        return self.natural((self.start + self.axes @ u).clip(self.low, self.high))

    def is_peak(self):
        """True if the start is a clear peak: it presses on any wall, and falls off along them."""
        touched, slope = self.normals[self.room < 1e-6], self.slope(self.zero)
        if (np.linalg.pinv(touched.T) @ slope < 1e-3).any():
            return False
        if not (along := linalg.null_space(touched)).size:
            return True
        hessian = along.T @ self.hessian() @ along
        bends, ways = np.linalg.eigh(hessian)
        sides = [self.loss(side * along @ ways[:, 0]) for side in (-0.01, 0.01)]
        if bends[0] < 1e-3 or min(sides) < self.loss(self.zero) + 1e-8:
            return False
        return np.abs(np.linalg.solve(hessian, along.T @ slope)).max() < 1e-3


def gradient(f, x, step):
    """Central differences of f, with one step for each coordinate."""
    return np.array([(f(x + h) - f(x - h)) / (2 * h.sum()) for h in np.diag(step)])
