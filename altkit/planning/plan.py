"""A test plan, and what it is expected to yield."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array
from ..base.errors import AltError, warn
from ..base.plain import Worded
from ..base.summary import symmetric_table
from ..base.validate import Column, Seed
from ..fitting.data import LifeData
from ..fitting.rows import Rows
from ..models.conditions import Condition, Stress, by_name
from ..models.histories import Constant, Steps, as_history_or_level
from ..models.life_model import LifeModel, ModelOrFit, as_model
from ..models.targets import Target, question_units
from ..models.wording import StressUnit, describe
from .batch import Batch, variances_of
from .expected import expected_rows
from .information import Known, held_by, names_in
from .precision import units_for
from .sampling import draw_counts, draw_times
from .schedule import Schedule, schedule_of
from .stages import stage_edges, stage_stress
from .trend import question_trend

_MOST_UNITS, _MOST_INSPECTED = 10**7, 10**15  # in one simulated test
FEW_FAILURES = 10  # with fewer, large-sample theory is no guide to the size of a test


class Sizing(NamedTuple):
    """The size of a test that reaches a precision."""

    variance: float  # for one unit
    units: int
    failures: float  # expected among those


@dataclass(frozen=True, init=False)
class Plan:
    """Groups of units, each under its own stress history.

    Parameters
    ----------
    groups : one stress for all units, or a list of (stress, fraction of the units)
        A stress is a number, a history, or a dict of those by name.
    end : when the test stops
        By default it runs until all units have failed.
    inspections : times, optional
        Failures are then seen only at these times and at `end`. With no `end`, the test stops at
        the last of them.

    Wherever a method takes a `model`, a fit will do as well.

    >>> import altkit as alt
    >>> model = alt.LifeModel("weibull", alt.Power(), intercept=39.2, slope=-9, sigma=0.5)
    >>> plan = alt.Plan([(32, 0.7), (40, 0.3)], end=2400)
    >>> plan.units_needed(model, alt.Quantile(0.1, stress=20), precision=2)
    89
    """

    profiles: tuple[Stress, ...]
    fractions: tuple[float, ...]
    end: float = np.inf
    inspections: tuple[float, ...] | None = None

    def __init__(
        self,
        groups: Stress | validate.Pairs[Stress, float],
        end: float = np.inf,
        inspections: Column | None = None,
    ) -> None:
        several = groups if isinstance(groups, list | tuple | zip) else [(groups, 1)]
        pairs = validate.pairs(several, "A plan's groups", "[(stress, fraction), ...]")
        fractions = [validate.number(fraction, "A group's fraction") for _, fraction in pairs]
        if min(fractions, default=0) < 0 or abs(sum(fractions) - 1) > 1e-6:
            raise AltError(
                f"The groups' fractions must be 0 or more and add up to 1; they are {fractions}. "
                "Divide numbers of units by their sum."
            )
        profiles = [
            {name: as_history_or_level(each) for name, each in stress.items()}
            if isinstance(stress, Mapping)
            else as_history_or_level(stress)
            for stress, _ in pairs
        ]
        end = validate.positive(end, "end", infinite=True)
        fractions = [fraction / sum(fractions) for fraction in fractions]
        validate.assign(
            self,
            profiles=tuple(profiles),
            fractions=tuple(fractions),
            end=end,
            inspections=None if inspections is None else _checked_inspections(inspections, end),
        )
        last = min(Condition(p.values() if isinstance(p, dict) else [p]).end for p in profiles)
        if last < self.stop < np.inf:
            raise AltError(
                f"The test ends at {self.stop:g}, after its log's last reading at {last:g}."
            )

    @property
    def groups(self) -> list[tuple[Stress, float]]:
        """Each group's stress and its fraction of the units, in the form that `Plan` takes."""
        return list(zip(self.profiles, self.fractions, strict=True))

    @property
    def stop(self) -> float:
        """Internal: when the test stops, at its end or else at its last inspection."""
        return self.inspections[-1] if self.inspections and self.end == np.inf else self.end

    @property
    def looks(self) -> Array | None:
        """Internal: the inspections with the stop, or None for a continuous watch."""
        return None if self.inspections is None else np.union1d(self.inspections, self.stop)

    def conditions(self, model: LifeModel) -> list[Condition]:
        """Internal: each group's stresses, checked against the model's relations."""
        if model.relation is None:
            raise AltError("A plan needs a model with a stress relation, and this one has none.")
        return [Condition.of(profile, model.spec.predictor) for profile in self.profiles]

    def expected_data(self, model: LifeModel, n: float) -> Rows:
        """Internal: rows whose counts are the numbers expected among `n` units."""
        rows, group = expected_rows(model, self.conditions(model), self.stop, self.looks)
        return replace(rows, count=n * rows.count * np.take(self.fractions, group))

    def information(self, model: ModelOrFit, known: Known = ()) -> pd.DataFrame:
        """The expected information of one unit, for the parameters that are estimated."""
        model = as_model(model)
        each, matrices = Batch([self], model).information(model, known)
        back, names = np.linalg.inv(each.jacobian[each.free]), model.spec.index[each.free]
        return symmetric_table(back.T @ matrices[0] @ back, names)

    def variance(self, model: ModelOrFit, target: Target, n: float = 1, known: Known = ()) -> float:
        """The large-sample variance of a target's estimate from `n` units.

        It is that of the log of a life or a factor, or of a reliability on its `scale`. Parameters
        that are `known` are not estimated.
        """
        model, n = as_model(model), validate.positive(n, "n")
        variance = variances_of(model, target, known)([self])[0, 0]
        if variance == np.inf:
            raise self._cannot(model, target, known)
        tested = np.array([condition.extremes for condition in self.conditions(model)])
        question_units(target, model.spec.predictor, tested.swapaxes(0, 1))
        question_trend(target, model.spec, model.batch[0])
        return float(variance / n)

    def _cannot(self, model: LifeModel, target: Target, known: Known) -> AltError:
        """Why the plan cannot estimate the target."""
        table, remedy = self.expected_failures(model), "Add a group at another stress"
        failing = table[table["failures"] > 1e-8]
        conditions = [
            condition
            for condition, share in zip(self.conditions(model), self.fractions, strict=True)
            if share
        ]
        steady = all(
            isinstance(history, Constant | Steps)
            for condition in conditions
            for history in condition
        )
        if table["failures"].sum() < 1e-5:
            cause, remedy = "next to no unit fails", "Run for longer, or at a harsher stress"
        elif steady and failing["stress"].nunique() <= len(model.spec.predictor.slope_names):
            levels = "; ".join(failing["stress"].unique())
            cause = f"units fail at too few stress levels ({levels}) to show the effect of stress"
        else:
            free = [name for name in model.spec.names if name not in held_by(model, known)]
            cause = f"its data cannot separate {', '.join(free)}"
            remedy += " or ramp rate" + ", inspect more often" * (self.inspections is not None)
        return AltError(
            f"This plan cannot estimate the {target.words()}: {cause}. {remedy}"
            + Worded(", or name parameters that are known with known=.", ".")
        )

    def units_needed(
        self,
        model: ModelOrFit,
        target: Target,
        precision: float,
        alpha: float = 0.05,
        known: Known = (),
        side: str = "two-sided",
    ) -> int:
        """The fewest units for which a Wald bound is expected to lie within `precision`.

        For a life or a factor, that is a ratio: 2 means between half and twice the estimate. For a
        reliability it is a difference, on the target's `scale`.
        """
        return self.sizing(model, target, precision, alpha, known, side).units

    def sizing(
        self,
        model: ModelOrFit,
        target: Target,
        precision: float,
        alpha: float,
        known: Known,
        side: str,
    ) -> Sizing:
        """Internal: `units_needed`, with the numbers behind it."""
        variance = self.variance(model, target, 1, known)
        n = units_for(variance, target, precision, alpha, side)
        if (failures := n * self.failure_probability(model)) < FEW_FAILURES:
            warn(
                f"{n} units would give about {failures:.2g} failures, too few for the large-sample "
                "theory behind this number. Use more, and check the plan with alt.simulate."
            )
        return Sizing(variance, units=n, failures=failures)

    def failure_probability(self, model: ModelOrFit) -> float:
        """The fraction of all units that is expected to fail."""
        model = as_model(model)
        return float(min(Batch([self], model).stage_failures(model)[0].sum(), 1))

    def expected_failures(self, model: ModelOrFit, n: float = 1) -> pd.DataFrame:
        """The failures expected among `n` units in each group, and in each step of it.

        A ramp counts as two steps: its rise, and its hold at the limit.
        """
        model, n, rows = as_model(model), validate.positive(n, "n"), []
        names = model.spec.predictor.names
        for j, condition in enumerate(self.conditions(model)):
            for step, (start, end) in enumerate(pairwise(stage_edges(condition, self.stop)), 1):
                now = [stage_stress(history, start) for history in condition]
                stress = describe(by_name(now, names))
                rows.append((j + 1, step, stress, start, end, n * self.fractions[j]))
        table = pd.DataFrame(rows, columns=["group", "step", "stress", "start", "end", "units"])
        table["failures"] = n * Batch([self], model).stage_failures(model)[0]
        return table.set_index(["group", "step"])

    def schedule(
        self, model: ModelOrFit, n: int, time_unit: str = "", stress_unit: StressUnit = ""
    ) -> Schedule:
        """The sheet for the laboratory, as a table that can `save` itself as a workbook.

        The units of measure are by default those of a fit's data.
        """
        return schedule_of(self, model, n, time_unit, stress_unit)

    def units(self, n: int) -> tuple[int, ...]:
        """`n` whole units shared among the groups by largest remainder, one at least in each."""
        used = np.array(self.fractions) > 0
        n = validate.whole(n, "With this many groups, n", int(used.sum()))
        exact = n * np.array(self.fractions)
        units = np.maximum(np.floor(exact + 1e-9), used)
        while units.sum() != n:
            if units.sum() < n:
                units[np.argmax(exact - units)] += 1
            else:
                units[np.argmax(np.where(units > 1, units - exact, -np.inf))] -= 1
        return tuple(int(each) for each in units)

    def rounded(self, n: int) -> "Plan":
        """The same plan, with the fractions of `units(n)`."""
        groups = [(p, units / n) for p, units in zip(self.profiles, self.units(n), strict=True)]
        return Plan(groups, self.end, self.inspections)

    def sample(self, model: ModelOrFit, n: int, rng: Seed = None) -> LifeData:
        """The data of one simulated test of `n` units: ten million at most, unless inspected."""
        model, n = as_model(model), self.simulated_units(n)
        rows, group = self.draw(model, self.units(n), 1, validate.generator(rng))
        kept = rows.count[0] > 0
        profiles = [self.profiles[j] for j in group[kept]]
        first = profiles[0]
        stress = (
            {k: [p[k] for p in profiles] for k in first} if isinstance(first, dict) else profiles
        )
        return LifeData.from_intervals(
            rows.lower[0, kept], rows.upper[0, kept], stress, rows.count[0, kept]
        )

    def simulated_units(self, n: int) -> int:
        """Internal: `n`, if so many units can be simulated. Inspected ones need only be counted."""
        most = _MOST_UNITS if self.looks is None else _MOST_INSPECTED
        return validate.whole(n, "In a simulated test, n", most=most)

    def draw(
        self, model: LifeModel, units: Sequence[int], runs: int, rng: np.random.Generator
    ) -> tuple[Rows, Array]:
        """Internal: simulated data for many runs, and the group of each row."""
        if (looks := self.looks) is not None:
            return draw_counts(model, self.conditions(model), looks, units, runs, rng)
        return draw_times(model, self.conditions(model), self.stop, units, runs, rng)


def _checked_inspections(inspections: Column, end: float) -> tuple[float, ...]:
    times = validate.finite_column(inspections, "inspections")
    fault = "inspections must be positive and increasing, and is not"
    validate.refuse_rows(np.diff(times, prepend=0.0) <= 0, fault, times)
    validate.refuse_rows(times > end, "An inspection is after the end", times)
    if not len(times):
        raise AltError("inspections is empty. Give times, or None for a continuous watch.")
    return tuple(times.tolist())


class Planned(Protocol):
    """Anything that holds a plan, such as an optimum."""

    @property
    def plan(self) -> Plan: ...


PlanOrOptimum = Plan | Planned


def known_with(plan: PlanOrOptimum, known: Known) -> Known:
    """The `known` parameters, or if there are none, those that a `LabTest` was planned with."""
    return names_in(known) or getattr(getattr(plan, "ideal", None), "known", ())


def as_plan(plan: PlanOrOptimum) -> Plan:
    """A plan, or the plan of an optimum."""
    found = getattr(plan, "plan", plan)
    if not isinstance(found, Plan):
        raise AltError(f"plan must be an alt.Plan, not {found!r:.60}.")
    return found
