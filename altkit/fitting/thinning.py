"""Stand-ins for a large data set, on which a search can start. The answer never rests on them."""

import numpy as np

from .likelihood import Likelihood

_SAMPLE = 20_000


def sampled(likelihood: Likelihood) -> Likelihood | None:
    """The likelihood of an even sample of the rows, if there are very many."""
    size = len(likelihood.order)
    if likelihood.runs > 1 or size <= 3 * _SAMPLE:
        return None
    some = (np.arange(_SAMPLE) * 0.6180339887 % 1 * size).astype(int)
    sample = likelihood.take(some, likelihood.count[0, some])
    return sample if sample.failures[0] else None


def thinned(likelihood: Likelihood) -> Likelihood | None:
    """Nearly the same likelihood at any slopes, from far fewer rows, if that can be had.

    Rows of one kind that end in one piece of a history are put in order of time and cut into
    blocks, and each block's median row stands for it. Under a steep slope the first and the last
    rows decide, so blocks shrink to single rows towards the ends.
    """
    size, exposure = len(likelihood.order), likelihood.effect.exposure
    if likelihood.runs > 1 or size < 400 or exposure.track is None:
        return None
    group = 3 * exposure.place.piece[0, :size]
    group[likelihood.survivors] += 1
    group[likelihood.upper] += 2
    order = np.argsort(likelihood.times[0, :size])
    order = order[np.argsort(group[order], kind="stable")]
    group, sizes = group[order], np.bincount(group)
    rank = np.arange(size) - (sizes.cumsum() - sizes)[group] + 0.5
    block = 1000 * group + np.floor(3 * np.log(rank / (sizes[group] - rank)))
    last = np.append(np.flatnonzero(np.diff(block)), size - 1)
    if len(last) > size / 3:
        return None
    so_far = likelihood.count[0, order].cumsum()
    count = np.diff(so_far[last], prepend=0)
    return likelihood.take(order[np.searchsorted(so_far, so_far[last] - count / 2)], count)
