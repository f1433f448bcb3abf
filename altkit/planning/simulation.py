"""Run a planned test many times, and refit each run."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..base import validate
from ..base.arrays import Array, frozen
from ..base.errors import AltError, warn
from ..base.progress import task, tick
from ..base.validate import Seed
from ..fitting.likelihood import LifeLikelihood
from ..fitting.problem import LifeProblem
from ..inference.problem import Held
from ..inference.refit import refit
from ..models.life_model import LifeModel, ModelOrFit, as_model
from ..models.predictor import Relations
from ..models.specification import Sigma, Specification
from ..models.targets import Target
from .analysis import analysis, arranged, untested
from .information import Known, held_by
from .plan import Plan, PlanOrOptimum, as_plan, known_with
from .wrong_model import misspecification

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_RUNS = 1_000_000
_UNITS_AT_ONCE, _RUNS_AT_ONCE = 200_000, 1000  # in one batch; these bound the memory
_BATCHES_IN_A_WAVE = 4  # for each worker

Order = tuple[int, np.random.SeedSequence]  # how many runs a batch has, and its seed
Batch = tuple[Array, Array]  # the parameters and the target's working value, for some runs


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """The estimates from simulated tests of `n` units, with NaN for a run that gave none.

    `estimates` are on the natural scale. `scaled` and `truth` are on the scale of a plan's
    variance: the log of a life, or a reliability's `scale`. `large_sample_variance` is the plan's
    for `n` whole units, or the sandwich variance if a wrong model was fitted.
    """

    estimates: Array
    scaled: Array
    params: pd.DataFrame
    truth: float
    large_sample_variance: float
    n: int
    target: Target

    @property
    def runs(self) -> int:
        """The number of simulated tests."""
        return len(self.estimates)

    @property
    def no_fit(self) -> int:
        """The number of runs with no estimate. `variance` and `bias` leave them out."""
        return int(np.isnan(self.estimates).sum())

    @property
    def variance(self) -> float:
        """The variance of the scaled estimates."""
        return float(pd.Series(self.scaled).var())

    @property
    def bias(self) -> float:
        """The mean of the scaled estimates, less the truth."""
        return float(pd.Series(self.scaled).mean() - self.truth)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """A histogram of the estimates, against the large-sample normal curve."""
        from ..plots.plans import simulation

        return simulation(self, ax)

    def __repr__(self) -> str:
        return (
            f"{self.runs} runs of {self.n} units, {self.no_fit} with no fit. Variance "
            f"{self.variance:.3g}, against {self.large_sample_variance:.3g} from large-sample "
            f"theory. Bias {self.bias:+.2g}."
        )


def simulate(
    plan: PlanOrOptimum,
    model: ModelOrFit,
    target: Target,
    n: int,
    runs: int = 1000,
    rng: Seed = None,
    *,
    known: Known = (),
    distribution: str | None = None,
    relation: Relations | None = None,
    stress_effect: str | None = None,
    sigma: Sigma = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Simulation:
    """Draw `runs` tests of `n` units from `model`, fit each, and estimate the target.

    Parameters
    ----------
    n, runs : at most ten million units, unless they are inspected, and a million runs
    known : parameters that each fit holds at their true values; by default, a `LabTest`'s
    distribution, relation, stress_effect, sigma : optional
        Fit this instead of the true model, as in `alt.misspecification`.
    n_jobs : the number of joblib workers; by default, that of `joblib.parallel_config`
        A seed gives the same result with any number, and with any of joblib's backends.
    progress : whether to show a bar; by default, once the work has taken two seconds
    """
    n, runs = as_plan(plan).simulated_units(n), validate.whole(runs, "runs", most=_MOST_RUNS)
    known = known_with(plan, known)
    plan, model = as_plan(plan).rounded(n), as_model(model)
    spec, held = analysis(model, distribution, relation, stress_effect, known, sigma)
    if spec == model.spec and held == held_by(model, known):
        variance = plan.variance(model, target, n, known)
        held = {**untested(plan.conditions(model), model), **held}
    else:
        name = spec.distribution.name
        variance = misspecification(
            plan, model, name, relation, target, n, known, stress_effect=stress_effect, sigma=sigma
        ).variance
    size = min(_UNITS_AT_ONCE // n + 1, _RUNS_AT_ONCE)
    sizes = np.diff([*range(0, runs, size), runs]).tolist()
    entropy = validate.generator(rng).integers(2**63, size=2).tolist()
    seeds = np.random.SeedSequence(entropy).spawn(len(sizes))
    work = partial(_batch, plan, model, n, spec, held, target)
    batches = _in_parallel(work, list(zip(sizes, seeds, strict=True)), n_jobs, progress)
    params, working = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    with np.errstate(all="ignore"):
        truth = target.reported(model.spec, target.checked(model.spec, model.batch[0]))[0]
        estimates, scaled = target.natural(spec, working), target.reported(spec, working)[0]
    result = Simulation(
        estimates=frozen(estimates),
        scaled=frozen(scaled),
        params=pd.DataFrame(params, columns=spec.index),
        truth=float(truth),
        large_sample_variance=variance,
        n=n,
        target=target,
    )
    if result.no_fit:
        warn(
            f"{result.no_fit} of {runs} runs gave no estimate, as their likelihood had no maximum "
            "or their target no value. They are NaN, and the variance and bias leave them out."
        )
    return result


def _in_parallel(
    work: Callable[..., Batch], orders: Sequence[Order], n_jobs: int | None, show: bool | None
) -> list[Batch]:
    """Do the batches in waves, since not every backend can hand them back one by one."""
    import joblib

    if n_jobs == 0:
        raise AltError("n_jobs cannot be 0. Give a number of workers, or -1 for one on each core.")
    if not _picklable(work):  # as with a lambda for sigma
        work = joblib.wrap_non_picklable_objects(work)
    batches: list[Batch] = []
    total = sum(runs for runs, _ in orders)
    with task("Simulating", total, show) as progress, joblib.Parallel(n_jobs) as parallel:
        workers = joblib.effective_n_jobs(n_jobs)
        step = 1 if workers == 1 else _BATCHES_IN_A_WAVE * workers
        for first in range(0, len(orders), step):
            wave = orders[first : first + step]
            batches += parallel(joblib.delayed(work)(*order) for order in wave)
            progress.done += sum(runs for runs, _ in wave)
            tick()
    return batches


def _picklable(thing: object) -> bool:
    try:
        pickle.dumps(thing)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def _batch(
    plan: Plan,
    model: LifeModel,
    n: int,
    spec: Specification,
    held: Held,
    target: Target,
    runs: int,
    seed: np.random.SeedSequence,
) -> Batch:
    rows, _ = plan.draw(model, plan.units(n), runs, np.random.default_rng(seed))
    likelihood = LifeLikelihood(spec, arranged(rows, model, spec))
    problem = LifeProblem(likelihood, held)
    right_model = spec == model.spec and all(model.params[name] == held[name] for name in held)
    with np.errstate(all="ignore"):
        params = refit(problem, near=likelihood.theta_of(model.batch) if right_model else None)
    working, fitted = np.full(runs, np.nan), ~np.isnan(params).any(axis=1)
    if fitted.any():
        working[fitted] = target.working(spec, params[fitted])
    return params, np.where(np.isfinite(working), working, np.nan)
