"""Ramp stress."""

import numpy as np

from ... import LifeData, LifeModel, Power, Ramp, datasets, fit
from ..keys import Choice, Function, Number, Open, Slip

DAY = 24 * 3600  # in seconds


def _oil(slowest: float = 10, volts_per_unit: float = 1000) -> LifeModel:
    """The model fitted to the ramps of at least `slowest` V/s, with their rates put into kV/s."""
    table = datasets.table("insulating_oil")
    kept = table[table["ramp_rate_V_per_s"] >= slowest]
    ramps = [Ramp(0, rate / volts_per_unit) for rate in kept["ramp_rate_V_per_s"]]
    return fit(LifeData.from_breakdown(kept["breakdown_kV"], ramps), "weibull", Power()).model


def exercise_a() -> Choice:
    return Choice(
        "A",
        "The less the rate matters, the higher the power, and the more the voltage matters.",
        {
            "B": "A large rise means a large 1 / (b + 1). What does that say about b?",
            "C": "The factor is (1 / 0.9) ** b, and the two rises show that the powers differ.",
        },
    )


def exercise_b() -> Function:
    def on_reaching(stress: float, rate: float, a: float, b: float) -> float:
        """The exposure of a ramp from zero."""
        return stress ** (b + 1) / (np.exp(a) * (b + 1) * rate)

    def exposure(t: float, start: float, rate: float, a: float, b: float) -> float:
        return on_reaching(start + rate * t, rate, a, b) - on_reaching(start, rate, a, b)

    return Function(
        exposure,
        [(50.0, 45.0, 0.1, 60.0, 14.0), (20.0, 10.0, 0.5, 12.0, 3.0), (8.0, 0.0, 2.0, 9.0, 2.5)],
        "With a start of 0, it is the formula of the lesson.",
        {
            "That includes the climb from zero to `start`, which this unit never made.": (
                lambda t, start, rate, a, b: on_reaching(start + rate * t, rate, a, b)
            ),
            "That is a ramp from zero. It makes no use of `start`.": (
                lambda t, start, rate, a, b: on_reaching(rate * t, rate, a, b)
            ),
            "A factor of the rate is missing. Differentiate your answer to see where.": (
                lambda t, start, rate, a, b: rate * exposure(t, start, rate, a, b)
            ),
            "That holds the final stress for the whole time. The stress was lower before.": (
                lambda t, start, rate, a, b: t * (start + rate * t) ** b / np.exp(a)
            ),
        },
        within=1e-3,  # lets a fine staircase pass
    )


def exercise_c() -> Number:
    seconds = _oil(slowest=100).quantile(0.1, 20)
    return Number(
        seconds / DAY,
        "Two rates give an answer. Ask for its adjusted interval, to see what the third was worth.",
        {
            "That is in seconds. Turn it into days.": seconds,
            "That uses all three rates. Leave out the slowest.": _oil().quantile(0.1, 20) / DAY,
            "Your rates are in V/s, but the voltages are in kV.": (
                _oil(slowest=100, volts_per_unit=1).quantile(0.1, 20) / DAY
            ),
        },
    )


def exercise_d() -> Number:
    oil = _oil()

    def voltage(life: float, p: float = 0.1) -> float:
        return 20 * (life / oil.quantile(p, 20)) ** (1 / oil.params["slope"])

    ten_years = 10 * 365 * DAY
    return Number(
        voltage(ten_years),
        "A quarter less voltage turns weeks into years, if the relation holds so far down.",
        {
            "The model's times are in seconds. Did you give ten years in hours?": (
                voltage(ten_years / 3600)
            ),
            "The model's times are in seconds. Did you give ten years in days?": (
                voltage(ten_years / DAY)
            ),
            "A longer life needs a lower voltage. Mind the sign of the slope.": (
                20**2 / voltage(ten_years)
            ),
            "The power b + 1 belongs to a ramp. At a steady voltage, the power is b.": (
                20 * (oil.quantile(0.1, 20) / ten_years) ** (1 / (1 - oil.params["slope"]))
            ),
            "There the median life is ten years. Use the B10 life.": voltage(ten_years, p=0.5),
        },
    )


def exercise_e() -> Open:
    oil = _oil()

    def judge(ramp: Ramp) -> str:
        if ramp.rate <= 0:
            raise Slip("Make the voltage rise: the rate must be above zero.")
        failed = oil.cdf(300, ramp)
        median = float(ramp(oil.quantile(0.5, ramp)))
        if round(median, 2) > 50:
            if ramp(0) >= 50:
                advice = "Start below 50 kV."
            elif ramp(0) >= 25:
                advice = "Let it rise more slowly."
            else:
                advice = "How else can a ramp save time, if not by rising faster?"
            raise Slip(f"The median breakdown is at {median:.2f} kV, which is too high. {advice}")
        if np.round(failed, 4) < 0.99:
            raise Slip(
                f"Only {failed:.2%} break down within 300 s. The ramp must get higher by then."
            )
        return f"{failed:.1%} break down within 300 s, and half by {median:.1f} kV."

    wrong = [Ramp(60, -0.1, limit=0), Ramp(0, 0.1), Ramp(0, 0.2), Ramp(30, 1), Ramp(55, 0.1)]
    return Open(Ramp, "a history, made with alt.Ramp", judge, wrong)
