"""Log likelihoods of counts. Counts may be fractional, as redistributed cases are.

Each leaves out -log(count!), which is costly and does not depend on the parameters.
"""

import jax
import jax.numpy as jnp
from jax import Array
from jax.scipy.special import gammaln

from . import precision as precision
from .arrays import Numeric

_SERIES_FROM = 8.0  # From here on, five terms of Stirling's series are exact to 1e-12.


def poisson(count: Numeric, log_mean: Numeric) -> Array:
    """log P(count) + log(count!) under a Poisson law."""
    return count * log_mean - jnp.exp(log_mean)


def negative_binomial(count: Numeric, log_mean: Numeric, overdispersion: Numeric) -> Array:
    """log P(count) + log(count!), with variance mean + (overdispersion x mean)^2.

    `overdispersion` is a scalar. The formula stays exact as it goes to 0, the Poisson limit.
    """
    size = 1 / (overdispersion**2 + 1e-12)
    return (
        _log_rising_ratio(count, size)
        + count * log_mean
        - (count + size) * jnp.log1p(jnp.exp(log_mean) / size)
    )


def _log_rising_ratio(count: Numeric, size: Numeric) -> Array:
    """log[Gamma(count + size) / (Gamma(size) size^count)]. The series is also ten times faster."""

    def by_series() -> Array:
        leading = (count + size - 0.5) * jnp.log1p(count / size) - count
        return leading + _stirling(1 / (count + size)) - _stirling(1 / size)

    def directly() -> Array:
        return gammaln(count + size) - gammaln(size) - count * jnp.log(size)

    return jax.lax.cond(size >= _SERIES_FROM, by_series, directly)


def _stirling(inverse: Numeric) -> Array:
    s = inverse**2
    return inverse * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188))))
