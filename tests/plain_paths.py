"""Simulated degradation tests, and a plain likelihood that shares no code with the library."""

import numpy as np
import plain
from scipy import optimize, stats

import altkit as alt
from altkit.degradation import Readings, fit_paths

POWERS = {"linear": 1.0, "sqrt": 0.5}
NOT_SLOPES = ("a", "b", "power", "sd_a", "sd_b", "correlation", "sigma")
STEPS = alt.Steps([80, 100, 120], [500, 800])
HEAT = {"temp": alt.Arrhenius("C")}

# The relations, the stresses on each group, and slopes at which the last ages fastest.
DESIGNS = {
    "no stress": ({}, [()], {}),
    "constant": (HEAT, [(80,), (100,), (120,)], {"slope_temp": 0.7}),
    "eyring": ({"temp": alt.Eyring("K")}, [(350,), (375,), (400,)], {"slope_temp": 0.5}),
    "steps": (HEAT, [(STEPS,)], {"slope_temp": 0.7}),
    "ramps": (
        {"volts": alt.Power()},
        [(alt.Ramp(0, 0.005),), (alt.Ramp(0, 0.01),)],
        {"slope_volts": -2.0},
    ),
    "two stresses": (
        HEAT | {"volts": alt.Power()},
        [(80, 10), (120, 5), (100, 7), (120, 10)],
        {"slope_temp": 0.5, "slope_volts": -1.5},
    ),
    "factor": (
        HEAT | {"lot": alt.Factor(levels=["A", "B"])},
        [(80, "A"), (90, "B"), (120, "B"), (120, "A")],
        {"slope_temp": 0.7, "slope_lot[B]": 0.4},
    ),
}


