"""The data as the plots need it: grouped, carried to one stress, and named."""

import re
from collections.abc import Iterator

import numpy as np

from ..base import validate
from ..base.arrays import ALL, Array
from ..base.errors import AltError
from ..fitting.data import LifeData
from ..fitting.results import LifeFit
from ..models.conditions import Condition, Stress
from ..models.histories import Constant, Cycle, Logged, Ramp
from ..models.wording import describe, unit_of
from .style import COLOURS, titled

_MOST_POINTS = 5000  # of one kind; more are thinned evenly, in the picture only


def carried(fit: LifeFit, condition: Condition, rows: Array | slice = ALL) -> tuple[Array, Array]:
    """Each row's bounds, as the times that give the same exposure under `condition`."""
    failed, spec, params = fit.data.failed[rows], fit.model.spec, fit.model.batch
    z = fit.residuals()[["lower", "upper"]].to_numpy()[rows].T
    z = np.where(failed, z, z[0])
    times = np.where(z > -np.inf, spec.time(params.repeat(2, axis=0), condition, z.clip(-1e3)), 0)
    if not np.isfinite(times).all():
        raise AltError(
            "The use history ends before it gives as much exposure as the test did, so the data "
            "cannot be carried to it. Give a longer log, or repeat it with alt.Cycle."
        )
    return times[0], np.where(failed, times[1], np.inf)


def groups(fit: LifeFit) -> Iterator[tuple[str, Array]]:
    """The rows under each history, or all rows as one group if there are many histories."""
    conditions, codes = fit.data.stresses.ordered(fit.model.spec.predictor).groups
    if not 1 < len(conditions) <= len(COLOURS):
        yield "failures", codes >= 0
    else:
        yield from (
            (f"from {named(fit, condition)}", codes == j) for j, condition in enumerate(conditions)
        )


def use_condition(fit: LifeFit, stress: Stress | None) -> Condition:
    """The stress given, or the data's use stress, or else the mildest that was tested."""
    stress = fit.data.use_stress if stress is None else stress
    return mildest(fit) if stress is None else Condition.of(stress, fit.model.spec.predictor)


def use_name(fit: LifeFit, stress: Stress | None) -> str:
    """What to call the stress that `use_condition` gives."""
    return "mildest stress" if stress is None and fit.data.use_stress is None else "use stress"


def mildest(fit: LifeFit) -> Condition:
    """The stresses with the longest life, among those at which a unit failed."""
    spec, data = fit.model.spec, fit.data
    levels = data.stresses.ordered(spec.predictor).at(data.time)[:, data.failed]
    life = spec.log_time_at(fit.model.batch, levels, np.zeros(1))[0]
    life[
        np.any(levels <= np.array([[r.least] for r in spec.predictor.relations]), axis=0)
    ] = -np.inf
    return Condition(Constant(level) for level in levels[:, life.argmax()])


def named(fit: LifeFit, condition: Condition) -> str:
    """A short name for a unit's stresses, with their units."""
    data, names = fit.data, fit.model.spec.predictor.names or (None,)
    words = []
    for name, each in zip(names, condition, strict=True):
        unit = unit_of(data.stress_unit, name)
        if isinstance(each, Constant):
            words.append(f"{'' if unit or name is None else name} {describe(each)} {unit}".strip())
        elif isinstance(each, Ramp):
            per = f" {unit}/{data.time_unit}" if unit and data.time_unit else ""
            words.append(f"ramp {f'from {each.start:g} ' * bool(each.start)}at {each.rate:g}{per}")
        elif isinstance(each, Logged | Cycle):
            low, high = each.extremes
            words.append(f"{type(each).__name__.lower()}, {low:.4g} to {high:.4g} {unit}".strip())
        else:
            levels = ", ".join(f"{level:g}" for level in vars(each)["levels"])
            words.append(f"steps {levels:.40} {unit}".strip())
    return re.sub("^_", " _", ", ".join(words))  # a legend drops labels that start with one


def stress_axis(
    data: LifeData, names: tuple[str, ...] | None, which: str | None
) -> tuple[int, str]:
    """The position of the stress to draw, and its axis label."""
    j = validate.position(which, names)
    name = names[j] if names else None
    return j, titled(name or "Stress", unit_of(data.stress_unit, name))


def time_label(data: LifeData, name: str = "Time") -> str:
    return titled(name, data.time_unit)


def thinned(values: Array, most: int = _MOST_POINTS) -> Array:
    return values[np.linspace(0, len(values) - 1, min(len(values), most)).round().astype(int)]
