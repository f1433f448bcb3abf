"""From any log-likelihood and priors to weighted draws from the posterior.

`density` is what is drawn from, `survey` finds where its mass lies, and `sampling` draws there.

The draws are independent, and are weighted by importance sampling. A Markov chain takes its steps
one after another, and seldom crosses between two peaks. This needs one batch of the likelihood,
and covers every peak that the search finds.
"""
