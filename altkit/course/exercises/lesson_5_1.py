"""Your data. The answers are read from the workbench, which shows three digits."""

from collections import Counter

import numpy as np

from ...base.errors import AltError
from ...base.plain import plain
from ...base.resources import folder
from ...fitting.comparison import compare_models
from ...fitting.data import LifeData
from ...fitting.fit import fit
from ...models.relations import Arrhenius, Power
from ...models.targets import Quantile
from ...reading import read_life_data
from ..keys import Choice, Number, Open, Slip

LAB_BOOK = {  # the number of units with each time, fate (True for a failure) and temperature
    (640, True, 100): 1,
    (300, False, 100): 1,
    (800, False, 100): 4,
    (90, True, 130): 1,
    (210, True, 130): 1,
    (380, True, 130): 1,
    (800, False, 130): 1,
}


def _template(name: str) -> LifeData:
    return read_life_data(folder("notebooks") / "templates" / name)


def exercise_a() -> Number:
    oven = fit(_template("constant_stress.csv"), "weibull", Arrhenius("C"))
    interval = oven.reliability(3000, 55, method="adjusted")
    bound = oven.reliability(3000, 55, method="adjusted", side="lower")
    return Number(
        100 * bound.lower,
        "That is well below the estimate. A small test can promise much less than it suggests.",
        {
            "That is the estimate. A promise needs the lower bound.": 100 * bound.value,
            "That is the lower end of a two-sided interval. Set Bounds to Lower only.": (
                100 * interval.lower
            ),
            "That is a fraction. Give the percentage, as the workbench shows it.": bound.lower,
        },
        within=0.007,
    )


def exercise_b() -> Number:
    data, heat = _template("readouts.csv"), Arrhenius("C")
    held = fit(data, "weibull", heat, fixed={"slope": 0.6}).quantile(0.1, 55, method="adjusted")
    return Number(
        held.value,
        "A tenth of an eV has about halved the life. A held value needs a good reason.",
        {
            "That lets the data choose the activation energy. Hold it in step 2.": (
                fit(data, "weibull", heat).quantile(0.1, 55).value
            ),
            "That is the lower end of the interval. This asks for the estimate.": held.lower,
        },
    )


def exercise_c() -> Number:
    data = _template("grouped_schedules.xlsx")
    ranking = compare_models(data, Quantile(0.1, 15))
    close, shown = ranking["value"][ranking["delta_aic"] <= 2], ranking["value"].head(5)
    interval = fit(data, "weibull", Power()).quantile(0.1, 15, method="adjusted")
    return Number(
        [close.min(), close.max()],
        "Two models that fit about equally well differ nearly twofold in use.",
        {
            "That takes in every row. Keep to those whose AIC is at most 2 above the best.": (
                [shown.min(), shown.max()]
            ),
            "That is one model's confidence interval. Open the tab Other models.": (
                [interval.lower, interval.upper]
            ),
            "Give the shortest first.": [close.max(), close.min()],
        },
    )


def exercise_d() -> Choice:
    return Choice(
        "D",
        "That is all that any check can say. The step to the use stress rests on the physics.",
        {
            "A": "Several models can pass the same checks, and a small test passes almost any.",
            "B": "Even with the right model, a 95% interval misses in one test out of twenty.",
            "C": "The file says nothing of what happens at a stress that was not tested.",
        },
    )


def _remedy(complaint: str) -> str:
    """What to type instead, since here there is no workbench to ask what was meant."""
    if "unknown status" in complaint:
        return " Write each status as failed or running."
    if "is not used" in complaint:
        return " Head the ovens' column Temperature (°C), and leave out any column of remarks."
    return ""


def _judge_file(text: str) -> str:
    try:
        data = read_life_data(text.strip().encode())
    except AltError as error:
        complaint = plain(error)
        raise Slip(
            f"That could not be read as it stands. {complaint}{_remedy(complaint)}"
        ) from None
    if data.n_units != 10:
        raise Slip(f"Your file's units add up to {data.n_units:g}. Ten went in, failed or not.")
    if data.n_failures != 4:
        raise Slip(f"Your file's failures add up to {data.n_failures:g}. Look at each status.")
    if not isinstance(data.stress, np.ndarray):
        raise Slip("Give each row its oven, in one column with the heading Temperature (°C).")
    if data.time_unit != "h":
        raise Slip("The lab book's times are in hours. Say so in the heading: Time (h).")
    if data.stress_unit != "°C":
        raise Slip("The lab book's ovens are in °C. Say so in the heading: Temperature (°C).")
    units: Counter[tuple[float, bool, float]] = Counter()
    rows = zip(data.time, data.failed, data.stress, data.count, strict=True)
    for time, failed, celsius, count in rows:
        units[time, failed, celsius] += count
    if not np.any((data.time == 300) & ~data.failed):
        raise Slip("For how long is the unit in the photograph known to have run at 100 °C?")
    if units != Counter(LAB_BOOK):
        raise Slip("The totals are right, but a time or a temperature differs from the lab book.")
    return "All ten units are there. Saved as a .csv file, that text would open in the workbench."


def exercise_e() -> Open:
    lines = ["Time (h),Status,Count,Temperature (°C)"]
    for (time, failed, celsius), count in LAB_BOOK.items():
        lines.append(f"{time},{'failed' if failed else 'running'},{count},{celsius}")
    right = "\n".join(lines)
    wrong = [
        lines[0],
        "\n".join(line for line in lines if "running" not in line),
        right.replace("300,running", "300,failed"),
        "\n".join(line.rpartition(",")[0] for line in lines),
        right.replace("300,running", "800,running"),
        right.replace("640", "460"),
        right.replace("(h)", "(min)"),
        right.replace("(°C)", "(F)"),
        right.replace("300,running", "300,taken out"),
        right.replace("Temperature (°C)", "Oven"),
    ]
    return Open(str, 'the text of a file, with """ before and after it', _judge_file, wrong)
