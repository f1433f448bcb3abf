"""Random fitting problems, and a verdict on each from the plain likelihood."""

import warnings

import numpy as np
from plain import STANDARD, Plain, gradient, terms
from scipy import optimize

import altkit as alt
from altkit.fitting.likelihood import LifeLikelihood
from altkit.fitting.problem import LifeProblem
from altkit.fitting.rows import rows_of
from altkit.inference.search import find_maximum
from altkit.models.conditions import Condition
from altkit.models.specification import Specification

RELATIONS = [alt.Power(), alt.Power(), alt.Linear(), alt.Arrhenius("C"), alt.Eyring("K")]
KINDS = ["constant", "steps", "steps", "two steps", "ramp", "ramps", "logged", "cycle", "two"]
# From seed 1000 on, one problem in ten has each of these.
EXTRAS = ["rare history", "units", "steep", "narrow", "censored", "large", "counts", "bent"]


def histories(kind, low, high, unit, zero, rng):
    """Histories between two stresses, over a test that lasts about one unit of time."""

    def levels(n):
        return rng.permutation([low, high, *rng.uniform(low, high, n - 2)])

    def steps(n):
        chosen = np.sort(levels(n)) if rng.random() < 0.7 else levels(n)
        return alt.Steps(chosen, unit * np.sort(rng.uniform(0.05, 0.9, n - 1)))

    start = 0 if zero and rng.random() < 0.5 else low
    rate = (high - start) / unit
    return {
        "constant": lambda: list(levels(rng.integers(2, 5))),
        "two": lambda: [steps(2), low, high],
        "steps": lambda: [steps(rng.integers(2, 5))],
        "two steps": lambda: [steps(2), steps(3)],
        "ramp": lambda: [alt.Ramp(start, rate * rng.uniform(1, 3), high)],
        "ramps": lambda: [alt.Ramp(start, rate * k) for k in (0.5, 1, 4)],
        "logged": lambda: [alt.Logged(np.linspace(0, 1.01 * unit, 12), levels(12))],
        "falling": lambda: [alt.Ramp(high, -k * (high - low) / unit, low) for k in (0.7, 3)],
        "waves": lambda: [
            alt.Cycle(alt.Logged([0, 0.1 * unit, 0.3 * unit], [low, top, low]), 0.3 * unit)
            for top in ((low + high) / 2, high)
        ],
        "rests": lambda: [
            alt.Steps([low, 0 if zero else low, high], unit * np.sort(rng.uniform(0.05, 0.9, 2)))
        ],
        "cycle": lambda: [alt.Cycle(steps(2), unit * rng.uniform(0.3, 1))],
    }[kind]()


