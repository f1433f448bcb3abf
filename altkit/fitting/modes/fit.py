"""Fit each failure mode by itself, with the others' failures as survivors, and then all as one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base import labels, validate
from ...base.errors import AltError, warn
from ...base.plain import Worded, message_of
from ...base.progress import task
from ...base.summary import as_list, listed
from ...models.competing import own_stress
from ...models.predictor import Interactions, Relations
from ...models.specification import CUMULATIVE, Sigma, Specification
from ..assumptions import Bounds, Fixed
from ..data import LifeData
from ..data_columns import Mode
from ..fit import as_data, fit_quietly, require_one_condition, specified
from ..refusals import STILL_SHOWN
from ..results import LifeFit
from .problem import maximise_together
from .results import ModesFit

_DEFAULTS = {
    "sigma": None,
    "stress_effect": CUMULATIVE,
    "interactions": (),
    "fixed": None,
    "bounds": None,
}


@task("Fitting the modes")
def fit_modes(
    data: LifeData,
    distribution: str | Mapping[Any, str],
    relation: Relations | Mapping[Any, Relations] = None,
    sigma: Sigma | Mapping[Any, Sigma] = None,
    *,
    stress_effect: str | Mapping[Any, str] = CUMULATIVE,
    interactions: Interactions | Mapping[Any, Interactions] = (),
    fixed: Fixed | Mapping[Any, Fixed] = None,
    bounds: Bounds | Mapping[Any, Bounds] = None,
) -> ModesFit:
    """Fit a model to each of the data's failure modes, which are taken to be independent.

    The arguments are those of `alt.fit`. Each holds for all modes, or is a dict by mode, as in
    `fixed={"seal": {"slope": 0.7}}`. A mode's relations may leave out stresses that do not act on
    it; its relation is None if none does. A mode that cannot be fitted is an error that names it.

    >>> import altkit as alt
    >>> data = alt.datasets.load("solar_lighting")
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):  # mode 1 has only 13 failures
    ...     modes = alt.fit_modes(data, "weibull", alt.Arrhenius("K"))
    >>> modes.dominant(stress=293)
    2
    """
    modes = _modes_of(as_data(data))
    arguments = {
        "distribution": distribution,
        "relation": relation,
        "sigma": sigma,
        "stress_effect": stress_effect,
        "interactions": interactions,
        "fixed": fixed,
        "bounds": bounds,
    }
    by_mode = {name: _for_each_mode(name, given, modes, data) for name, given in arguments.items()}
    if all(each is None for each in by_mode["relation"].values()):
        require_one_condition(data)

    fits = {}
    for mode, failures in data.failures_by_mode.items():
        try:
            fits[mode] = _fit_alone(data, mode, **{name: by_mode[name][mode] for name in by_mode})
        except AltError as error:
            raise AltError(
                f"The mode {mode!r}, with {failures:.10g} of the {data.n_failures:.10g} failures, "
                "cannot be fitted by itself. "
                + message_of(error)
                + Worded(
                    f" Any option can be given for it alone, as in sigma={{{mode!r}: 0.5}}; or",
                    " Or",
                )
                + " give its failures the name of a like mode."
            ) from None
    result = ModesFit.of(data, fits, maximise_together(data, fits))
    for message in result.warnings:
        warn(message)
    return result


def _modes_of(data: LifeData) -> list[Mode]:
    if data.mode is None:
        how = Worded("as alt.LifeData(..., mode=...).", "in a column of the file.")
        raise AltError("The data have no failure modes. Give them " + how)
    validate.refuse_rows(
        data.failed & (data.count > 0) & np.array([mode is None for mode in data.mode]),
        "A failure has no mode",
        advice='If its cause is not known, give it a mode of its own, such as "unknown".',
    )
    if not data.failures_by_mode:
        raise AltError("There are no failures, so there is no mode to fit. " + STILL_SHOWN)
    return list(data.failures_by_mode)


def _for_each_mode(name: str, given: Any, modes: list[Mode], data: LifeData) -> dict[Mode, Any]:
    """An argument's value for each mode."""
    if name in ("fixed", "bounds") and isinstance(given, Mapping):
        given = _nested(given)
    if not _is_by_mode(name, given, modes, data):
        return dict.fromkeys(modes, given)
    known, found = {str(mode): mode for mode in modes}, {}
    for key, value in given.items():
        if (match := labels.find(key, known, "A mode")) is None:
            given_for = Worded(f"{name} names", "A choice was made for") + f" the mode {key!r}"
            raise AltError(given_for + ", but the data's modes are " + as_list(modes, 1000) + ".")
        found[known[match]] = value
    if name not in _DEFAULTS and (missing := [repr(mode) for mode in modes if mode not in found]):
        raise AltError(
            Worded(name, f"The {name}")
            + f" is given by mode, but there is none for {listed(missing)}."
        )
    return {mode: found.get(mode, _DEFAULTS.get(name)) for mode in modes}


def _nested(given: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Names as `params` shows them: {"seal: slope": 0.7} is {"seal": {"slope": 0.7}}."""
    if not all(": " in str(key) and not isinstance(given[key], Mapping) for key in given):
        return given
    nested: dict[str, dict[str, Any]] = {}
    for key, value in given.items():
        mode, _, parameter = key.rpartition(": ")
        nested.setdefault(mode, {})[parameter] = value
    return nested


def _is_by_mode(name: str, given: Any, modes: list[Mode], data: LifeData) -> bool:
    """Three arguments can be dicts for all the modes too: by stress, or by parameter.

    {"slope": 0.7} and {"temp": alt.Arrhenius()} are for all modes. {"seal": {"slope": 0.7}} is by
    mode, since its value is a dict; so is {"seal": alt.Power()}, since its key is a mode.
    """
    if not isinstance(given, Mapping) or name not in ("relation", "fixed", "bounds"):
        return isinstance(given, Mapping)
    if any(value is None or isinstance(value, Mapping) for value in given.values()):
        return True
    keys = set(given) - set(data.stresses.names or ())
    return name == "relation" and any(labels.find(key, map(str, modes)) for key in keys)


def _fit_alone(
    data: LifeData, mode: Mode, *, fixed: Fixed, bounds: Bounds, **model: Any
) -> LifeFit:
    """One mode's fit. A unit that failed in another way had survived this mode until then.

    If that was between two inspections, their middle stands in for the time.
    """
    spec, _ = Specification.of(**model)
    names, stresses = spec.predictor.names, data.stresses
    if names is not None and stresses.names is not None and set(names) <= set(stresses.names):
        stresses = stresses.only(names)
    elif names == ():
        stresses = stresses.only([])
    other = data.failed & (data.mode != mode)
    own = data.changed(
        np.arange(len(data)),
        lower=np.where(other, (data.lower + data.time) / 2, data.lower),
        upper=np.where(other, np.inf, data.upper),
        stress=stresses,
        use_stress=own_stress(data.use_stress, spec),
        name=f"{data.name}, mode {mode}" if data.name else f"Mode {mode}",
    )
    return fit_quietly(own, *specified(own, **model), fixed, bounds)
