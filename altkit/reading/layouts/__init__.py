"""Stage 4: the lives, from a row for each unit, several rows for each, or counts at readouts."""