def draw(seed):
    """Return (data, distribution, relation, sigma or None, the true parameters)."""
    rng = np.random.default_rng(seed)
    distribution, relation = rng.choice(list(STANDARD)), RELATIONS[rng.integers(5)]
    kind, unit = rng.choice(KINDS), 10 ** rng.uniform(-3, 9)
    extra = {
        name for name in EXTRAS if np.random.default_rng([seed, *name.encode()]).random() < 0.1
    }
    extra = extra if seed >= 1000 else set()
    kind = rng.choice(["falling", "waves", "rests"]) if "rare history" in extra else kind
    low = rng.uniform(300, 350) if isinstance(relation, alt.Eyring) else rng.uniform(20, 90)
    high = low + rng.uniform(10, 100)
    if "units" in extra and relation == alt.Arrhenius("C"):
        relation, low, high = alt.Arrhenius("F"), 1.8 * low + 32, 1.8 * high + 32
    elif "units" in extra and not isinstance(relation, alt.Eyring):
        low, high = 10 ** rng.uniform(-6, 6) * np.array([low, high])
    stresses = histories(kind, low, high, unit, relation == alt.Power(), rng)
    x_low, x_high = terms(relation, np.array([low, high]))[0][0]
    params = {"slope": 10 ** rng.uniform(-0.3, 1.1) / (x_low - x_high)}
    params["sigma"] = 1.0 if distribution == "exponential" else 10 ** rng.uniform(-1, 0.4)
    if "steep" in extra:
        params["slope"] *= 3
    if "narrow" in extra and distribution != "exponential":
        params["sigma"] /= 10
    if kind == "two":
        stresses = [{"a": s, "b": b} for s in stresses for b in (1.0, 2.0)]
        relation = {"a": relation, "b": alt.Linear()}
        params = {"slope_a": params["slope"], "slope_b": -1.0, "sigma": params["sigma"]}
    elif rng.random() < 0.1 and relation != alt.Power():
        relation, params["curvature"] = alt.Quadratic(relation), 0.0
    elif "bent" in extra and all(getattr(s, "extremes", [low])[0] > 0 for s in stresses):
        relation, bend = alt.Quadratic(relation), rng.normal() / (x_high - x_low) ** 2
        params |= {"slope": params["slope"] - bend * (x_low + x_high), "curvature": bend}

    # Choose the intercept so that a random part of the units fails within the test.
    middle = (x_low + x_high) / 2
    base = -params.get("slope", 0) * middle - params.get("curvature", 0) * middle**2
    model = alt.LifeModel(distribution, relation, intercept=base, **params)
    conditions = [Condition.of(stress, model.spec.predictor) for stress in stresses]
    at_end = [model.spec.z(model.batch, each, np.array([[unit]])) for each in conditions]
    exposure = base + model.sigma * np.mean(at_end)
    z = STANDARD[distribution].ppf(rng.uniform(0.08, 0.999) / (10 if "censored" in extra else 1))
    model = alt.LifeModel(distribution, relation, intercept=exposure - z * model.sigma, **params)
    n = int(
        10 ** (rng.uniform(2.5, 3.5) if extra & {"large", "censored"} else rng.uniform(0.9, 2.5))
    )
    group, p, life = np.arange(n) % len(stresses), rng.random(n), np.full(n, np.inf)
    for j, stress in enumerate(stresses):
        fails = (group == j) & (p < model.cdf(unit, stress))
        life[fails] = model.quantile(p[fails], stress)
    stop = unit * (rng.uniform(0.3, 1, n) if rng.random() < 0.2 else np.ones(n))
    lower, upper = np.minimum(life, stop), np.where(life < stop, life, np.inf)
    if rng.random() < 0.35:  # inspect all units, or half of them
        width = unit / rng.integers(2, 12)
        inspected = (upper < np.inf) & (rng.random(n) < rng.choice([0.5, 1]))
        lower = np.where(inspected, np.floor(lower / width) * width, lower)
        upper = np.where(inspected, lower + width, upper)
    stress = [stresses[j] for j in group]
    if kind == "two":
        stress = {name: [each[name] for each in stress] for name in "ab"}
    sigma = model.sigma if distribution == "exponential" or rng.random() < 0.15 else None
    count = rng.integers(1, 20, n) if "counts" in extra else None
    data = alt.LifeData.from_intervals(lower, upper, stress, count)
    if sigma is None and rng.random() < 0.3:  # fit a wrong model
        distribution = rng.choice(list(STANDARD)[2:] + ["weibull"])
    return data, str(distribution), relation, sigma, model.params.to_numpy()


def stresses_vary(data, distribution, relation):
    """False if the test has fewer distinct stresses than the relation has parameters."""
    units = Plain(data, distribution, relation, rough=True).units
    x = np.vstack([x for rows, unit in units for x in (unit.at[0][len(rows) :], *unit.inside)])
    return len(np.unique(x, axis=0)) >= x.shape[1]


