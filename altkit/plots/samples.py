"""A fit's data along one axis of a plot, and their Kaplan-Meier or Turnbull estimate."""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import ALL, Array
from ..base.errors import AltError
from ..fitting.nonparametric import empirical_cdf
from ..models.conditions import Condition
from ..models.wording import LONGER_LOG
from .fits import Fit

_LOWEST_Z = -1e3  # stands for time 0, where z is -inf


@dataclass(frozen=True)
class Sample:
    """Each row's bounds and entry, as times or as z."""

    lower: Array
    upper: Array
    count: Array
    entry: Array
    failed_by_entry: Array  # the fraction that the model has failed by each row's entry

    def take(self, rows: Array | slice) -> "Sample":
        """Some of the rows."""
        return Sample(**{name: column[rows] for name, column in vars(self).items()})

    @property
    def last_seen(self) -> Array:
        """When each row failed, was found failed, or was last seen running."""
        return np.where(self.upper < np.inf, self.upper, self.lower)

    @property
    def start(self) -> tuple[float, float]:
        """The earliest entry, and the fraction that the model has failed by then."""
        at_risk = np.flatnonzero((self.count > 0) & (self.entry < self.last_seen))
        if not len(at_risk):
            return 0.0, 0.0
        first = at_risk[self.entry[at_risk].argmin()]
        return float(self.entry[first]), float(self.failed_by_entry[first])

    def cdf(self) -> tuple[Array, Array]:
        """The times by which the estimate has risen, and its value at each.

        The data say nothing of the time before the earliest entry, so the model fills that in:

            F(t) = F(entry) + (1 - F(entry)) · F(t, given survival to the entry)
        """
        entry = np.minimum(self.entry, self.lower)  # rounding may have changed their order
        times, conditional = empirical_cdf(self.lower, self.upper, self.count, entry)
        _, before = self.start
        return times, before + (1 - before) * conditional

    @property
    def ends_early(self) -> bool:
        """True if all the units at risk failed, and the estimate ended, before others entered."""
        if not self.failed_by_entry.any():
            return False
        times, fractions = self.cdf()
        last_entry = self.entry.max(where=self.count > 0, initial=-np.inf)
        return bool(np.any(np.isclose(fractions, 1) & (times <= last_entry)))


def standardised(fit: Fit) -> Sample:
    """The data as z."""
    table = fit.residuals()
    lower, upper = table["lower"].to_numpy(), table["upper"].to_numpy()
    entry = table["entry"].to_numpy() if "entry" in table else np.full(len(table), -np.inf)
    failed_by_entry = np.zeros(len(table))
    late = entry > -np.inf
    failed_by_entry[late] = np.exp(fit.model.spec.distribution.logcdf(entry[late]))
    return Sample(lower, upper, fit.data.count, entry, failed_by_entry)


def observed(fit: Fit) -> Sample:
    """The data in their own times."""
    data = fit.data
    return Sample(data.lower, data.upper, data.count, data.entry, standardised(fit).failed_by_entry)


def carried(fit: Fit, condition: Condition, rows: Array | slice = ALL) -> Sample:
    """The data as the times that give the same exposure under `condition`."""
    if not fit.takes_stress:
        return observed(fit).take(rows)
    sample, params = standardised(fit).take(rows), fit.model.batch
    z = np.array([sample.lower, sample.last_seen, sample.entry])
    times = fit.model.spec.time(params.repeat(len(z), axis=0), condition, z.clip(_LOWEST_Z))
    times = np.where(z > -np.inf, times, 0)
    if not np.isfinite(times).all():
        raise AltError(
            "The use history ends before it gives as much exposure as the test did, so the data "
            "cannot be carried to it. " + LONGER_LOG
        )
    lower, last_seen, entry = times
    upper = np.where(fit.data.failed[rows], last_seen, np.inf)
    return Sample(lower, upper, sample.count, entry, sample.failed_by_entry)


def entry_notes(samples: list[Sample]) -> list[str]:
    """What a plot of these samples' estimates must say about late entry."""
    notes = []
    if any(sample.start[1] > 0 for sample in samples):
        notes.append("late entry: data start from the model's fraction failed at the first entry")
    elif any(sample.failed_by_entry.any() for sample in samples):
        notes.append("late entry: each unit counts from its entry")
    if any(sample.ends_early for sample in samples):
        notes.append("an estimate ends early: all at risk failed before others entered")
    return notes
