"""Cancer incidence from each birth cohort's history of infection (Brouwer 2015, section 6.1)."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from ..arrays import Numeric
from ..cancer import tsce


def response(years: int, p: Numeric, q: Numeric) -> Array:
    """(age, age at initiation): rates with r = 1, by single years of age below `years`.

    It multiplies a cohort's exposure by age, such as its prevalence of infection.
    """
    ages = np.arange(float(years))
    lifelong = tsce.mean_hazard(ages, ages + 1, 1.0, p, q)
    lag = np.subtract.outer(np.arange(years), np.arange(years))
    return jnp.where(lag >= 0, jnp.diff(lifelong, prepend=0.0)[np.maximum(lag, 0)], 0)


def by_cohort(prevalence: Array, response: Array) -> Array:
    """(year, age): the infection's rate, from prevalence by (year, age) that was steady before."""
    years, ages = prevalence.shape
    cohort, age = np.arange(1 - ages, years)[:, None], np.arange(ages)[None, :]
    rates = prevalence[np.clip(cohort + age, 0, years - 1), age] @ response.T
    return rates[np.arange(years)[:, None] - age + ages - 1, age]