def best_plain(data, distribution, relation, sigma, starts):
    """The highest plain log-likelihood that BFGS finds, where, and if that is a clear peak."""
    rough, plain = (Plain(data, distribution, relation, rough) for rough in (True, False))
    x = np.vstack(
        [x for rows, unit in rough.units for x in (unit.at[0][len(rows) :], unit.inside[0, -8:])]
    )
    axes = np.linalg.pinv(np.linalg.qr(x / np.sqrt(len(x)), mode="r"))
    k = len(axes)

    def params(u, start):
        scale = sigma or start[-1] * np.exp(u[k].clip(-14, 14))
        return np.append(start[:-1] + axes @ u[:k] * min(start[-1], 1), scale)

    def loss(u, start):
        value = rough(params(u, start))
        return -value if np.isfinite(value) else 1e12

    zero = np.zeros(k + (sigma is None))
    options = {"gtol": 1e-7, "maxiter": 100}
    ends = [
        params(optimize.minimize(loss, zero, (s,), "BFGS", "3-point", options=options).x, s)
        for s in starts
    ]
    values = np.nan_to_num([plain(end) for end in ends], nan=-np.inf)
    end, step = ends[values.argmax()], zero + 1e-4

    def slope(u):
        return gradient(lambda v: loss(v, end), u, step)

    hessian = gradient(slope, zero, step)
    bends, ways = np.linalg.eigh(hessian + hessian.T)
    drop = min(loss(side * ways[:, 0], end) for side in (-0.01, 0.01)) - loss(zero, end)
    peak = bends[0] > 2e-3 and drop > 1e-8  # in a large sample, rounding alone can give the bend
    return values.max(), end, peak and np.abs(np.linalg.solve(hessian, slope(zero))).max() < 1e-3


def elsewhere(data, distribution, relation, truth, seed):
    """A start far from the truth: other slopes, of either sign, with an intercept to suit them."""
    params = truth.copy()
    params[1:-1] *= np.random.default_rng(seed).choice([-3, -1, 0, 3, 10])
    units = Plain(data, distribution, relation, rough=True).units
    with np.errstate(all="ignore"):
        log_w = np.concatenate([unit(params[:-1])[0][-len(rows) :] for rows, unit in units])
    log_w = log_w[np.isfinite(log_w)]
    if not len(log_w):  # under a ramp from zero, those slopes make the exposure infinite
        return elsewhere(data, distribution, relation, truth, seed + 10**6)
    params[0], params[-1] = params[0] + log_w.mean(), max(log_w.std(), truth[-1])
    return params


def problem_of(data, distribution, relation, sigma=None):
    spec, held = Specification.of(distribution, relation, sigma, "cumulative-exposure")
    return LifeProblem(LifeLikelihood(spec, rows_of(data, spec.predictor)), held)


def highest_seen(data, distribution, relation, sigma):
    """Of the far points that the library's search visited, the best by the plain likelihood."""
    found = find_maximum(problem_of(data, distribution, relation, sigma))
    plain = Plain(data, distribution, relation)
    seen = np.vstack([found.top.theta, *(found.scan.theta if found.scan else [])])
    points = found.problem.params(seen)
    values = np.nan_to_num([plain(params) for params in points], nan=-np.inf)
    return values.max(), points[values.argmax()]


def distance(params, truth):
    """How far out a point lies, in doublings of the slopes and of sigma."""
    slopes = np.abs(params[1:-1]).sum() / np.abs(truth[1:-1]).sum()
    return np.log2(max(slopes, 1)) + abs(np.log2(params[-1] / truth[-1]))


def verdict(seed):
    """ "fitted" or "refused" if the library was right, and otherwise what went wrong."""
    data, distribution, relation, sigma, truth = draw(seed)
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", alt.AltWarning)
        try:
            fit = alt.fit(data, distribution, relation, sigma)
        except alt.AltError:
            fit = None
        except Exception as error:
            return f"raised {error!r}"
    if fit is None and (data.n_failures == 0 or not stresses_vary(data, distribution, relation)):
        return "refused"
    starts = [truth, elsewhere(data, distribution, relation, truth, seed)]
    starts += [] if fit is None else [fit.params.to_numpy()]
    with warnings.catch_warnings(action="ignore"):
        best, end, peak = best_plain(data, distribution, relation, sigma, starts)
        if fit is None:
            highest, there = highest_seen(data, distribution, relation, sigma)
            if peak and highest <= best + 1e-7:
                return "refused, but has a peak"
            nearer = distance(end, truth) < 0.5 * distance(there, truth)
            return "refused, but falls off" if nearer and best > highest + 1e-5 else "refused"
    if abs(Plain(data, distribution, relation)(fit.params) - fit.llf) > 1e-6:
        return "wrong likelihood"
    return "missed the maximum" if best > fit.llf + 1e-6 else "fitted"
