"""Cells as people write them: numbers, times, dates and the states of units."""
