"""The final project: a simulated product whose truth is hidden, and a budget to test it with."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError
from ..base.summary import rounded
from ..fitting.data import LifeData
from ..inference.estimate import Estimate
from ..models.histories import History, Level
from ..models.life_model import LifeModel
from ..models.relations import Arrhenius, Custom
from ..models.targets import Quantile
from ..planning.optimum import optimize_constant
from ..planning.plan import Plan, PlanOrOptimum, as_plan

_HEAT = Arrhenius("C")
_COOLEST, _HOTTEST = 20, 200  # what an oven can do, in °C
_MOST_SEED = 10**15  # every whole number up to this is checked exactly
_DOUBLING = 10  # this many °C above the safe limit, the second mechanism is as fast as the first


class PaidTest(NamedTuple):
    """A test that a `Project` has run."""

    plan: Plan
    n: int
    cost: float
    data: LifeData


class Project:
    """A simulated product to test within a budget. Show the project to read its brief.

    The `seed`, a whole number, picks the product: its distribution, its activation energy and its
    sigma. The same seed and the same tests, in the same order, give the same data.

    The brief is also in attributes: `target`, `use_stress`, `requirement`, `planning_values`,
    `highest_safe`, `budget`, `deadline`, `unit_price` and `oven_price`. Temperatures are in °C,
    times in hours and money in credits. `tests` holds the `plan`, `n`, `cost` and `data` of each
    test so far.

    >>> import altkit as alt
    >>> project = Project(seed=1)
    >>> pilot = alt.Plan(125, end=500)
    >>> project.cost(pilot, n=20)
    1300.0
    >>> data = project.run(pilot, n=20)
    >>> project.money_left, project.hours_left
    (14700.0, 2500.0)
    """

    use_stress = 40
    highest_safe = 125
    target = Quantile(0.1, stress=use_stress)
    budget = 16_000.0
    deadline = 3000.0
    unit_price = 40.0
    oven_price = 1.0  # for one oven and one hour

    def __init__(self, seed: int) -> None:
        self.seed = validate.whole(seed, "seed", least=0, most=_MOST_SEED)
        self.planning_values = _guess_and_truth(self.seed)[0]
        # The requirement comes from the guess, so that it tells nothing more of the truth.
        self.requirement = float(f"{0.8 * self.planning_values.evaluate(self.target):.2g}")
        self.tests: tuple[PaidTest, ...] = ()
        self._revealed = False

    @property
    def money_left(self) -> float:
        """The budget, less the cost of the tests so far."""
        return self.budget - sum(test.cost for test in self.tests)

    @property
    def hours_left(self) -> float:
        """The hours to the deadline. Tests run one after another."""
        return self.deadline - sum(test.plan.end for test in self.tests)

    @property
    def data(self) -> LifeData:
        """The data of all the tests so far, together."""
        if not self.tests:
            raise AltError("There are no data yet. Run a test with project.run(plan, n).")
        return _together([test.data for test in self.tests])

    def cost(self, plan: PlanOrOptimum, n: int) -> float:
        """The price of `n` units, and of an oven for each group until the plan's end.

        Asking is free.
        """
        plan = _for_the_ovens(plan)
        units = plan.units(n)
        ovens = sum(1 for in_group in units if in_group > 0)
        return self.unit_price * sum(units) + self.oven_price * ovens * plan.end

    def run(self, plan: PlanOrOptimum, n: int) -> LifeData:
        """Test `n` new units, pay for it in money and time, and return that test's data.

        A test that the budget or the deadline does not allow raises `AltError`, and costs nothing.
        One that goes above `highest_safe` is run, and its data mislead.
        """
        if self._revealed:
            raise AltError(
                "The truth has been revealed, so no more tests can be run. "
                "For a new product, make a Project with another seed."
            )
        plan = _for_the_ovens(plan)
        cost = self.cost(plan, n)
        if round(plan.end - self.hours_left, 6) > 0:
            raise AltError(
                f"This test would miss the deadline: it lasts {plan.end:,g} h, and "
                f"{self.hours_left:,g} h are left. Nothing was spent."
            )
        if round(cost - self.money_left, 6) > 0:
            raise AltError(
                f"This test is over the budget: it costs {cost:,g} credits, and "
                f"{self.money_left:,g} are left. Nothing was spent."
            )
        product = _with_second_mechanism(_guess_and_truth(self.seed)[1])
        rng = np.random.default_rng([self.seed, len(self.tests) + 1])
        data = _together([plan.sample(product, n, rng)])
        self.tests += (PaidTest(plan, int(n), cost, data),)
        return data

    def reveal(self, estimate: Estimate | None) -> "Outcome":
        """End the project, and set the truth beside your `estimate` of the target.

        The estimate is one such as `fit.quantile(0.1, 40)`, with a lower bound. If your data gave
        none, pass None. No test can be run afterwards.
        """
        if not self.tests:
            raise AltError("No test has been run yet. Run one before you look at the truth.")
        if estimate is not None:
            require_the_target(estimate)
        truth = _guess_and_truth(self.seed)[1]
        self._revealed = True
        return Outcome(
            truth=truth,
            true_life=truth.evaluate(self.target),
            requirement=self.requirement,
            estimate=estimate,
            overheated=any(hottest(test.plan) > self.highest_safe for test in self.tests),
        )

    def __repr__(self) -> str:
        guess = self.planning_values
        lines = [
            f"Project {self.seed}: a simulated part that heat wears out",
            f"Question   Is its B10 life at {self.use_stress} °C at least "
            f"{self.requirement:,.0f} h?",
            f"Guess      Weibull life, activation energy {guess.slope:.2f} eV, sigma "
            f"{guess.sigma:.2f}, B10 life {rounded(guess.evaluate(self.target))} h",
            f"Heat       Above {self.highest_safe} °C a second mechanism sets in, "
            "which never acts in use",
            f"Prices     {self.unit_price:g} credits a unit, and {self.oven_price:g} an hour "
            "for each oven",
            f"Budget     {self.budget:,g} credits, of which {self.money_left:,g} are left",
            f"Deadline   {self.deadline:,g} h, of which {self.hours_left:,g} are left",
        ]
        return "\n".join(lines)


@dataclass(frozen=True, repr=False)
class Outcome:
    """The result of `Project.reveal`: the `truth` and its `true_life`, beside the `estimate`.

    `overheated` says whether any test went above the highest safe temperature.
    """

    truth: LifeModel
    true_life: float
    requirement: float
    estimate: Estimate | None
    overheated: bool

    @property
    def held(self) -> bool:
        """Whether the estimate's bounds hold the true life."""
        answer = self.estimate
        return answer is not None and bool(answer.lower <= self.true_life <= answer.upper)

    @property
    def decision(self) -> str:
        """What the bounds say of the requirement: "met", "not met" or "undecided"."""
        return "undecided" if self.estimate is None else decide(self.estimate, self.requirement)

    @property
    def sound(self) -> bool:
        """False if the decision is the opposite of the truth."""
        return self.decision != ("not met" if self.true_life >= self.requirement else "met")

    @property
    def precision(self) -> float:
        """The precision factor reached: √(upper / lower), or value / lower for a lower bound."""
        answer = self.estimate
        if answer is None or answer.lower <= 0:
            return np.inf
        if answer.side == "lower":
            return answer.value / answer.lower
        return float(np.sqrt(answer.upper / answer.lower))

    @property
    def best_precision(self) -> float:
        """The factor to expect, at the same confidence, from the best use of the whole budget.

        That is one test with two ovens, planned with the truth known.
        """
        answer, tail = self.estimate, 0.025
        if answer is not None:
            tail = answer.alpha if answer.side == "lower" else answer.alpha / 2
        return float(np.exp(special.ndtri(1 - tail) * np.sqrt(_least_variance(self.truth))))

    def __repr__(self) -> str:
        truth = self.truth
        meets = "meets" if self.true_life >= self.requirement else "falls short of"
        judged = "which is right" if self.sound else "which is wrong"
        if self.decision == "undecided":
            judged = "which claims nothing false, but settles nothing"
        lines = [
            f"Truth      {truth.distribution.capitalize()} life, activation energy "
            f"{truth.slope:.2f} eV, sigma {truth.sigma:.2f}",
            f"           Its B10 life of {rounded(self.true_life)} h {meets} the requirement "
            f"of {self.requirement:,.0f} h",
        ]
        if self.estimate is not None:
            lines += [
                f"Answer     {self.estimate}",
                f"Bounds     They {'hold' if self.held else 'miss'} the truth",
                f'Decision   "{self.decision}", {judged}',
            ]
        reached = (
            f"a factor of {self.precision:.2f}" if self.precision < np.inf else "no finite factor"
        )
        lines.append(
            f"Precision  You reached {reached}. The best plan for this truth and budget "
            f"expects {self.best_precision:.2f}"
        )
        if self.overheated:
            lines.append("Heat       A test went above the safe limit, where units fail too soon")
        return "\n".join(lines)


