"""A test plan, and what it is expected to yield."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..base import validate
from ..base.errors import AltError, warn
from ..base.summary import symmetric_table
from ..base.validate import Array, Seed
from ..fitting.data import LifeData
from ..fitting.likelihood import Rows
from ..inference.estimate import bound_levels
from ..models.histories import Constant, Steps, as_history
from ..models.life_model import LifeModel, as_model
from ..models.stresses import Path, path_of
from ..models.targets import Reliability, Target, describe, question_units
from ..models.track import end_of
from .expected import expected_rows
from .information import Information, held_by, target_gradient
from .sampling import draw_counts, draw_times
from .stages import stage_chances, stage_edges, stage_stress

OR_KNOWN = ", or name parameters that are known with known="  # advice that only code can follow
Cost = Callable[[Sequence["Plan"]], Array]  # a value for many plans at once, as (plans, cases)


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

    profiles: tuple[Any, ...]
    fractions: tuple[float, ...]
    end: float = np.inf
    inspections: tuple[float, ...] | None = None

    def __init__(self, groups: Any, end: float = np.inf, inspections: Any = None) -> None:
        groups = groups if isinstance(groups, list | tuple | zip) else [(groups, 1)]
        pairs = validate.pairs(groups, "A plan's groups", "[(stress, fraction), ...]")
        fractions = [validate.number(fraction, "A group's fraction") for _, fraction in pairs]
        if min(fractions, default=0) < 0 or abs(sum(fractions) - 1) > 1e-6:
            raise AltError(
                f"The groups' fractions must be 0 or more and add up to 1; they are {fractions}. "
                "Divide numbers of units by their sum."
            )
        profiles = [
            {k: as_history(v) for k, v in s.items()} if isinstance(s, Mapping) else as_history(s)
            for s, _ in pairs
        ]
        end = validate.positive(end, "end", infinite=True)
        if inspections is not None:
            inspections = validate.finite_column(inspections, "inspections")
            fault = "inspections must be positive and increasing, and is not"
            validate.refuse_rows(np.diff(inspections, prepend=0.0) <= 0, fault, inspections)
            validate.refuse_rows(inspections > end, "An inspection is after the end", inspections)
            if not len(inspections):
                raise AltError("inspections is empty. Give times, or None for a continuous watch.")
            inspections = tuple(inspections.tolist())
        fractions = [fraction / sum(fractions) for fraction in fractions]
        validate.assign(
            self,
            profiles=tuple(profiles),
            fractions=tuple(fractions),
            end=end,
            inspections=inspections,
        )
        last = min(end_of(tuple(p.values()) if isinstance(p, dict) else (p,)) for p in profiles)
        if last < self._stop < np.inf:
            raise AltError(
                f"The test ends at {self._stop:g}, after its log's last reading at {last:g}."
            )

    @property
    def _stop(self) -> float:
        return self.inspections[-1] if self.inspections and self.end == np.inf else self.end

    @property
    def _looks(self) -> Array | None:
        return None if self.inspections is None else np.union1d(self.inspections, self._stop)

    def _paths(self, model: LifeModel) -> list[Path]:
        return [path_of(profile, model._form.design) for profile in self.profiles]

    def _expected(self, model: LifeModel, n: float) -> Rows:
        rows, group = expected_rows(model, self._paths(model), self._stop, self._looks)
        return replace(rows, count=n * rows.count * np.take(self.fractions, group))

    def information(self, model: Any, known: Sequence[str] = ()) -> pd.DataFrame:
        """The expected information of one unit, for the parameters that are estimated."""
        model = as_model(model)
        each, matrices = information_of([self], model, known)
        back, names = np.linalg.inv(each.jacobian[each.free]), model._form.index[each.free]
        return symmetric_table(back.T @ matrices[0] @ back, names)

    def variance(
        self, model: Any, target: Target, n: float = 1, known: Sequence[str] = ()
    ) -> float:
        """The large-sample variance of a target's estimate from `n` units.

        It is that of the log of a life or a factor, or of a reliability on its `scale`. Parameters
        that are `known` are not estimated.
        """
        model, n = as_model(model), validate.positive(n, "n")
        variance = variances_of(model, target, known)([self])[0, 0]
        if variance == np.inf:
            raise self._cannot(model, target, known)
        tested = np.array([[history.extremes for history in path] for path in self._paths(model)])
        question_units(target, model._form.design, tested.swapaxes(0, 1))
        return float(variance / n)

    def _cannot(self, model: LifeModel, target: Target, known: Any) -> AltError:
        """Why the plan cannot estimate the target."""
        table, remedy = self.expected_failures(model), "Add a group at another stress"
        failing = table[table["failures"] > 1e-8]
        paths = [
            path for path, share in zip(self._paths(model), self.fractions, strict=True) if share
        ]
        steady = all(isinstance(history, Constant | Steps) for path in paths for history in path)
        if table["failures"].sum() < 1e-5:
            cause, remedy = "next to no unit fails", "Run for longer, or at a higher stress"
        elif steady and failing["stress"].nunique() <= len(model._form.design.slope_names):
            levels = "; ".join(failing["stress"].unique())
            cause = f"units fail at too few stress levels ({levels}) to show the effect of stress"
        else:
            free = [name for name in model._form.names if name not in held_by(model, known)]
            cause = f"its data cannot separate {', '.join(free)}"
            remedy += " or ramp rate" + ", inspect more often" * (self.inspections is not None)
        return AltError(
            f"This plan cannot estimate the {target.words()}: {cause}. {remedy}{OR_KNOWN}."
        )

    def units_needed(
        self,
        model: Any,
        target: Target,
        precision: float,
        alpha: float = 0.05,
        known: Sequence[str] = (),
        side: str = "two-sided",
    ) -> int:
        """The fewest units for which a Wald bound is expected to lie within `precision`.

        For a life or a factor, that is a ratio: 2 means between half and twice the estimate. For a
        reliability it is a difference, on the target's `scale`.
        """
        return self._sized(model, target, precision, alpha, known, side)[1]

    def _sized(
        self, model: Any, target: Target, precision: float, alpha: float, known: Any, side: str
    ) -> tuple[float, int, float]:
        """The variance for one unit, the units needed, and the failures expected among them."""
        width = _half_width(target, precision)
        z = special.ndtri(next(level for level in bound_levels(alpha, side) if level))
        variance = self.variance(model, target, 1, known)
        n = max(int(np.ceil(variance * (z / width) ** 2)), 1)
        if (failures := n * self.failure_probability(model)) < 10:
            warn(
                f"{n} units would give about {failures:.2g} failures, too few for the large-sample "
                "theory behind this number. Use more, and check the plan with alt.simulate."
            )
        return variance, n, failures

    def failure_probability(self, model: Any) -> float:
        """The fraction of all units that is expected to fail."""
        return float(min(stage_failures([self], as_model(model))[0].sum(), 1))

    def expected_failures(self, model: Any, n: float = 1) -> pd.DataFrame:
        """The failures expected among `n` units in each group, and in each step of it.

        A ramp counts as two steps: its rise, and its hold at the limit.
        """
        model, n, rows = as_model(model), validate.positive(n, "n"), []
        names = model._form.design.names
        for j, path in enumerate(self._paths(model)):
            for step, (start, end) in enumerate(pairwise(stage_edges(path, self._stop)), 1):
                now = [stage_stress(history, start) for history in path]
                stress = describe(now[0] if names is None else dict(zip(names, now, strict=True)))
                rows.append((j + 1, step, stress, start, end, n * self.fractions[j]))
        table = pd.DataFrame(rows, columns=["group", "step", "stress", "start", "end", "units"])
        table["failures"] = n * stage_failures([self], model)[0]
        return table.set_index(["group", "step"])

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

    def sample(self, model: Any, n: int, rng: Seed = None) -> LifeData:
        """The data of one simulated test of `n` units."""
        model = as_model(model)
        rows, group = self._draw(model, self.units(n), 1, validate.generator(rng))
        kept = rows.count[0] > 0
        profiles = [self.profiles[j] for j in group[kept]]
        first = profiles[0]
        stress = (
            {k: [p[k] for p in profiles] for k in first} if isinstance(first, dict) else profiles
        )
        return LifeData.from_intervals(
            rows.lower[0, kept], rows.upper[0, kept], stress, rows.count[0, kept]
        )

    def _draw(
        self, model: LifeModel, units: Sequence[int], runs: int, rng: np.random.Generator
    ) -> tuple[Rows, Array]:
        """Simulated data for many runs, and the group of each row."""
        if (looks := self._looks) is not None:
            return draw_counts(model, self._paths(model), looks, units, runs, rng)
        return draw_times(model, self._paths(model), self._stop, units, runs, rng)


def _half_width(target: Target, precision: Any) -> float:
    """A precision, on the scale of the target's variance."""
    width = validate.positive(precision, "precision")
    if isinstance(target, Reliability):
        if target.scale == "probability" and width >= 1:
            raise AltError(
                f"precision is a difference in reliability, such as 0.01; got {width:g}."
            )
        return width
    if width <= 1:
        raise AltError(f"precision is a ratio above 1, such as 1.2 for within 20%; got {width:g}.")
    return np.log(width)


