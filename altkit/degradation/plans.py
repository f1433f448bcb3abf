"""The precision of a degradation test, before it is run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array, frozen
from ..base.errors import AltError, warn
from ..base.validate import Column, Seed
from ..fitting.rows import check_ranges
from ..models.conditions import Stress
from ..models.stresses import StressColumns, Stresses
from ..models.targets import question_units
from .maximum import held_values, problem_of
from .model import PathModel, as_model
from .precision import log_life, variance_of
from .problem import PathProblem
from .reaching import Reached
from .readings import Readings
from .refusals import check_repeats


@dataclass(frozen=True, init=False, eq=False, repr=False)
class PathPlan:
    """Groups of specimens, each under one stress and with its times of measurement.

    Under a model of repeated readings, each specimen is measured at all of its group's `readouts`.
    Under a destructive model, a group's specimens are shared equally between them.

    Parameters
    ----------
    readouts : a list of times for all groups, or one such list for each group
    stress : a number or a history, a list with one for each group, or a dict of either by name
    fractions : each group's share of the specimens, or whole numbers in proportion
        By default the shares are equal.

    >>> model = PathModel(a=0, b=0.002, sd_a=0.1, sd_b=0.0005, sigma=0.2)
    >>> few, many = PathPlan([0, 500, 1000]), PathPlan(range(0, 1001, 100))
    >>> [round(plan.variance(model, 0.1, threshold=10, n=15), 4) for plan in (few, many)]
    [0.0061, 0.0051]
    """

    readouts: tuple[Array, ...]  # of each group
    fractions: Array
    stresses: Stresses  # `stress`, as the engine keeps it

    def __init__(
        self,
        readouts: Column | Iterable[Column],
        stress: StressColumns | None = None,
        fractions: Column | None = None,
    ) -> None:
        if not pd.api.types.is_list_like(readouts):
            raise AltError(f"readouts must be a list of times, not {readouts!r:.60}.")
        given = list(readouts)  # type: ignore[arg-type]
        lists = given if any(map(pd.api.types.is_list_like, given)) else [given]
        times = [validate.times(validate.column(each, "readouts"), "A readout") for each in lists]
        if not all(map(len, times)):
            raise AltError("Each group needs at least one readout.")
        groups = _count_groups(times if len(times) > 1 else None, stress, fractions)
        shares = np.ones(groups) if fractions is None else fractions
        stresses = Stresses.of(stress, groups)
        times = times * groups if len(times) == 1 else times
        stresses.refuse_times_past_logs(np.array([each.max() for each in times]))
        validate.assign(
            self,
            readouts=tuple(times),
            fractions=as_shares(validate.finite_column(shares, "fractions")),
            stresses=stresses,
        )

    @property
    def stress(self) -> StressColumns | None:
        """The stress on each group."""
        return self.stresses.given

    def variance(
        self,
        model: PathModel,
        p: float,
        stress: Stress = None,
        threshold: float | None = None,
        n: float = 1,
        *,
        of_initial: float | None = None,
        known: Iterable[str] = (),
    ) -> float:
        """The large-sample variance of the *log* of the estimated `p` quantile of life at the use
        `stress`, from `n` specimens. `model` may be a `PathModel`, or a fit.

        `known` names the parameters that the fit will hold. A standard deviation of 0, or a
        correlation of ±1, counts as known too. Under a use stress that varies, it is the variance
        of the log of the exposure by that life, which for a cycle is the same.
        """
        model, n = as_model(model), validate.positive(n, "n")
        life = log_life(model, p, stress, model.threshold(threshold, of_initial))
        problem = self.problem(model, known)
        tested, predictor = problem.likelihood.ageing.tested, model.spec.predictor
        for doubt in predictor.doubtful_units(tested):
            warn(doubt)
        question_units(Reached.of(p, stress), predictor, tested)
        return variance_of(life, problem, model) / n

    def problem(self, model: PathModel, known: Iterable[str] = ()) -> PathProblem:
        """Internal: the likelihood of one specimen of each kind, weighted by its share.

        Only their times and stresses matter, and the information is the same on any value scale.
        """
        params = model.params
        names = [known] if isinstance(known, str) else list(known)
        if unknown := [name for name in names if name not in params]:
            raise AltError(
                f"known names {unknown[0]!r:.60}, but the parameters are {list(params.index)}."
            )
        names += [name for name in ("sd_a", "sd_b") if params.get(name) == 0]
        names += ["correlation"] if abs(params.get("correlation", 0)) == 1 else []
        spec = replace(model.spec, value_scale="linear")
        held = held_values(spec, {name: params[name] for name in names})

        groups, times, shares = self._kinds(model.repeated)
        one_each = self._design(model, groups[shares > 0], _chosen(times, shares > 0))
        scatter = params["sigma"] * (-1.0) ** np.arange(len(one_each))
        readings = one_each.with_values(_mean(model, one_each) + scatter)
        try:
            if model.repeated:
                check_repeats(readings, held)
            return problem_of(spec, readings, held, shares[shares > 0])
        except AltError as error:
            raise AltError(
                f"The readings of this plan could not be fitted. {error} A plan takes the names of "
                "what will be held as known=."
            ) from None

    def sample(self, model: PathModel, n: int, rng: Seed = None) -> Readings:
        """A simulated test of `n` specimens. Repeated readings number them from 1."""
        model, generator = as_model(model), validate.generator(rng)
        groups, times, shares = self._kinds(model.repeated)
        counts = whole_counts(shares, n)
        kind = np.arange(len(counts)).repeat(counts)
        design = self._design(model, groups[kind], [times[each] for each in kind])

        parts = model.spec.split(model.batch)
        y = _mean(model, design)
        if model.repeated:
            first, second = generator.standard_normal((2, len(kind)))
            own_a = parts.sd_a[0] * first
            own_b = parts.sd_b[0] * (
                parts.correlation[0] * first + np.sqrt(1 - parts.correlation[0] ** 2) * second
            )
            y = y + own_a[design.owner] + own_b[design.owner] * _h(model, design)
        y = y + parts.sigma[0] * generator.standard_normal(len(y))
        return design.with_values(model.spec.value_of(y), caveat="These readings are simulated.")

    def _kinds(self, repeated: bool) -> tuple[Array, list[Array], Array]:
        """For each kind of specimen: its group, the times at which it is read, and its share."""
        groups = np.arange(len(self.readouts))
        if repeated:
            return groups, list(self.readouts), self.fractions
        lengths = np.array([len(each) for each in self.readouts])
        times = list(np.concatenate(self.readouts)[:, None])
        return groups.repeat(lengths), times, (self.fractions / lengths).repeat(lengths)

    def _design(self, model: PathModel, groups: Array, times: list[Array]) -> Readings:
        """Specimens of these groups, read at these times, as yet with values of 0."""
        owner = np.arange(len(groups)).repeat([len(each) for each in times])
        design = Readings(
            np.concatenate(times),
            np.zeros(len(owner)),
            self.stresses.take(groups[owner]).compacted(),
            specimen=owner + 1 if model.repeated else None,
        )
        if not design.time.any():
            raise AltError("Every readout is at time 0, so none would show any degradation.")
        if model.time_scale == "log" and not design.time.all():
            raise AltError("Under log time there can be no readout at time zero. Leave it out.")
        predictor = model.spec.predictor
        predictor.positions_in(self.stresses.names)  # or an error that says what differs
        check_ranges(design.aged_stresses.ordered(predictor), predictor)
        return design

    def __repr__(self) -> str:
        counts = sorted({len(each) for each in self.readouts})
        readouts = " to ".join(map(str, dict.fromkeys([counts[0], counts[-1]])))
        last = max(each.max() for each in self.readouts)
        return f"PathPlan(groups: {len(self.readouts)}; readouts: {readouts}, the last at {last:g})"


def _chosen(times: list[Array], mask: Array) -> list[Array]:
    return [each for each, kept in zip(times, mask, strict=True) if kept]


def _h(model: PathModel, design: Readings) -> Array:
    stresses = design.aged_stresses.ordered(model.spec.predictor)
    log_w = model.spec.log_exposure_of_rows(model.batch, stresses, design.time)
    return model.spec.h(model.batch, log_w)[0]


def _mean(model: PathModel, design: Readings) -> Array:
    return model.params["a"] + model.params["b"] * _h(model, design)


def _count_groups(times: list[Array] | None, stress: object, fractions: Column | None) -> int:
    """The length of whichever arguments have one item for each group."""
    given = {"readouts": times, "fractions": fractions}
    if isinstance(stress, Mapping | pd.DataFrame):
        given |= {f"stress {name!r}": each for name, each in stress.items()}
    else:
        given["stress"] = stress  # type: ignore[assignment]
    lengths = {name: len(each) for name, each in given.items() if _is_column(each)}  # type: ignore[arg-type]
    if len(set(lengths.values())) > 1 or 0 in lengths.values():
        said = ", ".join(f"{name} for {length}" for name, length in lengths.items())
        raise AltError(f"Each argument must be for the same number of groups; got {said}.")
    return max(lengths.values(), default=1)


def _is_column(given: object) -> bool:
    return pd.api.types.is_list_like(given) and hasattr(given, "__len__")


def as_shares(given: Array) -> Array:
    """Shares that add up to 1, from those or from whole numbers."""
    validate.refuse_rows(given < 0, "The share is negative", given)
    counts = given.any() and not np.any(given % 1)
    if not counts and abs(given.sum() - 1) > 0.0101:  # printed shares are rounded
        raise AltError(f"fractions must add up to 1, not {given.sum():g}, or be whole numbers.")
    return frozen(given / given.sum())


def whole_counts(shares: Array, n: int) -> Array:
    """`n` specimens, shared out as nearly as may be."""
    counts = np.diff(np.rint(validate.whole(n, "n") * shares.cumsum()).astype(int), prepend=0)
    empty = (counts == 0) & (shares > 0)
    validate.refuse_rows(empty, f"With n = {n}, the plan has no specimen", advice="Raise n.")
    return counts