class Case:
    """One simulated test of 1,000 hours, in which the hardest-aged path moves by about 1."""

    def __init__(
        self,
        design="constant",
        value_scale="linear",
        time_scale="linear",
        repeated=True,
        n=18,
        seed=1,
        ragged=False,
        limits=False,
        **changes,
    ):
        rng = np.random.default_rng(seed)
        self.relations, self.groups, slopes = DESIGNS[design]
        self.scales, self.repeated = (value_scale, time_scale), repeated
        self.reference = [
            "A" if isinstance(each, str) else plain.level(each, np.array([1000.0]))[0]
            for each in self.groups[-1]
        ]
        readouts = np.linspace(0, 1000, 7)[time_scale == "log" :]
        rows = []
        for unit in range(n):
            times = readouts
            if ragged:  # each has times of its own, and some drop out
                times = (times * rng.uniform(0.9, 1, len(times)))[: rng.integers(3, 9)]
            rows += [(unit % len(self.groups), unit, time) for time in times]
        self.group, self.owner, self.time = map(np.array, zip(*rows, strict=True))
        if not repeated:
            self.owner = np.arange(len(rows))

        power = POWERS.get(time_scale, 0.7)
        b = rng.choice([-1, 1]) * (0.3 if time_scale == "log" else 1000**-power)
        self.truth = {"a": 5.0, "b": b, **slopes} | (
            {"power": power} if time_scale == "power" else {}
        )
        if repeated:
            self.truth |= {"sd_a": 0.08, "sd_b": 0.2 * abs(b), "correlation": 0.3}
        self.truth = self.truth | {"sigma": 0.03} | changes
        self.units = [
            plain.Unit(self.relations.values(), stresses, self.time[self.group == j])
            for j, stresses in enumerate(self.groups)
        ]
        h = self.h(self.truth, self.log_w(self.truth))
        own = rng.multivariate_normal([0, 0], scatter(self.truth), self.owner.max() + 1)
        self.own = own + [self.truth["a"], self.truth["b"]]
        y = self.own[self.owner, 0] + self.own[self.owner, 1] * h
        y += rng.normal(0, self.truth["sigma"], len(y))
        low, high = np.quantile(y, [0.15, 0.9]) if limits else (-np.inf, np.inf)
        self.at_most, self.at_least, self.y = y < low, y > high, y.clip(low, high)

    def named(self, stresses):
        return dict(zip(self.relations, stresses, strict=True)) or None

    @property
    def readings(self):
        columns = zip(*(self.groups[j] for j in self.group), strict=True)
        return Readings(
            self.time,
            np.exp(self.y) if self.scales[0] == "log" else self.y,
            self.named(map(list, columns)),
            specimen=self.owner if self.repeated else None,
            at_least=self.at_least,
            at_most=self.at_most,
        )

    def fit(self, **options):
        options = {"reference": self.named(self.reference)} | options
        return fit_paths(self.readings, self.relations or None, *self.scales, **options)

    def log_exposure(self, params, unit):
        """ln w at the times of a `plain.Unit`, as a time at the reference stress."""
        beta = np.array([0, *(params[name] for name in self.truth if name not in NOT_SLOPES)])
        if not hasattr(self, "at_reference"):
            self.at_reference = plain.Unit(self.relations.values(), self.reference, np.ones(1))
        return unit(beta)[0] - self.at_reference(beta)[0]

    def log_w(self, params):
        log_w = np.empty(len(self.time))
        for j, unit in enumerate(self.units):
            log_w[self.group == j] = self.log_exposure(params, unit)
        return log_w

    def h(self, params, log_w):
        if self.scales[1] == "log":
            return log_w
        return np.exp(log_w * params.get("power", POWERS.get(self.scales[1])))

    def llf(self, params):
        h, sigma = self.h(params, self.log_w(params)), params["sigma"]
        mean, exact = params["a"] + params["b"] * h, ~(self.at_least | self.at_most)
        total = -self.y[exact].sum() if self.scales[0] == "log" else 0
        if not self.repeated:
            total += stats.norm.logpdf(self.y, mean, sigma)[exact].sum()
            total += stats.norm.logsf(self.y, mean, sigma)[self.at_least].sum()
            return total + stats.norm.logcdf(self.y, mean, sigma)[self.at_most].sum()
        z = np.column_stack([np.ones(len(h)), h])
        cov = z @ scatter(params) @ z.T * (self.owner == self.owner[:, None])
        root = np.linalg.cholesky(cov + sigma**2 * np.eye(len(h)))
        return total + stats.multivariate_normal.logpdf(
            self.y, mean, stats.Covariance.from_cholesky(root)
        )

    def z(self, params, time, stresses, threshold):
        """The normal score of the fraction of true paths that is past a threshold on g's scale."""
        unit = plain.Unit(self.relations.values(), stresses, np.array([time]))
        (h,) = self.h(params, self.log_exposure(params, unit))
        variance = [1, h] @ scatter(params) @ [1, h] if self.repeated else params["sigma"] ** 2
        past = np.sign(self.truth["b"]) * (params["a"] + params["b"] * h - threshold)
        return past / np.sqrt(variance)

    def best(self, start, held=(), solve=None):
        """The highest llf that a general optimiser finds. `solve` may set `a` from the others."""
        start = dict(start)
        free = [name for name in start if name not in held and not (solve and name == "a")]
        sizes = np.array([abs(self.truth[name]) or abs(self.truth["b"]) for name in free]) / 50

        # With a free correlation, a standard deviation may pass through 0 and so turn it round.
        positive = ["power", "sigma", *(["sd_a", "sd_b"] if "correlation" in held else [])]

        def loss(x):
            params = start | dict(zip(free, x * sizes, strict=True))
            if "correlation" in free:
                params["correlation"] = np.sin(params["correlation"])
            params |= {name: abs(params[name]) for name in positive if name in params}
            try:
                llf = self.llf(params | {"a": solve(params)} if solve else params)
            except (np.linalg.LinAlgError, ValueError):
                llf = np.nan
            return -llf if np.isfinite(llf) else 1e10

        first = start | {"correlation": np.arcsin(0.95 * start.get("correlation", 0))}
        with np.errstate(all="ignore"):
            x = [first[name] for name in free] / sizes
            return -optimize.minimize(loss, x, jac="3-point", tol=1e-7).fun

    def profile_of_life(self, start, p, time, stresses, threshold):
        """The highest llf at which `time` is the p quantile. z is a straight line in a."""

        def solve(params):
            at_0, at_1 = (self.z(params | {"a": a}, time, stresses, threshold) for a in (0, 1))
            return (stats.norm.ppf(p) - at_0) / (at_1 - at_0)

        return self.best(start, solve=solve)


def scatter(params):
    sd_a, sd_b = params.get("sd_a", 0), params.get("sd_b", 0)
    cov = params.get("correlation", 0) * sd_a * sd_b
    return np.array([[sd_a**2, cov], [cov, sd_b**2]])
