"""Life data, their likelihood, its maximum, and the results. Start reading at `fit.py`."""
