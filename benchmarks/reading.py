"""How the time and memory of reading grow with the file. Run by `make bench BENCH=reading`."""

import io
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from timing import GROWTH, growth

import altkit as alt


def units(rows: int) -> pd.DataFrame:
    """A row for each unit, with two columns that have to be accounted for."""
    rng = np.random.default_rng(1)
    hours = (800 * rng.weibull(2, rows)).round(2) + 1
    columns = {
        "Serial": [f"SN{k}" for k in range(rows)],
        "Hours": np.minimum(hours, 1000),
        "Status": np.where(hours < 1000, "F", "S"),
        "Temp (C)": rng.choice([85, 105, 125], rows),
        "Operator": rng.choice(["day", "night"], rows),
    }
    return pd.DataFrame(columns)


def spells(rows: int) -> pd.DataFrame:
    """Start-stop rows, two for each unit."""
    last = units(rows // 2).eval("stop = Hours + 100").assign(start=100, Volts=30)
    first = last.assign(start=0, stop=100, Status="S", Volts=20)
    return pd.concat([first, last])[["Serial", "start", "stop", "Status", "Volts"]]


def readouts(rows: int) -> pd.DataFrame:
    """A long table, with four readouts of each lot."""
    lots, failures = np.arange(rows) // 4, np.random.default_rng(1).poisson(2, rows)
    columns = {"Lot": lots, "Readout (h)": np.tile([24, 168, 500, 1000], rows // 4)}
    return pd.DataFrame(columns | {"Failures": failures, "Sample size": 77, "Temp (C)": 125})


def reading(table: Callable[[int], pd.DataFrame], save: str, rows: int) -> Callable[[], object]:
    getattr(table(rows), save)(file := io.BytesIO(), index=False)
    return partial(alt.read_life_data, file.getvalue())


if __name__ == "__main__":
    print(GROWTH)
    growth("CSV, a unit in each of {} rows", partial(reading, units, "to_csv"), 100_000)
    growth("CSV, {} start-stop rows", partial(reading, spells, "to_csv"), 20_000)
    growth("CSV, {} readouts", partial(reading, readouts, "to_csv"), 20_000)
    growth("xlsx, a unit in each of {} rows", partial(reading, units, "to_excel"), 5_000)
