"""The CPU time of some work, and how that and its memory grow with its size."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

Work = Callable[[], Any]
GROWTH = "\n| Work | Time, peak memory | At ten times the size | Ratios |\n" + "| --- " * 4 + "|"


def timed(work: Work) -> tuple[float, Any]:
    """The mean CPU time of as many tries as fill a tenth of a second, and the answer."""
    start, tries = time.process_time(), 0
    while not tries or time.process_time() < start + 0.1:
        answer, tries = work(), tries + 1
    return (time.process_time() - start) / tries, answer


def growth(name: str, make: Callable[[int], Work], size: int) -> None:
    """Print the time and the peak memory at a size and at ten times that, and their ratios."""
    costs = []
    for work in make(size), make(10 * size):
        seconds = np.median([timed(work)[0] for _ in range(5)])
        tracemalloc.start()
        work()
        costs.append([1e3 * seconds, tracemalloc.get_traced_memory()[1] / 1e6])
        tracemalloc.stop()
    cells = [f"{ms:,.0f} ms, {mb:.1f} MB |" for ms, mb in costs]
    ratios = "{:.1f}, {:.1f} |".format(*np.divide(costs[1], costs[0]))
    print(f"| {name.format(f'{size:,}')} |", *cells, ratios, flush=True)
