"""What must hold for any data and any plan: a fit does not depend on how the data are written down,
and more observation never gives less information."""

import itertools
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy import linalg

import altkit as alt

END = 1000.0
DISTRIBUTIONS = ["weibull", "lognormal", "loglogistic", "frechet", "exponential"]
RELATIONS = [alt.Power(), alt.Linear(), alt.Arrhenius("C"), alt.Eyring("C")]
RELATIONS += [alt.Quadratic(), alt.Quadratic(alt.Power())]
HISTORIES = ["constant", "steps", "ramp", "logged", "cycle"]
CENSORING = ["none", "at the end", "at random", "inspections", "mixed"]
SIZES = [3, 12, 30, 30, 60, 60, 60, 200]  # three rows are often refused
FACTORS = [1e-6, 1 / 8766, 1 / 24, 0.3, 60.0, 3600.0, 1e9]
EXAMPLES = 14
PHASES = [Phase.generate]  # a smaller seed is no simpler an example, so nothing is shrunk


def for_many(check, examples=EXAMPLES, name=""):
    """Run `check(rng)` on many examples, and return what it returned for each.

    Hypothesis draws only the seed. Left to make each choice, it would spend so few examples on
    near-copies of the simplest one.
    """
    results = []

    @settings(max_examples=examples, derandomize=True, database=None, deadline=None, phases=PHASES)
    @given(st.integers(0, 2**32 - 1))
    def run(seed):  # with the check's name, so that each property gets examples of its own
        results.append(check(np.random.default_rng([seed, *(check.__qualname__ + name).encode()])))

    run()
    return results


def pick(options, rng):
    return options[rng.integers(len(options))]


def history(kind, low, high, rng):
    """A stress that moves between `low` and `high` before END."""
    first, second = END * rng.uniform([0.1, 0.5], [0.4, 0.9])
    if kind == "steps":
        return alt.Steps(rng.permutation([low, (low + high) / 2, high]), [first, second])
    if kind == "ramp":
        start, limit = rng.permutation([low, high])
        return alt.Ramp(start, (limit - start) / second, limit)
    if kind == "logged":
        return alt.Logged([0, first, second, END], rng.uniform(low, high, 4))
    if kind == "cycle":
        shapes = alt.Steps([high, low], [first / 3]), alt.Ramp(low, (high - low) / first, high)
        return alt.Cycle(pick(shapes, rng), first)
    return alt.Constant(high)


def converted(stress, time=1.0, scale=1.0, shift=0.0):
    """A history with its times multiplied by `time`, and each level s as `scale` s + `shift`."""
    match stress:
        case alt.Steps(levels, changes):
            return alt.Steps(scale * np.array(levels) + shift, time * np.array(changes))
        case alt.Ramp(start, rate, limit):
            return alt.Ramp(scale * start + shift, scale * rate / time, scale * limit + shift)
        case alt.Logged(times, levels):
            return alt.Logged(time * times, scale * levels + shift)
        case alt.Cycle(profile, period):
            return alt.Cycle(converted(profile, time, scale, shift), time * period)
    return alt.Constant(scale * stress.level + shift)


def rewritten(stress):
    """The same stress up to END, written another way."""
    match stress:
        case alt.Steps(levels, changes):  # the first step, split in two
            return alt.Steps([levels[0], *levels], [changes[0] / 3, *changes])
        case alt.Ramp():
            times = [0, stress.limit_time / 3, stress.limit_time, END]
            return alt.Logged(times, stress(times))
        case alt.Logged(times, _):  # more readings on the same lines
            times = np.union1d(times, np.linspace(0, END, 7))
            return alt.Logged(times, stress(times))
        case alt.Cycle(alt.Steps(), _):  # unrolled
            changes = stress.knots(END)
            return alt.Steps(stress(np.append(changes, END)), changes)
        case alt.Cycle(profile, period):
            return alt.Cycle(alt.Logged([0, period], profile([0, period])), period)
    return alt.Steps([stress.level] * 2, [END / 3])


