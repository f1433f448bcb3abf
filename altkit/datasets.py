"""Published test data, each set with its stress history, units, use stress, credit and caveat."""

import tomllib
from typing import Any

import pandas as pd

from .base import validate
from .base.resources import folder
from .degradation.readings import Readings
from .fitting.data import LifeData
from .models.histories import Ramp, Steps

__all__ = ["load", "names", "printed", "readings", "table"]
_LABELS = ("time_unit", "value_unit", "stress_unit", "use_stress", "credit", "caveat")


def names() -> list[str]:
    """The names that `load` knows."""
    return sorted(_catalogue())


def titles() -> dict[str, str]:
    """Internal: the title of each set that holds lifetimes, by its name."""
    return {name: entry["title"] for name, entry in _catalogue().items() if "stress" in entry}


def titles_of_readings() -> dict[str, str]:
    """Internal: the same for each set that holds degradation readings."""
    return {name: entry["title"] for name, entry in _catalogue().items() if "readings" in entry}


def table(name: str) -> pd.DataFrame:
    """A set's file as it is stored. `attrs` holds its credit, caveat, units and use stress."""
    entry = _entry(name)
    frame = pd.read_csv(folder("data") / f"{name}.csv")
    frame.attrs = {key: entry[key] for key in (*_LABELS, "threshold") if key in entry}
    return frame


def load(name: str) -> Any:
    """A set as `LifeData`, ready to fit. One that holds no lifetimes comes as its `table`.

    >>> load("light_bulbs")
    LifeData(Miniature light bulbs, 64 units: 53 failed, 11 still running; use stress 2)
    """
    entry, frame = _entry(name), table(name)
    if "stress" not in entry:
        return frame
    given = {key: entry[key] for key in _LABELS if key in entry}
    given |= {"name": entry["title"], "stress": _stress(entry["stress"], frame)}
    given |= {"count": frame.get("count"), "mode": frame.get(entry.get("mode"))}
    if "interval" in entry:
        return LifeData.from_intervals(*(frame[column] for column in entry["interval"]), **given)
    if "breakdown" in entry:
        return LifeData.from_breakdown(frame[entry["breakdown"]], **given)
    failed = frame["status"] == "failed" if "status" in frame else None
    return LifeData(frame[entry["time"]], failed, **given)


def readings(name: str) -> Readings:
    """A set of degradation data as `Readings`, ready to fit. Its `table` knows the threshold.

    >>> readings("dielectric_strength").value_unit, table("dielectric_strength").attrs["threshold"]
    ('kV', 2.0)
    """
    entry = _entry(validate.choice(name, "The set of readings", sorted(titles_of_readings())))
    frame, labels = table(name), {key: entry[key] for key in _LABELS if key in entry}
    columns = {role: frame[column] for role, column in entry["readings"].items()}
    return Readings(**columns, **labels, name=entry["title"])


def printed(name: str) -> pd.DataFrame:
    """A table as one of the five papers printed it, misprints and all."""
    files = {file.stem: file for file in sorted((folder("data") / "printed").glob("*.csv"))}
    return pd.read_csv(files[validate.choice(name, "The printed table", files)])


def _catalogue() -> dict[str, Any]:
    return tomllib.loads((folder("data") / "datasets.toml").read_text(encoding="utf-8"))


def _entry(name: str) -> dict[str, Any]:
    catalogue = _catalogue()
    return catalogue[validate.choice(name, "The data set", sorted(catalogue))]


def _stress(given: Any, frame: pd.DataFrame) -> Any:
    if isinstance(given, str):
        return frame[given]
    if "levels" in given:
        return Steps(**given)
    if "per" in given:
        return [Ramp(0, rate / given["per"]) for rate in frame[given["rate"]]]
    if "rate" in given:
        return Ramp(**given)
    return {name: frame[column] for name, column in given.items()}
