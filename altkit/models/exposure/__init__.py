"""Cumulative exposure, w(t) = ∫ exp(-mu(s(u))) du, and its inverse.

`pieces` cuts each history into straight pieces, `rules` gives the exposure over one piece, and
`integral` adds the pieces up. `moments` holds what is added. In this folder mu is taken without its
intercept, which only scales w.
"""