def true_model(distribution, relation, rng):
    """By END, 30% of the units fail at a stress of 40, and nearly all at 100."""
    chances = {40: 0.3, 100: 0.97} | ({70: 0.75} if isinstance(relation, alt.Quadratic) else {})
    sigma = None if distribution == "exponential" else rng.uniform(0.3, 1.5)
    return alt.LifeModel.from_probabilities(
        distribution, relation, time=END, probabilities=chances, sigma=sigma
    )


@dataclass(frozen=True)
class Case:
    """Data as a user might write them, and what to fit. Each row is in one of `groups`."""

    distribution: str
    relation: object
    groups: list
    group: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    count: np.ndarray
    sigma: float | None = None

    def rows(self, index):
        names = "group", "lower", "upper", "count"
        return replace(self, **{name: getattr(self, name)[index] for name in names})

    def fit(self):
        """The fit, or None if it is refused."""
        stress = [self.groups[j] for j in self.group]
        if isinstance(stress[0], dict):
            stress = {name: [each[name] for each in stress] for name in stress[0]}
        data = alt.LifeData.from_intervals(self.lower, self.upper, stress, self.count)
        with warnings.catch_warnings(action="ignore", category=alt.AltWarning):
            try:
                return alt.fit(data, self.distribution, self.relation, self.sigma)
            except alt.AltError:
                return None


def simulated(rng, kinds=HISTORIES, relations=RELATIONS, distributions=DISTRIBUTIONS, sizes=SIZES):
    lists = kinds, relations, distributions, CENSORING, sizes
    kind, relation, distribution, censoring, size = (pick(each, rng) for each in lists)
    truth = true_model(distribution, relation, rng)
    groups = [history(kind, low, low + 30, rng) for low in (30, 50, 70)]
    group, chance = np.arange(size) % 3, rng.uniform(1e-6, 1, size)
    life = np.full(size, np.inf)
    for j, stress in enumerate(groups):
        failing = truth.cdf(END, stress)
        if censoring == "none":
            chance[group == j] *= failing
        if (rows := (group == j) & (chance < failing)).any():
            life[rows] = truth.quantile(chance[rows], stress)
    stop = END * (rng.uniform(0.2, 1, size) if censoring in ("at random", "mixed") else 1)
    lower, upper = np.minimum(life, stop), np.where(life <= stop, life, np.inf)
    inspected = rng.random(size) < {"inspections": 1, "mixed": 0.5}.get(censoring, 0)
    inspected &= upper < np.inf
    lower[inspected] = END / 8 * np.floor(8 * lower[inspected] / END)  # 0 is left-censored
    upper[inspected] = lower[inspected] + END / 8
    return Case(distribution, relation, groups, group, lower, upper, rng.integers(1, 4, size))


def assert_same_fit(one, other, matrix=None, shift=0.0, llf=0.0, weight=1.0):
    """Both are refused, or the second has the parameters `matrix` @ params + `shift`, `weight`
    times the information, and `weight` times the log-likelihood plus `llf`. True if they fit."""
    first, second = one.fit(), other.fit()
    assert (first is None) == (second is None), f"Only one form is refused: {first}, {second}"
    if first is None:
        return False
    names = first.params.index
    matrix = np.eye(len(names)) if matrix is None else matrix[: len(names), : len(names)]
    cov = first.cov_params().reindex(index=names, columns=names, fill_value=0.0).to_numpy()
    bse = np.sqrt(np.diag(matrix @ cov @ matrix.T))
    expected = matrix @ first.params.to_numpy() + shift * (names == "intercept")
    assert second.llf == pytest.approx(weight * first.llf + llf, rel=1e-9, abs=1e-6 * weight)
    assert np.all(abs(second.params[names] - expected) <= 1e-4 * bse), (first, second)
    np.testing.assert_allclose(second.bse[names] * np.sqrt(weight), bse, rtol=1e-4)
    return True


