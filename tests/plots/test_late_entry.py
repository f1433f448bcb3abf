"""Kaplan-Meier and Turnbull estimates for units that were seen only from some age on."""

import numpy as np
import pytest
from scipy import stats

import altkit as alt
from altkit.fitting.nonparametric import empirical_cdf

INF = np.inf


def estimate(*rows):
    """From rows of (entry, lower, upper, count)."""
    entry, lower, upper, count = np.array(rows, float).T
    return empirical_cdf(lower, upper, count, entry)


@pytest.mark.parametrize("start, shift", [(0, 0), (-INF, 0), (0, -10), (-INF, -10)])
def test_kaplan_meier_by_hand_with_counts_and_ties(start, shift):
    two, three, four, five = np.array([2, 3, 4, 5]) + shift
    times, cdf = estimate(
        (start, two, two, 2),
        (start, two, INF, 1),  # at risk at 2
        (start, five, INF, 3),
        (two, four, four, 4),  # not at risk at 2
        (three, five, five, 1),
        (four, four, four, 7),  # never at risk
        (four, five, INF, 2),
    )
    assert times.tolist() == [two, four, five]
    assert 1 - cdf == pytest.approx(np.cumprod([1 - 2 / 6, 1 - 4 / 8, 1 - 1 / 6]))


def test_turnbull_by_hand():
    # With hazards a and b, the likelihood is a^2 (1 - a)^4 b^4 (1 - b)^4.
    times, cdf = estimate((0, 0, 1, 2), (0, 1, 2, 1), (0, 2, INF, 3), (1, 1, 2, 3), (1, 2, INF, 1))
    assert times.tolist() == [1, 2] and cdf == pytest.approx([1 / 3, 2 / 3])


def test_an_entry_splits_an_interval():
    # The early units give S(4) = 1/2 and the late ones S(4) / S(2) = 8/9, so S(2) = 9/16.
    times, cdf = estimate((0, 0, 4, 1), (0, 4, INF, 1), (2, 2, 4, 1), (2, 4, INF, 8))
    assert times.tolist() == [2, 4] and cdf == pytest.approx([7 / 16, 1 / 2])


@pytest.mark.parametrize("width", [0, 0.5])
def test_the_estimate_ends_when_all_at_risk_have_failed(width):
    times, cdf = estimate((0, 1 - width, 1, 2), (3, 5 - width, 5, 1), (3, 6, INF, 1))
    assert times[0] == 1 and np.all(cdf == 1)


@pytest.mark.parametrize("width", [0, 0.5])
def test_a_time_with_no_unit_at_risk_adds_no_failures(width):
    times, cdf = estimate(
        (0, 1 - width, 1, 1), (0, 2, INF, 1), (3, 5 - width, 5, 1), (3, 6, INF, 1)
    )
    assert times.tolist() == [1, 5] and cdf == pytest.approx([1 / 2, 3 / 4])


@pytest.mark.parametrize("inspected", [False, True])
def test_a_large_truncated_sample_gives_the_conditional_cdf(inspected):
    rng, truth = np.random.default_rng(1), stats.weibull_min(2, scale=10)
    life, entry = truth.rvs(100_000, rng), rng.integers(3, 12, 100_000).astype(float)
    life, entry = life[life > entry], entry[life > entry]
    lower = upper = life
    if inspected:  # every second unit of time from its entry, so that intervals overlap
        lower = entry + 2 * np.floor((life - entry) / 2)
        upper = lower + 2
    running = life > entry + 8
    lower, upper = np.where(running, entry + 8, lower), np.where(running, INF, upper)
    rows, count = np.unique([lower, upper, entry], axis=1, return_counts=True)

    def worst_error(entry):
        times, cdf = empirical_cdf(rows[0], rows[1], count, entry)
        return np.abs(1 - cdf - truth.sf(times) / truth.sf(3)).max()

    assert worst_error(rows[2]) < 0.01 and worst_error(None) > 0.1


@pytest.mark.parametrize("entry", [3, np.nan])
def test_an_entry_after_the_time_is_refused(entry):
    with pytest.raises(alt.AltError, match="no later than its time"):
        estimate((entry, 2, 2, 1))
