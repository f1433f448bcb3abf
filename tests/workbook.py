"""A step-stress workbook as a laboratory might keep it, and the same test as clean data."""

import datetime

import numpy as np
from openpyxl import Workbook

import altkit as alt

START = datetime.datetime(2025, 3, 3, 8)
STEPS = alt.Steps([30, 36, 42], [200, 320])


def messy_workbook(path):
    """Write it, and return the `LifeData` that it means.

    It has a cover sheet, titles, a gap, date stamps with no start, a bare 0/1 in which 1 is a
    survivor, a row that is no unit, and a schedule whose "Time" is how long each step lasts.
    """
    truth = alt.LifeModel("weibull", alt.Power(), intercept=27, slope=-6, sigma=0.5)
    life = truth.quantile(np.random.default_rng(5).random(40), STEPS)
    minutes = np.ceil(60 * life.clip(max=400))
    book = Workbook()
    book.active.title = "Cover"
    book.active["B2"] = "Film capacitors, lot 12"
    sheet = book.create_sheet("Bench 2")
    rows = [["Step test <b>lot 12</b>"], [], ["Serial", "Failed at", "Censor", "Remark"]]
    for unit, each in enumerate(minutes):
        stamp = START + datetime.timedelta(minutes=each)
        rows.append([f"C-{unit:02}", stamp, int(life[unit] > 400), None if unit % 9 else "bulged"])
    rows[10:10] = [[], ["C-99", "dropped", None, "never connected"]]
    for row in [[], *rows]:
        sheet.append([None, *row])
    schedule = book.create_sheet("Profile")
    for row in ["Step", "Time (h)", "Voltage (V)"], [1, 200, 30], [2, 120, 36], [3, 80, 42]:
        schedule.append(row)
    book.save(path)
    return alt.LifeData(minutes / 60, life <= 400, STEPS, time_unit="h", stress_unit="V")


SCHEDULES = {"A": alt.Steps([24, 30, 36], [300, 500]), "B": alt.Steps([27, 33, 39], [200, 400])}


def two_schedules_and_two_modes(path):
    """Write a simulated test of two groups, and return the `LifeData` that it means.

    It is as messy as the other. Each group's schedule has a sheet, and units fail in two ways.
    """
    truths = {
        "seal": alt.LifeModel("weibull", alt.Power(), intercept=20.5, slope=-4, sigma=0.4),
        "dielectric": alt.LifeModel("weibull", alt.Power(), intercept=34.5, slope=-8, sigma=0.6),
    }
    rng, groups = np.random.default_rng(12), ["A"] * 40 + ["B"] * 40
    stress = [SCHEDULES[group] for group in groups]
    lives = np.array([[m.quantile(rng.random(), s) for m in truths.values()] for s in stress])
    failed, minutes = lives.min(axis=1) <= 600, np.ceil(60 * lives.min(axis=1).clip(max=600))
    modes = np.where(failed, np.array(list(truths), object)[lives.argmin(axis=1)], None)

    book = Workbook()
    book.active.title = "Cover"
    book.active["B2"] = "Film capacitors (simulated)"
    sheet = book.create_sheet("Bench 2")
    title = "Step test of <b>film</b> capacitors, lot 12, PN 4471-B"
    rows = [[title], [], ["Serial", "Group", "Failed at", "Censor", "Failure mode"]]
    for unit, each in enumerate(minutes):
        stamp = START + datetime.timedelta(minutes=each)
        rows.append([f"C-{unit:02}", groups[unit], stamp, int(not failed[unit]), modes[unit]])
    rows[10:10] = [[], ["C-99", "A", "dropped", None, None]]
    for row in [[], *rows]:
        sheet.append([None, *row])
    for group, steps in SCHEDULES.items():
        schedule = book.create_sheet(f"Profile {group}")
        schedule.append(["Step", "Time (h)", "Voltage (V)"])
        for step, duration in enumerate(np.diff([0, *steps.change_times, 600])):
            schedule.append([step + 1, duration, steps.levels[step]])
    book.save(path)
    return alt.LifeData(minutes / 60, failed, stress, mode=modes, time_unit="h", stress_unit="V")
