"""The final project: a simulated product whose truth is hidden, and a budget to test it with."""

import warnings
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..base import validate
from ..base.errors import AltError
from ..base.summary import rounded
from ..fitting.data import LifeData
from ..fitting.fit import fit
from ..inference.estimate import Estimate
from ..models.histories import History, Level
from ..models.life_model import LifeModel
from ..models.targets import Quantile
from ..planning.optimum import optimize_constant
from ..planning.plan import Plan, PlanOrOptimum, as_plan
from .outcome import Outcome
from .product import HEAT, HIGHEST_SAFE, guess_and_truth, with_second_mechanism

DISTRIBUTIONS = "weibull", "lognormal"
_COOLEST, _HOTTEST = 20, 200  # what an oven can do, in °C
_MOST_SEED = 10**15  # every whole number up to this is checked exactly
_PLACES = 6  # round to these before comparing, so that a plan which lies on a limit passes
_REQUIRED_SHARE = 0.8  # of the guessed B10 life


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
    highest_safe = HIGHEST_SAFE
    target = Quantile(0.1, stress=use_stress)
    budget = 16_000.0
    deadline = 3000.0
    unit_price = 40.0
    oven_price = 1.0  # for one oven and one hour

    def __init__(self, seed: int) -> None:
        self.seed = validate.whole(seed, "seed", least=0, most=_MOST_SEED)
        self.planning_values, _ = guess_and_truth(self.seed)
        # The requirement comes from the guess, so that it tells nothing more of the truth.
        required = _REQUIRED_SHARE * self.planning_values.evaluate(self.target)
        self.requirement = float(f"{required:.2g}")  # to two significant digits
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

    @property
    def overheated(self) -> bool:
        """Whether any test so far went above `highest_safe`."""
        return any(hottest(test.plan) > self.highest_safe for test in self.tests)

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
        if round(plan.end - self.hours_left, _PLACES) > 0:
            raise AltError(
                f"This test would miss the deadline: it lasts {plan.end:,g} h, and "
                f"{self.hours_left:,g} h are left. Nothing was spent."
            )
        if round(cost - self.money_left, _PLACES) > 0:
            raise AltError(
                f"This test is over the budget: it costs {cost:,g} credits, and "
                f"{self.money_left:,g} are left. Nothing was spent."
            )
        _, truth = guess_and_truth(self.seed)
        product = with_second_mechanism(truth)
        rng = np.random.default_rng([self.seed, len(self.tests) + 1])
        data = _together([plan.sample(product, n, rng)])
        self.tests += (PaidTest(plan, int(n), cost, data),)
        return data

    def reveal(self, estimate: Estimate | None, *, own_analysis: bool = False) -> Outcome:
        """End the project, and set the truth beside your `estimate` of the target.

        The estimate is one such as `fit.quantile(0.1, 40)`, with a lower bound. If your data gave
        none, pass None. No test can be run afterwards.

        An estimate does not record its data, so one left over from another project can be told only
        by its value. It is refused unless a Weibull or a lognormal Arrhenius fit to all of `data`
        gives that value. With `own_analysis=True`, any other estimate is taken on trust.
        """
        if not self.tests:
            raise AltError("No test has been run yet. Run one before you look at the truth.")
        if estimate is not None:
            require_the_target(estimate)
            if not own_analysis and distribution_behind(estimate, self.data) is None:
                raise AltError(
                    "No Weibull or lognormal Arrhenius fit to all of this project's data gives "
                    "that estimate. If it is left over from another seed or an earlier test, fit "
                    "project.data again. If you chose another analysis on purpose, such as a held "
                    "slope, add own_analysis=True. Nothing was revealed."
                )
        _, truth = guess_and_truth(self.seed)
        self._revealed = True
        return Outcome(
            truth=truth,
            true_life=truth.evaluate(self.target),
            requirement=self.requirement,
            estimate=estimate,
            overheated=self.overheated,
            least_variance=_least_variance,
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


def distribution_behind(estimate: Estimate, data: LifeData) -> str | None:
    """The distribution whose Arrhenius fit to the data gives this value of the target, if any."""
    for name in DISTRIBUTIONS:
        with suppress(AltError), warnings.catch_warnings(action="ignore"):  # there may be no fit
            life = fit(data, name, HEAT).model.evaluate(Project.target)
            if np.isclose(estimate.value, life, rtol=1e-5):
                return name
    return None


def hottest(plan: Plan) -> float:
    """The highest temperature that any group with units is set to reach."""
    groups = zip(_histories(plan), plan.fractions, strict=True)
    highest = max(history.extremes[1] for history, fraction in groups if fraction > 0)
    return round(highest, _PLACES)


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
