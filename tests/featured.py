"""Random problems with factors, late entry, modes, held parameters and the like, and verdicts."""

import warnings
from dataclasses import dataclass

import numpy as np
from plain import STANDARD, Around, Plain, PlainModes, Unit, breaks, terms
from problems import KINDS, RELATIONS, distance, histories

import altkit as alt
from altkit.fitting import assumptions
from altkit.fitting.fit import specified
from altkit.fitting.likelihood import LifeLikelihood
from altkit.fitting.problem import LifeProblem
from altkit.fitting.rows import rows_of
from altkit.inference.search import find_maximum

FIRST = 1_000_000  # the first seed. Those below are for `problems`.
CHANCES = {
    "no stress": 0.1,
    "custom": 0.15,
    "second stress": 0.25,
    "factor": 0.3,
    "interaction": 0.5,  # if there are two stresses
    "entry": 0.35,
    "modes": 0.25,
    "fixed": 0.3,
    "bounds": 0.35,
    "khamis-higgins": 0.2,  # if the stress is in steps
    "inspected": 0.35,
    "counts": 0.1,
}
MODEL = ("distribution", "relation", "interactions", "stress_effect")


@dataclass
class Case:
    """Data, and the arguments of `alt.fit` for each mode. Without modes the one key is None."""

    data: alt.LifeData
    arguments: dict

    def fit(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", alt.AltWarning)
            if None in self.arguments:
                return alt.fit(self.data, **self.arguments[None])
            by_mode = {}
            for mode, own in self.arguments.items():
                for name, value in own.items():
                    by_mode.setdefault(name, {})[mode] = value
            return alt.fit_modes(self.data, **by_mode)

    def plain(self, rough=False):
        models = {
            mode: {name: own[name] for name in MODEL if name in own}
            for mode, own in self.arguments.items()
        }
        if None in models:
            return Plain(self.data, **models[None], rough=rough)
        return PlainModes(self.data, models, rough)

    def ends(self, names):
        """The least and the greatest value of each parameter, given all their names."""
        ends = []
        for name in names:
            mode, _, name = name.rpartition(": ")
            own = self.arguments[mode or None]
            held = {"sigma": 1.0} if own["distribution"] == "exponential" else {}
            held |= own.get("fixed") or {}
            low, high = (own.get("bounds") or {}).get(name, (None, None))
            low, high = (held[name], held[name]) if name in held else (low, high)
            ends.append((-np.inf if low is None else low, np.inf if high is None else high))
        return np.array(ends, float).T

    @property
    def accuracy(self):
        """Of the log-likelihood. Modes promise a millionth for each failure in an interval."""
        data = self.data
        sliced = data.count @ (data.failed & (data.lower < data.upper))
        return 1e-6 if None in self.arguments else 1e-6 * max(sliced, 1)


def lives(model, params, stress, n, end, rng):
    """The lives of n units under one dict of stresses. Those beyond the `end` are infinite."""
    times = time_grid(stress, end)
    z = z_at(model, params, stress, times)
    drawn = STANDARD[model["distribution"]].ppf(rng.random(n))
    return np.exp(np.interp(drawn, z, np.log(times), right=np.inf))


def time_grid(stress, end):
    corners = [t for history in stress.values() for t in breaks(history, end) if 0 < t < end]
    return np.union1d(
        end * np.append(np.geomspace(1e-30, 1, 100), np.arange(1, 200) / 200), corners
    )


def z_at(model, params, stress, times):
    relations = model.get("relation") or {}
    pairs = [tuple(map(list(relations).index, pair)) for pair in model.get("interactions", ())]
    unit = Unit(relations.values(), [stress[name] for name in relations], times, True, pairs)
    if model.get("stress_effect") == "khamis-higgins":
        return unit.log_hazard_sum(params[:-1], params[-1])
    return unit(params[:-1])[0] / params[-1]


def sample(models, truths, stresses, n, end, rng, *, late=0.0, looks=0, inspected=1.0, count=None):
    """A test of n units under each of the `stresses`, with a model and parameters for each mode.

    The part `late` enter late, and the part `inspected` are seen only at some `looks`.
    """
    life = np.array(
        [
            np.concatenate([lives(model, truths[mode], s, n, end, rng) for s in stresses])
            for mode, model in models.items()
        ]
    )
    mode, life = np.array(list(models))[life.argmin(axis=0)], life.min(axis=0)
    entry = end * rng.choice(rng.uniform(0, 0.6, 3), len(life)) * (rng.random(len(life)) < late)
    lower, upper = np.minimum(life, end), life
    if looks:
        edges = np.linspace(0, end, looks + 1)
        seen = (life < end) & (rng.random(len(life)) < inspected)
        after = np.searchsorted(edges, lower)
        lower = np.where(seen, np.maximum(edges[after - 1], entry), lower)
        upper = np.where(seen, edges[after], upper)
    kept = np.flatnonzero(life > entry)
    stress = {name: [stresses[row // n][name] for row in kept] for name in stresses[0]}
    return alt.LifeData.from_intervals(
        lower[kept],
        upper[kept],
        stress or None,
        None if count is None else rng.integers(1, count, len(kept)),
        entry=entry[kept],
        mode=None if None in models else mode[kept],
    )


def draw_stresses(has, unit, rng):
    """The relations, each group's stresses, and two levels that span each stress."""
    if "no stress" in has:
        return {}, [{}], {}
    relations, groups, spans = {}, [{}], {}
    most = 2 if "modes" in has else 3  # levels of a stress: the plain likelihood of modes is slow
    for name in "ab" if "second stress" in has else "a":
        relation = RELATIONS[rng.integers(5)]
        if "custom" in has and name == "a":
            relation = alt.Custom([np.sqrt, lambda s: 100 / (s + 5)][rng.integers(2)], least=0)
        low = rng.uniform(300, 350) if isinstance(relation, alt.Eyring) else rng.uniform(20, 90)
        high = low + rng.uniform(10, 100)
        kinds = [*KINDS, "constant", "constant", "falling", "waves", "rests"]
        kinds = ["constant", "steps", "two steps"] if "khamis-higgins" in has else kinds
        kind = rng.choice(kinds if name == "a" else ["constant", rng.choice(kinds)])
        own = histories(kind, low, high, unit, relation == alt.Power() and name == "a", rng)
        groups = [group | {name: history} for group in groups for history in own[:most]]
        relations[name], spans[name] = relation, np.array([low, high])
    if "factor" in has:
        levels = list(map(str, rng.permutation(list("ABC"))[: rng.integers(2, most + 1)]))
        groups = [group | {"lot": level} for group in groups for level in levels]
        relations["lot"], spans["lot"] = alt.Factor(levels=levels), np.array(levels)
    return relations, groups, spans


def draw_truth(model, groups, spans, unit, rng):
    """The parameters by name, and for each a change that matters."""
    x = {name: terms(each, spans[name])[0] for name, each in (model["relation"] or {}).items()}
    labels = {name: [name] for name in x}
    truth, sizes = {"intercept": 0.0}, {"intercept": 0.3}
    for name in x:
        if name == "lot":
            labels[name] = [f"lot[{level}]" for level in spans[name][1:]]
        for label, own in zip(labels[name], x[name], strict=True):
            slope = (
                rng.normal() if name == "lot" else 10 ** rng.uniform(-0.3, 0.9) / -np.diff(own)[0]
            )
            truth[f"slope_{label}"], sizes[f"slope_{label}"] = slope, 0.3 * abs(slope)
    for a, b in model["interactions"]:  # each product is centred, by a change in its two slopes
        for label, own in zip(labels[b], x[b], strict=True):
            size = 0.2 / np.ptp(x[a][0]) / np.ptp(own)
            truth[f"slope_{a}:{label}"] = slope = size * rng.normal()
            sizes[f"slope_{a}:{label}"] = size
            truth[f"slope_{a}"] -= slope * own.mean()
            truth[f"slope_{label}"] -= slope * x[a][0].mean()
    sigma = 1.0 if model["distribution"] == "exponential" else 10 ** rng.uniform(-1, 0.4)
    truth["sigma"], sizes["sigma"] = sigma, 0.3

    # Choose the intercept so that a random part of the units fails within the test.
    params = np.array(list(truth.values()))
    at_end = np.mean([z_at(model, params, group, np.array([unit])) for group in groups])
    z = STANDARD[model["distribution"]].ppf(rng.uniform(0.15, 0.99))
    truth["intercept"] = (at_end - z) * sigma
    sizes["intercept"] += rng.choice([0, 0.2]) * abs(truth["intercept"] - np.log(unit))
    return truth, sizes


def draw_assumptions(has, model, truth, sizes, rng):
    """`fixed` and `bounds`, near the truth. A range may have one end, and may miss the truth."""

    def near(name, n):
        shifts = np.sort(rng.normal(size=n)) * sizes[name]
        return list(truth[name] * np.exp(shifts) if name == "sigma" else truth[name] + shifts)

    names = [name for name in truth if name != "sigma" or model["distribution"] != "exponential"]
    names, fixed, bounds = list(map(str, rng.permutation(names))), {}, {}
    for _ in range(rng.integers(1, 3) if "fixed" in has else 0):
        if len(names) > 1:
            name = names.pop()
            (fixed[name],) = near(name, 1)
    for name in names[: rng.integers(1, 4) if "bounds" in has else 0]:
        low, high = near(name, 2)
        bounds[name] = [(low, high), (low, high), (low, None), (None, high)][rng.integers(4)]
    return {"fixed": fixed, "bounds": bounds}


def draw(seed):
    """Return a case, and the true parameters by name."""
    rng = np.random.default_rng(seed)
    has = {name for name, chance in CHANCES.items() if rng.random() < chance}
    unit = 10 ** rng.uniform(-3, 9)
    relations, groups, spans = draw_stresses(has, unit, rng)
    pairs = [("a", name) for name in list(relations)[1:]] if "interaction" in has else []
    models, truths, named = {}, {}, {}
    modes = "xyz" if len(relations) < 2 and rng.random() < 0.3 else "xy"
    for mode in modes if "modes" in has else [None]:
        model = {
            "distribution": str(rng.choice(list(STANDARD))),
            "relation": relations or None,
            "interactions": pairs[: rng.integers(1, 3)],
            "stress_effect": "cumulative-exposure",
        }
        if mode == "y" and rng.random() < 0.3:  # no stress acts on it
            model |= {"relation": None, "interactions": []}
        elif "khamis-higgins" in has and relations:
            model |= {"distribution": "weibull", "stress_effect": "khamis-higgins"}
        truth, sizes = draw_truth(model, groups, spans, unit, rng)
        models[mode] = model | draw_assumptions(has, model, truth, sizes, rng)
        truths[mode] = np.array(list(truth.values()))
        named |= {f"{mode}: {name}" if mode else name: value for name, value in truth.items()}
    n = int(10 ** rng.uniform(0.9, 2.4) * len(models) / len(groups)) + 3
    test = {
        "late": rng.choice([0.3, 0.7, 1]) if "entry" in has else 0,
        "looks": rng.integers(2, 12) if "inspected" in has else 0,
        "inspected": rng.choice([0.5, 1]),
        "count": 20 if "counts" in has else None,
    }
    try:
        data = sample(models, truths, groups, n, unit, rng, **test)
    except alt.AltError:  # no unit lasted to its entry
        return draw(seed + 10**9)
    if "modes" in has and len(data.failures_by_mode) < len(models):
        return draw(seed + 10**9)
    return Case(data, models), named


def by_mode(plain, params):
    return plain.each(params) if isinstance(plain, PlainModes) else [(plain, params)]


@np.errstate(all="ignore")
def elsewhere(plain, truth, rng):
    """A start far from the truth: other slopes, of either sign, with an intercept to suit them."""
    start = truth.copy()
    for part, own in by_mode(plain, start):
        own[1:-1] *= rng.choice([-3, -1, 0, 3, 10])
        log_w = np.concatenate([unit(own[:-1])[0][-len(rows) :] for rows, unit in part.units])
        if not len(log_w := log_w[np.isfinite(log_w)]):
            return elsewhere(plain, truth, rng)
        own[0], own[-1] = own[0] + log_w.mean(), max(log_w.std(), own[-1])
    return start


def points_seen(case):
    """The far points that the library's search visits. Each mode is searched by itself."""
    seen = []
    for mode, own in case.arguments.items():
        data = case.data
        if mode is not None:
            other = data.failed & (data.mode != mode)
            data = alt.LifeData.from_intervals(
                np.where(other, (data.lower + data.time) / 2, data.lower),
                np.where(other, np.inf, data.upper),
                data.stress if own["relation"] else None,
                data.count,
                entry=data.entry,
            )
        spec, held = specified(data, sigma=None, **{name: own[name] for name in MODEL})
        held, ranges = assumptions.checked(spec, held, own["fixed"], own["bounds"])
        anchored = "intercept" not in held | ranges
        likelihood = LifeLikelihood(spec, rows_of(data, spec.predictor), anchored=anchored)
        if not (problem := LifeProblem(likelihood, held, ranges)).identified:
            return []
        found = find_maximum(problem)
        theta = np.vstack([found.top.theta, *(found.scan.theta if found.scan else [])])
        seen.append(problem.params(theta))
    return seen[0] if len(seen) == 1 else [np.concatenate([each[0] for each in seen])]


def verdict(seed):
    """ "fitted" or "refused" if the library was right, and otherwise what went wrong."""
    case, named = draw(seed)
    with warnings.catch_warnings(action="error"):
        try:
            fit = case.fit()
        except alt.AltError:
            fit = None
        except Exception as error:
            return f"raised {error!r}"
    if fit is None and case.data.n_failures == 0:
        return "refused"
    with warnings.catch_warnings(action="ignore"):
        return judged(case, fit, named, np.random.default_rng(seed))


def judged(case, fit, named, rng):
    truth, (low, high) = np.array(list(named.values())), case.ends(named)
    rough, plain = case.plain(rough=True), case.plain()
    starts = [truth, elsewhere(rough, truth, rng)]
    if fit is not None:
        if list(fit.params.index) != list(named):
            return "wrong names"
        starts.append(params := fit.params.to_numpy())
        if (params < low).any() or (params > high).any():
            return "outside its bounds"
        if not abs(plain(params) - fit.llf) <= max(case.accuracy, 1e-12 * abs(fit.llf)):
            return f"wrong likelihood, by {fit.llf - plain(params):.2g}"
    ends = [Around(rough, start, low, high).best() for start in starts]
    values = np.nan_to_num([plain(end) for end in ends], nan=-np.inf)
    best, end = values.max(), ends[values.argmax()]
    if fit is not None:
        return "missed the maximum" if best > plain(params) + max(1e-6, -1e-12 * best) else "fitted"

    around = Around(rough, end, low, high)
    if np.linalg.matrix_rank(around.axes) < len(around.zero) or not len(seen := points_seen(case)):
        return "refused, but has a peak" if around.is_peak() else "refused"
    values = np.nan_to_num([plain(params) for params in seen], nan=-np.inf)
    highest, there = values.max(), seen[values.argmax()]
    if around.is_peak() and highest <= best + 1e-7:
        return "refused, but has a peak"
    if None in case.arguments and len(truth) > 2:
        nearer = distance(end, truth) < 0.5 * distance(there, truth)
        return "refused, but falls off" if nearer and best > highest + 1e-5 else "refused"
    return "refused"
