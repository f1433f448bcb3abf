"""Time the same work in altkit and in its Python peers, and print the ratios. Run by `make bench`.

A race has several rounds, each on new data. In a round every side gets about the same stretch of
CPU time, one after the other, so that a busy machine slows them alike. The median round is shown.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import peers
import surpyval
from scipy import stats
from surpyval.test_planning import accelerated_test_plan
from timing import GROWTH, growth, timed

import altkit as alt
from altkit.base.summary import rounded

MODEL = alt.LifeModel("weibull", alt.Power(), intercept=14, slope=-3, sigma=0.5)
B10 = alt.Quantile(0.1, 5)
CONSTANT = alt.Plan([(level, 1 / 3) for level in (10, 15, 20)], end=1000)
STEPS = alt.Plan(alt.Steps([10, 15, 20], [500, 700]), end=800)
RAMPS = alt.Plan([(alt.Ramp(0, rate), 1 / 3) for rate in (0.01, 0.03, 0.1)], end=3000)
Work = Callable[[], peers.Answer]


def columns(plan: alt.Plan, n: int, seed: int = 1) -> tuple[Any, Any, Any]:
    """Time, failed and stress, with a row for each unit."""
    rng, units = np.random.default_rng(seed), plan.units(n)
    p = [
        rng.random(k).clip(max=MODEL.cdf(plan.end, s))
        for s, k in zip(plan.profiles, units, strict=True)
    ]
    life = np.concatenate([MODEL.quantile(q, s) for q, s in zip(p, plan.profiles, strict=True)])
    failed = life < plan.end * (1 - 1e-9)
    stress = np.repeat([getattr(each, "level", each) for each in plan.profiles], units)
    return np.where(failed, life, plan.end), failed, stress[0] if len(units) == 1 else stress


def race(
    name: str,
    floor: int | None,
    sides: Callable[[int], dict[str, Work]],
    rounds: int = 15,
    per: tuple[int, int] = (1, 1),
    within: float = 0.002,
) -> None:
    """Print one row. `sides` gives a round's work, ours first; `per`, the runs in ours and theirs.

    A peer is left out, with a note, if its answer ever differs from ours by more than `within`.
    """
    names = list(sides(0))
    results = [[timed(work) for work in sides(seed).values()] for seed in range(rounds + 1)][1:]
    seconds = np.array([[spent for spent, _ in each] for each in results])
    seconds /= [per[0]] + [per[1]] * len(names[1:])
    answers = np.array([[answer for _, answer in each] for each in results])
    gaps = np.abs(answers / answers[:, :1] - 1).max(axis=(0, 2))
    agree = [j for j in range(1, len(names)) if gaps[j] < within]
    notes = [
        f"({names[j]} is off by {gaps[j]:.1%})" for j in range(1, len(names)) if j not in agree
    ]
    if not agree:
        raise SystemExit(f"{name}: no peer agrees. {notes}")
    ms = 1e3 * np.median(seconds, axis=0)
    peer = min(agree, key=ms.__getitem__)
    low, ratio, high = np.percentile(seconds[:, peer] / seconds[:, 0], [25, 50, 75])
    cells = (
        f"{ms[0]:.3g} ms",
        f"{names[peer]}, {ms[peer]:,.0f} ms",
        f"{ratio:,.0f} ({low:,.0f} to {high:,.0f})",
        "none" if floor is None else f"{floor}{', missed' * bool(ratio < floor)}",
    )
    print(f"| {name} |", *(f"{cell} |" for cell in cells), *notes, flush=True)


def fits(plan: alt.Plan, n: int, **others: Callable[..., peers.Answer]) -> Callable:
    """The sides of a race to fit `n` units under a plan."""

    def sides(seed: int) -> dict[str, Work]:
        data = columns(plan, n, seed)
        return {name: partial(fit, *data) for name, fit in {"altkit": peers.ours, **others}.items()}

    return sides


def simulating(runs: int, seed: int = 1) -> Work:
    simulate = partial(alt.simulate, CONSTANT, MODEL, B10, 100, runs, seed, progress=False)
    return lambda: (simulate().params["slope"].mean(),)


def simulations(seed: int) -> dict[str, Work]:
    """The two sides draw their own samples, so their mean slopes agree only roughly."""

    def theirs() -> peers.Answer:
        samples = (columns(CONSTANT, 100, 20 * seed + k) for k in range(20))
        return (np.mean([peers.by_surpyval(*sample)[0] for sample in samples]),)

    return {"altkit": simulating(2000, seed), "surpyval": theirs}


def length_of(seed: int) -> float:
    return 300.0 + 10 * seed


def their_plan(seed: int) -> Work:
    law = surpyval.Weibull, surpyval.life_models.Power, {"a": np.exp(14), "n": -3.0}, 2.0
    limits = {"use_stress": 5.0, "high_stress": 20.0, "n": 1000, "censor_time": length_of(seed)}
    return lambda: (accelerated_test_plan(*law, **limits).stresses[0],)


def optima(seed: int) -> dict[str, Work]:
    """Both give the low level of the best plan."""
    best = partial(alt.optimize_constant, MODEL, B10, length_of(seed), [None, 20])
    return {"altkit": lambda: (best().plan.profiles[0].level,), "surpyval": their_plan(seed)}


def in_a_box(interactions: list[tuple[str, str]]) -> Callable[[int], Work]:
    """The best constant plan for temperature and voltage."""
    corners = [{"temp": temp, "volts": volts} for temp in (40, 120) for volts in (5, 15)]
    model = alt.LifeModel.from_probabilities(
        "weibull",
        {"temp": alt.Arrhenius("C"), "volts": alt.Power()},
        sigma=0.5,
        time=300,
        probabilities=list(zip(corners, [0.001, 0.2, 0.6, 0.999], strict=True))[
            : 3 + len(interactions)
        ],
        interactions=interactions,
    )
    box = {"temp": (40, 120), "volts": (5, 15)}
    best = partial(alt.optimize_constant, model, alt.Quantile(0.1, corners[0]), bounds=box)
    return lambda seed: lambda: (best(length_of(seed)).variance,)


def under_doubt(**where: Any) -> Callable[[int], Work]:
    """The best constant plan over 50 truths, which agree on the life at the highest stress."""

    def make(seed: int) -> Work:
        tilts = np.random.default_rng(seed).normal(0, 0.5, 50)
        truths = [MODEL.replace(intercept=14 - np.log(20) * t, slope=-3 + t) for t in tilts]
        return lambda: (alt.optimize_constant(truths, B10, length_of(seed), **where).variance,)

    return make


def plans() -> None:
    print(
        "\n| Work | altkit | In a peer's one-stress plans (worst) | Ceiling |\n"
        + "| --- " * 4
        + "|"
    )
    works = {
        "Constant plan for two stresses": in_a_box([]),
        "The same with an interaction": in_a_box([("temp", "volts")]),
        "Two-level plan over 50 truths": under_doubt(levels=[None, 20]),
        "The same with as many levels as it takes": under_doubt(bounds=(5, 20)),
    }
    for name, make in works.items():
        wait(name, 2, make, yardstick=their_plan)


def fitting(plan: alt.Plan, n: int) -> Work:
    return partial(peers.ours, *columns(plan, n))


def logged(readings: int) -> alt.Plan:
    times = np.linspace(0, 1200, readings)
    noise = np.random.default_rng(1).normal(0, 0.3, readings)
    return alt.Plan(alt.Logged(times, 10 + times / 150 + noise), end=1200)


def bare_fit(seed: int) -> Work:
    return partial(peers.by_surpyval, *columns(CONSTANT, 100, seed))


def wait(
    name: str,
    ceiling: int,
    make: Callable[[int], Work],
    rounds: int = 5,
    yardstick: Callable[[int], Work] = bare_fit,
) -> None:
    """Print how long some work takes, as a multiple of the fastest peer's time for other work."""
    seconds = [[timed(make(seed))[0], timed(yardstick(seed))[0]] for seed in range(rounds + 1)]
    ours, theirs = np.array(seconds[1:]).T
    ratio, worst = np.median(ours / theirs), np.max(ours / theirs)
    cells = (
        f"{1e3 * np.median(ours):,.0f} ms",
        f"{rounded(ratio, 2)} ({rounded(worst, 2)})",
        ceiling,
    )
    print(f"| {name} |", *(f"{cell} |" for cell in cells), "missed" * bool(ratio > ceiling))


