"""Life data."""

from typing import Any

import numpy as np

from ...base import validate
from ...fitting.data import LifeData
from ...reading.report import LifeDataFromFile, Report
from .columns import (
    LABELS,
    STRESS_COLUMNS,
    Coded,
    check_units,
    coded,
    given_stresses,
    stored_stresses,
)
from .kind import COLUMN, Fields, Kind
from .reports import storable_report


def _data_fields(data: LifeData) -> Fields:
    return {
        "lower": data.lower,
        "upper": data.upper,
        "count": data.count,
        "entry": data.entry if data.entry.any() else None,
        "mode": None if data.mode is None else coded(data.mode.tolist()),
        "stress": stored_stresses(data.stresses),
        **{label: getattr(data, label) for label in LABELS},
        "report": storable_report(data.report) if isinstance(data, LifeDataFromFile) else None,
    }


def _data(stress: Any, mode: Coded | None, report: Report | None, **others: Any) -> LifeData:
    stress = given_stresses(stress, len(others["lower"]))
    check_units(others["stress_unit"])
    if np.isnan(others["upper"]).any():  # which the constructor would take for a survivor
        raise ValueError("an upper time is missing")

    own = LifeData if report is None else LifeDataFromFile
    data = own.from_intervals(stress=stress, mode=None if mode is None else mode.cells, **others)
    if report is not None:
        validate.assign(data, report=report)
    return data


_DATA = {
    "lower": COLUMN,
    "upper": COLUMN,
    "count": COLUMN,
    "entry": COLUMN | None,
    "mode": Coded | None,
    "stress": STRESS_COLUMNS,
    **LABELS,
    "report": Report | None,
}

KINDS = [Kind("life data", (LifeData, LifeDataFromFile), _DATA, _data_fields, _data)]
