"""Read the readings of a degradation test, from long and wide tables. `reader.py` has the stages.

Each filled cell of the *value columns* is one reading. A long table has one such column. A wide one
has a column for each time, or else a column of times and a column for each specimen or replicate.
"""
