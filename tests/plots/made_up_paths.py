"""Simulated degradation tests of every kind, each fitted once."""

import warnings
from functools import cache, partial

import numpy as np

import altkit as alt
from altkit.degradation import PathModel, PathPlan, Readings, fit_paths

HEAT = alt.Arrhenius("C")
TIMES = [0, 250, 500, 750, 1000]
LEVELS = [85, 105, 125]
SCATTER = {"sd_a": 2, "sd_b": 0.004, "correlation": -0.2}
FALLING = {"a": 100, "b": -0.03, "sigma": 1}
UNITS = {"time_unit": "hours", "value_unit": "MPa", "stress_unit": "°C"}
BOTH = {"temp": HEAT, "volts": alt.Power()}
LOTS = {"temp": HEAT, "lot": alt.Factor(levels=["$A_", "_B$"])}


def labelled(data, **labels):
    return Readings(data.time, data.value, data.stress, specimen=data.specimen, **labels)


def heated(stress=LEVELS, n=18, times=TIMES, scales=("linear", "linear"), **params):
    model = PathModel(HEAT, *scales, reference=125, slope=0.5, **FALLING | params)
    data = labelled(PathPlan(times, stress).sample(model, n, rng=1), use_stress=55, **UNITS)
    return fit_paths(data, HEAT, *scales)


def no_stress(n=15, fixed=None):
    model = PathModel(a=0, b=0.002, sd_a=0.1, sd_b=0.0005, sigma=0.2)
    return fit_paths(PathPlan(range(0, 4001, 500)).sample(model, n, rng=2), fixed=fixed)


def two_stresses():
    reference = {"temp": 125, "volts": 12}
    slopes = {"slope_temp": 0.4, "slope_volts": -1}
    model = PathModel(BOTH, reference=reference, **slopes, **FALLING, **SCATTER)
    plan = PathPlan(TIMES, {"volts": [5, 8, 12] * 3, "temp": np.repeat(LEVELS, 3)})
    units = {"temp": "°C", "volts": "V"}
    use = {"temp": 55, "volts": 4}
    return fit_paths(labelled(plan.sample(model, 27, 1), stress_unit=units, use_stress=use), BOTH)


def factor():
    slopes = {"slope_temp": 0.4, "slope_lot[_B$]": 0.6}
    model = PathModel(LOTS, reference={"temp": 125, "lot": "$A_"}, **slopes, **FALLING, **SCATTER)
    plan = PathPlan(TIMES, {"temp": LEVELS * 2, "lot": ["$A_"] * 3 + ["_B$"] * 3})
    labels = {"use_stress": {"temp": 55, "lot": "_B$"}, "value_unit": "$\\bad$"}
    return fit_paths(labelled(plan.sample(model, 24, 1), **labels), LOTS)


def ramps():
    model = PathModel(alt.Power(), reference=10, slope=-2, **FALLING, **SCATTER)
    plan = PathPlan(
        range(0, 1001, 100), [alt.Ramp(start=0, rate=0.01), alt.Ramp(start=0, rate=0.02)]
    )
    return fit_paths(plan.sample(model, 10, 1), alt.Power())


def limits():
    data = heated(n=90, sigma=3).data
    flags = {"at_least": data.value > 101, "at_most": data.value < 76}
    return fit_paths(Readings(data.time, data.value.clip(76, 101), data.stress, **flags), HEAT)


def on_edge():
    """Each specimen starts at exactly the same value, which puts the fit on the edge."""
    data = heated(sd_b=0.004).data
    return fit_paths(data.with_values(np.where(data.time == 0, 100, data.value)), HEAT)


STEPS = [alt.Steps(LEVELS, [400, 700]), alt.Steps(LEVELS[::-1], [300, 600])]
CYCLES = [alt.Cycle(alt.Steps([60, top], [100]), 200) for top in (105, 125)]
AT_80 = {"threshold": 80}

# How to fit each, and its threshold.
KINDS = {
    "destructive": (lambda: heated(n=60), AT_80),
    "repeated": (lambda: heated(**SCATTER), AT_80),
    "of initial": (lambda: heated(**SCATTER), {"of_initial": 0.8}),
    "no stress": (no_stress, {"threshold": 10}),
    "no scatter": (lambda: no_stress(fixed={"sd_a": 0, "sd_b": 0}), {"threshold": 10}),
    "two stresses": (two_stresses, AT_80),
    "factor": (factor, AT_80),
    "steps": (lambda: heated(STEPS, 10, range(0, 1001, 100), **SCATTER), AT_80),
    "ramps": (ramps, AT_80),
    "cycles": (lambda: heated(CYCLES, 10, range(0, 1001, 125), **SCATTER), AT_80),
    "many levels": (lambda: heated(np.linspace(85, 125, 41), 41, **SCATTER), AT_80),
    "large": (lambda: no_stress(10_000), {"threshold": 10}),
    "limits": (limits, AT_80),
    "on edge": (on_edge, AT_80),
}
_RATES = {"linear": 5e-4, "sqrt": 0.015, "log": 0.1, "power": 0.004}
for _value_scale in ("linear", "log"):
    for _time_scale, _rate in _RATES.items():
        _shape = {"power": 0.7} if _time_scale == "power" else {}
        _params = {"a": 2, "b": _rate, "sd_a": 0.03, "sd_b": _rate / 8, "sigma": 0.01, **_shape}
        _times = [30, 100, 300, 1000] if _time_scale == "log" else TIMES
        KINDS[f"{_value_scale} against {_time_scale}"] = (
            partial(heated, times=_times, scales=(_value_scale, _time_scale), **_params),
            {"threshold": 16 if _value_scale == "log" else 2.8},
        )


@cache
def fitted(kind):
    """A fit, and the arguments that give its threshold."""
    make, threshold = KINDS[kind]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", alt.AltWarning)
        return make(), threshold
