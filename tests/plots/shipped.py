"""A fit to each data set of lifetimes that comes with the kit."""

import warnings
from functools import cache

import altkit as alt

RELATIONS = {
    "bai_ramp": alt.Power(),
    "device_a": alt.Arrhenius(),
    "glass_capacitors": {"temp": alt.Arrhenius(), "volts": alt.Power()},
    "ic_device": alt.Arrhenius(),
    "insulating_fluid": alt.Power(),
    "insulating_oil": alt.Power(),
    "kim_failure_steps": alt.Linear(),
    "light_bulbs": alt.Power(),
    "solar_lighting": alt.Arrhenius("K"),
}


@cache
def fitted(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", alt.AltWarning)
        return alt.fit(alt.datasets.load(name), "weibull", RELATIONS[name])
