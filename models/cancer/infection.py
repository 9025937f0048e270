"""Initiation driven by infection (Brouwer 2015, chapter 6), as a convolution with prevalence.

h(t) = r g(t) + r_hpv sum_k P_k [g~(t - a_k) - g~(t - a_(k+1))], where g is the two-stage hazard
with r = 1. It is exact when prevalence is P_k from age a_k to a_(k+1). The same sum with the
cumulative hazard in place of g~ gives the cumulative hazard.
"""

import numpy as np
from jax import Array

from ..arrays import Numeric
from . import tsce


def convolution(
    ages: np.ndarray, edges: np.ndarray, prevalence: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The distinct times since a step, and the matrix that takes g~ at them to the sum by age."""
    jumps = np.diff(prevalence, prepend=0, append=0)
    since = np.maximum(ages[:, None] - edges[None, :], 0).round(9)
    lags, where = np.unique(since, return_inverse=True)
    weights = np.zeros((len(ages), len(lags)))
    np.add.at(weights, (np.arange(len(ages))[:, None], where.reshape(since.shape)), jumps[None, :])
    return lags, weights


def hazard(
    ages: np.ndarray,
    edges: np.ndarray,
    prevalence: np.ndarray,
    r_hpv: Numeric,
    p: Numeric,
    q: Numeric,
) -> Array:
    """The infection's own part of the hazard. Add `tsce.hazard` for the other causes."""
    lags, weights = convolution(ages, edges, prevalence)
    return tsce.hazard(lags, r_hpv, p, q) @ weights.T