def holds(check, name=""):
    """Two refusals agree whatever the fit would have been, so most examples must have a fit."""
    assert np.mean(for_many(check, name=name)) > 0.5


def in_other_time_unit(case, rng):
    k, exact = pick(FACTORS, rng), case.count @ (case.lower == case.upper)
    groups = [converted(each, time=k) for each in case.groups]
    other = replace(case, groups=groups, lower=k * case.lower, upper=k * case.upper)
    return assert_same_fit(case, other, shift=np.log(k), llf=-exact * np.log(k))


def in_other_order(case, rng):
    return assert_same_fit(case, case.rows(rng.permutation(len(case.group))))


def with_repeated_rows(case, rng):
    repeated = case.rows(np.repeat(np.arange(len(case.count)), case.count))
    return assert_same_fit(case, replace(repeated, count=np.ones(case.count.sum())))


def with_counts_multiplied(case, rng):
    k = pick([0.5, 2, 7, 1000, 1e6], rng)
    return assert_same_fit(case, replace(case, count=k * case.count), weight=k)


def with_empty_rows(case, rng):
    """An early failure, a late one, an interval and a survivor, far outside the test's stresses."""
    extra = {
        "group": [3, 4, 3, 4],
        "lower": [1e-9, 1e9, 0, 1e12],
        "upper": [1e-9, 1e9, 5, np.inf],
        "count": [0, 0, 0, 0],
    }
    at = rng.integers(len(case.group) + 1, size=4)
    columns = {name: np.insert(getattr(case, name), at, new) for name, new in extra.items()}
    groups = [*case.groups, alt.Constant(0.01), alt.Steps([900, 5000], [1])]
    return assert_same_fit(case, replace(case, groups=groups, **columns))


def with_histories_rewritten(case, rng):
    return assert_same_fit(case, replace(case, groups=[rewritten(each) for each in case.groups]))


CHANGES = [in_other_time_unit, in_other_order, with_repeated_rows, with_counts_multiplied]
CHANGES += [with_empty_rows, with_histories_rewritten]


@pytest.mark.parametrize("change", CHANGES)
def test_the_fit_is_the_same(change):
    holds(lambda rng: change(simulated(rng), rng), name=change.__name__)