def variances_of(model: LifeModel, target: Target, known: Any) -> Cost:
    """A function that gives the variance of many plans at once; inf for those that have none."""
    gradient, slope = target_gradient(model._form, model._batch[0], target)

    def cost(plans: Sequence[Plan]) -> Array:
        each, matrices = information_of(plans, model, known)
        variances = each.solve(matrices, gradient)[0][:, None]
        return variances * np.where(variances < np.inf, slope**2, 1)  # the slope may round to 0

    return cost


def information_of(
    plans: Sequence[Plan], model: LifeModel, known: Any
) -> tuple[Information, Array]:
    """The information of each distinct group, and of each plan. The plans share one schedule."""
    groups: dict[Path, int] = {}
    cells = [
        (i, groups.setdefault(path, len(groups)), fraction)
        for i, plan in enumerate(plans)
        for path, fraction in zip(plan._paths(model), plan.fractions, strict=True)
    ]
    each = Information(model, list(groups), plans[0]._stop, plans[0]._looks, held_by(model, known))
    plan, group, fraction = (np.array(column) for column in zip(*cells, strict=True))
    matrices = np.zeros((len(plans), *each.matrices.shape[1:]))
    np.add.at(matrices, plan, fraction[:, None, None] * each.matrices[group])
    return each, matrices


def stage_failures(plans: Sequence[Plan], model: LifeModel) -> list[Array]:
    """For each plan, the fraction of all units that fails in each step of each group."""
    paths = [path for plan in plans for path in plan._paths(model)]
    chances = iter(stage_chances(model, paths, plans[0]._stop))
    return [np.concatenate([share * next(chances) for share in plan.fractions]) for plan in plans]


def as_plan(plan: Any) -> Plan:
    """A plan, or the plan of an optimum."""
    plan = getattr(plan, "plan", plan)
    if not isinstance(plan, Plan):
        raise AltError(f"plan must be an alt.Plan, not {plan!r:.60}.")
    return plan
