"""Cancer incidence from each birth cohort's history of infection (Brouwer 2015, section 6.1)."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from ..arrays import Numeric
from ..cancer import tsce


def responses(years: int, p: Numeric, q: Numeric) -> tuple[Array, Array]:
    """Rates with r = 1, for each single year of age below `years`.

    First from initiation at every age; then the matrix (age, year of age when infected) for
    initiation while infected, which multiplies a cohort's prevalence by age.
    """
    ages = np.arange(float(years))
    lifelong = tsce.mean_hazard(ages, ages + 1, 1.0, p, q)
    lag = np.subtract.outer(np.arange(years), np.arange(years))
    return lifelong, jnp.where(lag >= 0, jnp.diff(lifelong, prepend=0.0)[np.maximum(lag, 0)], 0)


def by_cohort(prevalence: Array, response: Array) -> Array:
    """(year, age): the infection's rate, from prevalence by (year, age) that was steady before."""
    years, ages = prevalence.shape
    cohort, age = np.arange(1 - ages, years)[:, None], np.arange(ages)[None, :]
    rates = prevalence[np.clip(cohort + age, 0, years - 1), age] @ response.T
    return rates[np.arange(years)[:, None] - age + ages - 1, age]