@pytest.mark.parametrize("change", CHANGES)
def test_the_fit_of_thousands_of_rows_is_the_same(change):
    def check(rng):
        assert change(simulated(rng, sizes=[1500, 5000]), rng)

    for_many(check, EXAMPLES // 7, change.__name__)


def test_a_scale_of_stress_moves_only_the_intercept_of_a_power_law():
    def check(rng):
        case, k = simulated(rng, relations=[alt.Power()]), pick(FACTORS, rng)
        other = replace(case, groups=[converted(each, scale=k) for each in case.groups])
        return assert_same_fit(case, other, np.array([[1, -np.log(k), 0], [0, 1, 0], [0, 0, 1]]))

    holds(check)


def test_a_linear_relation_follows_any_scale_and_origin_of_stress():
    def check(rng):
        case = simulated(rng, relations=[alt.Linear()])
        k = pick(FACTORS, rng) * pick([-1, 1], rng)
        origin = pick([-70, 0, 273.15, 1e4], rng)
        groups = [converted(each, scale=k, shift=k * origin) for each in case.groups]
        matrix = np.array([[1, -origin, 0], [0, 1 / k, 0], [0, 0, 1]])
        return assert_same_fit(case, replace(case, groups=groups), matrix)

    holds(check)


def test_the_unit_of_temperature_changes_nothing():
    def check(rng):
        case = simulated(rng, relations=[alt.Arrhenius("C"), alt.Eyring("C")])
        unit, scale, shift = pick([("K", 1, 273.15), ("F", 1.8, 32)], rng)
        groups = [converted(each, scale=scale, shift=shift) for each in case.groups]
        other = replace(case, groups=groups, relation=type(case.relation)(unit))
        return assert_same_fit(case, other)

    holds(check)


def test_the_order_of_named_stresses_changes_nothing():
    def check(rng):
        case = simulated(rng, relations=RELATIONS[:4])
        volts = [alt.Constant(5), history(pick(HISTORIES, rng), 6, 9, rng)]
        groups = [{"temp": each, "volts": other} for other in volts for each in case.groups]
        group = case.group + 3 * rng.integers(2, size=len(case.group))
        relation = {"temp": case.relation, "volts": alt.Power()}
        case = replace(case, groups=groups, group=group, relation=relation)
        data_turned = replace(case, groups=[dict(reversed(each.items())) for each in groups])
        model_turned = replace(case, relation=dict(reversed(relation.items())))
        return assert_same_fit(case, pick([data_turned, model_turned], rng))

    holds(check)


def test_a_weibull_with_sigma_held_at_one_is_the_exponential():
    def check(rng):
        case = simulated(rng, distributions=["exponential"])
        return assert_same_fit(case, replace(case, distribution="weibull", sigma=1.0))

    holds(check)


def planned(rng):
    """A model, the stresses of three groups, and inspection times or None."""
    model = true_model(pick(DISTRIBUTIONS, rng), pick(RELATIONS, rng), rng)
    stresses = [history(pick(HISTORIES, rng), low, low + 30, rng) for low in (30, 50, 70)]
    return model, stresses, pick([None, np.sort(rng.uniform(0, END, 4))], rng)


def information(model, stresses, end=END, inspections=None, shares=(0.5, 0.2, 0.3)):
    plan = alt.Plan(list(zip(stresses, shares, strict=True)), end, inspections)
    return plan.information(model).to_numpy()


def relative(matrix, whole):
    """The eigenvalues of `matrix` in coordinates in which `whole` is the identity.

    The intercept and the slope are nearly collinear, so plain eigenvalues would hide a fault.
    """
    scale = np.outer(*[np.diag(whole) ** -0.5] * 2)
    return linalg.eigvalsh(matrix * scale, whole * scale)


def test_information_is_symmetric_and_semidefinite_and_adds_over_groups():
    def check(rng):
        (model, stresses, looks), shares = planned(rng), rng.dirichlet([3, 3, 3])
        whole = information(model, stresses, END, looks, shares)
        parts = [information(model, [each], END, looks, [1]) for each in stresses]
        for matrix in whole, *parts:
            np.testing.assert_array_equal(matrix, matrix.T)
            assert relative(matrix, whole).min() > -1e-7
        np.testing.assert_allclose(relative(np.tensordot(shares, parts, 1), whole), 1, rtol=1e-6)

    for_many(check)


def assert_grows(*matrices):
    """Each matrix is at least the one before in every direction, and above it in some."""
    for less, more in itertools.pairwise(matrices):
        gain = relative(more - less, matrices[-1])
        assert gain.min() > -1e-6 and gain.max() > 1e-6, gain


def test_a_longer_test_gives_no_less_information():
    def check(rng):
        model, stresses, looks = planned(rng)
        ends = [END * rng.uniform(0.2, 0.5), END * rng.uniform(0.6, 0.9), END]
        if looks is None:
            assert_grows(*(information(model, stresses, end) for end in ends))
        else:  # a longer test must keep the shorter one's last look, or it could lose by that
            looks = np.union1d(looks, ends)
            assert_grows(*(information(model, stresses, end, looks[looks <= end]) for end in ends))

    for_many(check)


def test_finer_inspections_give_no_less_information():
    def check(rng):
        (model, stresses, _), looks = planned(rng), rng.uniform(0, END, 200)
        schedules = [*(np.sort(looks[:size]) for size in (1, 5, 200)), None]
        assert_grows(*(information(model, stresses, END, each) for each in schedules))

    for_many(check)
