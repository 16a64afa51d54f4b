"""Seeded random outlines, against their areas and their own turned copies. Exits 1 unless the errors cover all.

dolfinx repeats the areas since it takes each Jacobian's absolute value: a folded cell, which cancels in `fem`, shows.
"""

import argparse
import sys

from random_study import moved_trial, study, trial

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.count)
    runs = ("fem", trial), ("dolfinx", trial), ("fem", moved_trial)
    covered = [study("outlines", method, seeds, run) for method, run in runs]
    sys.exit(0 if all(covered) else 1)