def decide(estimate: Estimate, requirement: float) -> str:
    """The requirement is "met" or "not met" only if the bounds lie wholly on one side of it."""
    if estimate.lower >= requirement:
        return "met"
    return "not met" if estimate.upper < requirement else "undecided"


def require_the_target(estimate: Estimate) -> None:
    """Refuse anything but an estimate of a project's target that has a lower bound."""
    call = f"fit.quantile(0.1, {Project.use_stress})"
    if not isinstance(estimate, Estimate):
        raise AltError(f"Give an estimate with its bounds, such as {call}, not {estimate!r:.60}.")
    if estimate.label not in (Project.target.words(), Project.target.words("°C")):
        raise AltError(
            f"The project asks for the {Project.target.words('°C')}, and this is the "
            f"{estimate.label}. Use {call}."
        )
    if estimate.side == "upper":
        raise AltError("An upper bound alone cannot show that life is long enough. Leave out side.")


def hottest(plan: Plan) -> float:
    """The highest temperature that any group with units is set to reach."""
    groups = zip(_histories(plan), plan.fractions, strict=True)
    return max(history.extremes[1] for history, fraction in groups if fraction > 0)


def _least_variance(truth: LifeModel) -> float:
    """The least variance that the whole budget buys in one test with two ovens."""
    variances = []
    for end in Project.deadline * np.linspace(0.5, 1, 6):
        best = optimize_constant(truth, Project.target, end, [None, Project.highest_safe])
        n = (Project.budget - 2 * Project.oven_price * end) // Project.unit_price
        variances.append(best.variance / n)
    return float(min(variances))