def answering(plan: alt.Plan, checks: bool = True, **bound: Any) -> Callable[[int], Work]:
    """Fit 100 units, and then check the fit, bound B10, or both."""

    def work(data: tuple[Any, Any, Any]) -> peers.Answer:
        fit = alt.fit(alt.LifeData(*data), "weibull", alt.Power())
        if checks:
            fit.checks(B10.stress)
        return (fit.estimate(B10, **bound).lower,)

    return lambda seed: partial(work, columns(plan, 100, seed))


def believing(plan: alt.Plan) -> Callable[[int], Work]:
    """Find a posterior for 100 units, with a prior on the slope, and bound B10."""
    priors = {"slope": stats.norm(MODEL.slope, 0.5)}

    def work(data: tuple[Any, Any, Any]) -> peers.Answer:
        belief = alt.posterior(alt.LifeData(*data), "weibull", alt.Power(), priors=priors, rng=1)
        return (belief.estimate(B10).lower,)

    return lambda seed: partial(work, columns(plan, 100, seed))


def checking(fit: alt.LifeFit) -> Work:
    """A fit keeps its checks, so each try takes a new one around the same maximum."""
    return lambda: (len(alt.LifeFit(fit.data, fit.maximum).checks().sections),)


def own_ramps(seed: int) -> Work:
    rng = np.random.default_rng(seed)
    rates = np.repeat([0.01, 0.03, 0.1], 20) * rng.normal(1, 0.03, 60)
    ramps = [alt.Ramp(0, rate) for rate in rates]
    data = alt.LifeData([MODEL.quantile(rng.random(), ramp) for ramp in ramps], stress=ramps)
    return checking(alt.fit(data, "weibull", alt.Power()))


