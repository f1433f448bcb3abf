"""Cumulative exposure, w(t) = ∫ exp(-mu(s(u))) du, and its inverse.

`pieces` cuts each history into straight pieces, `rules` gives the exposure over one piece, and
`integral` adds the pieces up. `moments` holds what is added.

The intercept only scales the exposure, so it is left out of mu here. Wherever the code says
`log_w`, it is this one, and z = (log_w - intercept) / sigma.
"""
