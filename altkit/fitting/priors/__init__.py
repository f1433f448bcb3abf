"""Life data together with what was known before the test. The sampler is `inference/posterior`."""

from .posterior import posterior
from .results import Posterior

__all__ = ["Posterior", "posterior"]