def six_stresses(seed: int) -> Work:
    rng = np.random.default_rng(seed)
    levels = {name: rng.choice([10.0, 15.0, 20.0], 60) for name in "abcdef"}
    life = 1e9 * rng.weibull(2, 60) / np.prod(list(levels.values()), axis=0)
    relations = dict.fromkeys(levels, alt.Power())
    return checking(alt.fit(alt.LifeData(life, stress=levels), "weibull", relations))


def waits() -> None:
    print("\n| Work | altkit | In a peer's bare fits (worst) | Ceiling |\n" + "| --- " * 4 + "|")
    log, bootstrap = logged(60_000), {"method": "bootstrap", "draws": 100, "rng": 1}
    wait("Fit, checks and an adjusted bound, 100 units", 2, answering(CONSTANT, method="adjusted"))
    wait("The same under three steps", 2, answering(STEPS, method="adjusted"))
    for name, plan in ("constant stress", CONSTANT), ("three steps", STEPS), ("three ramps", RAMPS):
        wait(f"Posterior and B10, 100 units under {name}", 10, believing(plan))
    wait("Checks, 60 units each with its own ramp rate", 10, own_ramps)
    wait("Checks, six stresses on 60 rows", 10, six_stresses)
    wait("Fit and checks, 100 units under a log of 60,000 readings", 20, answering(log))
    wait("Fit and 100 bootstrap draws under that log", 20, answering(log, False, **bootstrap))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(
        "| Work | altkit | Fastest peer | Times faster (quartiles) | Floor |\n" + "| --- " * 5 + "|"
    )
    two = {"surpyval": peers.by_surpyval, "lifelines": peers.by_lifelines}
    three = {**two, "reliability": peers.by_reliability}
    race("Constant stress, 100 units", 20, fits(CONSTANT, 100, **three))
    race("Constant stress, 1,000,000 units", 12, fits(CONSTANT, 10**6, **two), 3)
    for n, floor in (100, 12), (10_000, 30):
        race(f"Three steps, {n:,} units", floor, fits(STEPS, n, surpyval=peers.by_surpyval_steps))
    race(
        "Three ramp rates, 1,000 units", 150, fits(RAMPS, 1000, surpyval=peers.by_surpyval_ramps), 5
    )
    cut = fits(RAMPS, 1000, surpyval=peers.by_surpyval_cut_ramps)
    race("The same, with the peer's ramps cut into 30 steps", None, cut, within=0.01)
    race("Simulate and refit 100 units, per run", 1000, simulations, 3, (2000, 20), within=0.05)
    race("Optimum two-level constant plan", 10, optima, 5)
    waits()
    plans()
    print(GROWTH)
    growth("Constant stress, {} units", partial(fitting, CONSTANT), 100_000)
    growth("Three steps, {} units", partial(fitting, STEPS), 10_000)
    growth("Three ramp rates, {} units", partial(fitting, RAMPS), 1000)
    growth("1,000 units under one log of {} readings", lambda n: fitting(logged(n), 1000), 10_000)
    growth("Simulate {} runs of 100 units", simulating, 2000)
