"""Small simulated tests of each kind that the plots must serve."""

import warnings
from functools import cache

import numpy as np
from scipy import stats

import altkit as alt

N = 90
VOLTS = np.repeat([10.0, 20.0, 30.0], N // 3)
VENDOR = np.tile(["Zenith", "Acme", "$Best^"], N // 3)
TEMP = np.tile([60.0, 100.0], N // 2)
SCATTER = np.random.default_rng(1).weibull(2, N)
LIFE = 1e5 / VOLTS**2 * SCATTER
BY_VENDOR = np.tile([1.0, 2.0, 4.0], N // 3)
SHOCK = 600 * np.random.default_rng(2).lognormal(0, 1.2, N)  # a mode that no stress hastens


def data(time, stress=None, **labels):
    return alt.LifeData(time, stress=stress, time_unit="h", **labels)


def late():
    entry = 4e4 / VOLTS**2 * np.tile([1, 1.5], N // 2)
    seen = entry < LIFE
    return data(LIFE[seen], VOLTS[seen], entry=entry[seen], use_stress=5)


def with_modes(stress=VOLTS, **labels):
    return data(
        np.minimum(LIFE, SHOCK), stress, mode=np.where(LIFE < SHOCK, "wear", "shock"), **labels
    )


def inspected_modes():
    exact = with_modes()
    lower = 50 * (exact.time // 50)
    return alt.LifeData.from_intervals(lower, lower + 50, VOLTS, mode=exact.mode, use_stress=8)


def belief(**priors):
    return alt.posterior(
        data(LIFE, VOLTS, use_stress=5), "weibull", alt.Power(), priors=priors, rng=1
    )


FITS = {
    "no stress": lambda: alt.fit(data(100 * SCATTER), "weibull"),
    "one level": lambda: alt.fit(data(100 * SCATTER, 30, stress_unit="V"), "weibull"),
    "held slope": lambda: alt.fit(
        data(100 * SCATTER, 120), "weibull", alt.Arrhenius("C"), fixed={"slope": 0.7}
    ),
    "factor": lambda: alt.fit(data(SCATTER * BY_VENDOR, VENDOR), "weibull", alt.Factor("Zenith")),
    "factor and volts": lambda: alt.fit(
        data(LIFE * BY_VENDOR, {"vendor": VENDOR, "volts": VOLTS}),
        "weibull",
        {"vendor": alt.Factor("Zenith"), "volts": alt.Power()},
        interactions=[("vendor", "volts")],
    ),
    "interaction": lambda: alt.fit(
        data(LIFE * 100 / TEMP, {"temp": TEMP, "volts": VOLTS}),
        "weibull",
        {"volts": alt.Power(), "temp": alt.Arrhenius("C")},
        interactions=[("temp", "volts")],
    ),
    "custom": lambda: alt.fit(data(LIFE, VOLTS), "weibull", alt.Custom(np.sqrt, least=0)),
    "late": lambda: alt.fit(late(), "weibull", alt.Power()),
    "edge": lambda: alt.fit(data(LIFE, VOLTS), "weibull", alt.Power(), bounds={"slope": (-1.8, 0)}),
    "posterior": lambda: belief(slope=stats.norm(-2.2, 0.2)),
    "joint mode": lambda: made("inspected modes").fits["wear"],
}
MODES = {
    "modes": lambda: alt.fit_modes(
        with_modes(use_stress=8),
        {"wear": "weibull", "shock": "lognormal"},
        {"wear": alt.Power(), "shock": None},
    ),
    "plain modes": lambda: alt.fit_modes(with_modes(None), "weibull"),
    "inspected modes": lambda: alt.fit_modes(inspected_modes(), "weibull", alt.Power()),
    "named modes": lambda: alt.fit_modes(
        with_modes({"vendor": VENDOR, "volts": VOLTS}),
        "weibull",
        {"wear": {"volts": alt.Power()}, "shock": {"vendor": alt.Factor()}},
    ),
}


@cache
def made(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", alt.AltWarning)
        return (FITS | MODES)[name]()


def words(ax):
    """All that a legend says."""
    texts = [ax.get_legend().get_title(), *ax.get_legend().get_texts()]
    return " | ".join(text.get_text() for text in texts).replace("\n", " ")


def band_at(ax, x=None, y=None, which=0):
    """The two ends of a band at one of its x, or at one of its y."""
    corners = ax.collections[which].get_paths()[0].vertices
    along, value = (0, x) if y is None else (1, y)
    return np.unique(corners[corners[:, along] == value, 1 - along])
