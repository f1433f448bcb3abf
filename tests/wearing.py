"""Simulated degradation tests, as tables and as the `Readings` that they should be read as."""

import numpy as np
import pandas as pd

import altkit as alt

HEAT = alt.Arrhenius("C")
TIMES = [0, 250, 500, 1000, 2000]


def drift(per_level=6, rate_scatter=0.15, seed=1):
    """Resistors that are measured again and again. They rise with the square root of time."""
    rng, rows = np.random.default_rng(seed), []
    for number, celsius in enumerate(np.repeat([85, 105, 125], per_level), 1):
        speed = np.exp(0.7 * 11604.5 * (1 / 398.15 - 1 / (celsius + 273.15)))
        start, rate = rng.normal(100, 1), 0.3 * rng.normal(1, rate_scatter)
        for time in TIMES:
            value = start + rate * np.sqrt(speed * time) + rng.normal(0, 0.15)
            rows.append([f"R{number}", celsius, time, round(value, 3)])
    return pd.DataFrame(rows, columns=["Specimen", "Temp (C)", "Hours", "Resistance (ohm)"])


def strength(seed=1):
    """Joints that are pulled apart once each. Their log falls straight with time."""
    rng = np.random.default_rng(seed)
    celsius = np.repeat([25, 60, 70, 80], [6, 16, 16, 16])
    days = np.r_[np.zeros(6, int), np.tile(np.repeat([14, 28, 56, 84], 4), 3)]
    speed = np.exp(0.6 * 11604.5 * (1 / 353.15 - 1 / (celsius + 273.15)))
    force = np.round(80 * np.exp(-0.012 * speed * days + rng.normal(0, 0.06, len(days))), 2)
    return pd.DataFrame({"Temp (C)": celsius, "Days": days, "Strength (N)": force})


def readings(table):
    *_, time, value = table.columns
    return alt.degradation.Readings(
        table[time], table[value], table["Temp (C)"], specimen=table.get("Specimen")
    )