def _histories(plan: Plan) -> list[History]:
    found = [p for p in plan.profiles if isinstance(p, History) and not isinstance(p, Level)]
    if len(found) < len(plan.profiles):
        raise AltError("Heat is the only stress. Give each group a number in °C, or one history.")
    return found


def _for_the_ovens(given: PlanOrOptimum) -> Plan:
    """The plan, if the ovens can run it."""
    plan = as_plan(given)
    for history in _histories(plan):
        low, high = history.extremes
        if high == np.inf:
            raise AltError(f"An oven goes no higher than {_HOTTEST} °C. Give the ramp a limit.")
        if low < _COOLEST or high > _HOTTEST:
            beyond = low if low < _COOLEST else high
            raise AltError(f"An oven runs from {_COOLEST} °C to {_HOTTEST} °C, not at {beyond:g}.")
    if plan.end == np.inf:
        raise AltError("The ovens are paid by the hour, so the plan needs an end, as in end=500.")
    return plan


def _guess_and_truth(seed: int) -> tuple[LifeModel, LifeModel]:
    """A product's planning values, and its true model, which is off from them by chance.

    Both are drawn by their median life at the highest safe stress, so that a test sees failures.
    """
    uniform = np.random.default_rng([seed, 0]).uniform
    slope, sigma = round(uniform(0.6, 0.8), 2), round(uniform(0.5, 0.7), 2)
    hot_median = uniform(180, 300)
    guess = _product("weibull", slope, sigma, hot_median)

    distribution = "weibull" if uniform() < 0.5 else "lognormal"
    if distribution == "lognormal":
        sigma *= np.pi / np.sqrt(6)  # log life then has the same standard deviation
    slope += uniform(-0.12, 0.12)
    sigma *= np.exp(uniform(-0.3, 0.3))
    hot_median *= np.exp(uniform(-0.7, 0.7))
    return guess, _product(distribution, slope, sigma, hot_median)


def _product(distribution: str, slope: float, sigma: float, hot_median: float) -> LifeModel:
    model = LifeModel(distribution, _HEAT, intercept=0, slope=slope, sigma=sigma)
    shift = np.log(hot_median / model.quantile(0.5, Project.highest_safe))
    return model.replace(intercept=float(shift))


def _with_second_mechanism(truth: LifeModel) -> LifeModel:
    """The same model up to the highest safe stress. Above it, units wear ever faster than that."""

    def x(celsius: Array) -> ArrayLike:
        excess = np.maximum(celsius - Project.highest_safe, 0)
        speed_up = 1 + (excess / _DOUBLING) ** 2
        return _HEAT.x(celsius) - np.log(speed_up) / truth.slope

    return LifeModel(truth.distribution, Custom(x, least=0), **truth.params)


def _together(parts: list[LifeData]) -> LifeData:
    """The rows of several tests as one set of data, with the project's labels."""
    stresses: list = []
    for part in parts:
        stresses += np.broadcast_to(np.asarray(part.stress), part.count.shape).tolist()
    return LifeData.from_intervals(
        np.concatenate([part.lower for part in parts]),
        np.concatenate([part.upper for part in parts]),
        stresses,
        np.concatenate([part.count for part in parts]),
        use_stress=Project.use_stress,
        time_unit="h",
        stress_unit="°C",
        name="Simulated part",
    )
