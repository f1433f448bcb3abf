"""The data as the plots need it: grouped, carried to one stress, and named."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..base import validate
from ..base.errors import AltError
from ..base.validate import Array
from ..fitting.data import LifeData
from ..fitting.results import LifeFit
from ..models.histories import Constant, Cycle, Logged, Ramp
from ..models.stresses import Path, path_of
from ..models.targets import describe
from .style import COLOURS, titled

_MOST_POINTS = 5000  # of one kind; more are thinned evenly, in the picture only


def carried(fit: LifeFit, path: Path) -> tuple[Array, Array]:
    """Each row's bounds, as the times that give the same exposure under `path`."""
    data, form, params = fit.data, fit.model._form, fit.model._batch
    z = fit.residuals()[["lower", "upper"]].to_numpy().T
    z = np.where(data.failed, z, z[0])
    times = np.where(z > -np.inf, form.time(params.repeat(2, axis=0), path, z.clip(-1e3)), 0)
    if not np.isfinite(times).all():
        raise AltError(
            "The use history ends before it gives as much exposure as the test did, so the data "
            "cannot be carried to it. Give a longer log, or repeat it with alt.Cycle."
        )
    return times[0], np.where(data.failed, times[1], np.inf)


def groups(fit: LifeFit) -> Iterator[tuple[str, Array]]:
    """The rows under each history, or all rows as one group if there are many histories."""
    paths, codes = fit.data._stresses.ordered(fit.model._form.design).groups
    if not 1 < len(paths) <= len(COLOURS):
        yield "failures", codes >= 0
    else:
        yield from ((f"from {named(fit, path)}", codes == j) for j, path in enumerate(paths))


def use_path(fit: LifeFit, stress: Any) -> Path:
    stress = fit.data.use_stress if stress is None else stress
    return mildest(fit) if stress is None else path_of(stress, fit.model._form.design)


def mildest(fit: LifeFit) -> Path:
    """The stresses with the longest life, among those at which a unit failed."""
    form, data = fit.model._form, fit.data
    levels = data._stresses.ordered(form.design).at(data.time)[:, data.failed]
    life = form.log_time_at(fit.model._batch, levels, np.zeros(1))[0]
    life[np.any(levels <= np.array([[r.least] for r in form.design.relations]), axis=0)] = -np.inf
    return tuple(Constant(level) for level in levels[:, life.argmax()])


def as_given(fit: LifeFit, path: Path) -> Any:
    names = fit.model._form.design.names
    return path[0] if names is None else dict(zip(names, path, strict=True))


def named(fit: LifeFit, path: Path) -> str:
    """A short name for a unit's stresses, with their units."""
    data, names = fit.data, fit.model._form.design.names or (None,)
    words = []
    for name, each in zip(names, path, strict=True):
        unit = data._unit(name)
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
    return j, titled(name or "Stress", data._unit(name))


def time_label(data: LifeData, name: str = "Time") -> str:
    return titled(name, data.time_unit)


def thinned(values: Array, most: int = _MOST_POINTS) -> Array:
    return values[np.linspace(0, len(values) - 1, min(len(values), most)).round().astype(int)]
