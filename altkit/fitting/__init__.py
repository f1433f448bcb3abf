"""Life data, their likelihood, its maximum, the results and their checks. Begin at `fit`."""
