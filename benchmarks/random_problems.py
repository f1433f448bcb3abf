"""Fit random problems, and judge each by the tests' plain likelihood. Run by `make problems`."""

import argparse
import sys
from collections import Counter

import featured
import problems
from joblib import Parallel, delayed


def verdict(seed: int) -> str:
    """Seeds from a million on have factors, late entry, modes, held parameters and the like."""
    return str((featured if seed >= featured.FIRST else problems).verdict(seed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=-1)
    given = parser.parse_args()
    seeds, tally = range(given.first, given.first + given.count), Counter[str]()
    verdicts = Parallel(given.jobs, return_as="generator")(delayed(verdict)(s) for s in seeds)
    for seed, said in zip(seeds, verdicts, strict=True):
        tally[said] += 1
        if said not in ("fitted", "refused"):
            print(f"Seed {seed}: {said}", flush=True)
    print(dict(tally))
    sys.exit(not tally.keys() <= {"fitted", "refused"})
