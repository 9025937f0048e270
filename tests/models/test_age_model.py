"""The age-structured equations against the two-sex model, closed forms and quadrature."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from hpvfit.inference import analyse
from hpvfit.models import tsce
from hpvfit.models.age import cancer, transmission

STEP, TURNOVER = 1 / 16, 0.125
AGES = np.arange(0, 100 + STEP, STEP)


def unstructured():
    """One band of age and one activity group, with exponential lifetimes and lasting immunity."""
    zero = jnp.zeros(())
    return transmission.Rates(
        step=STEP,
        bands=jnp.ones((1, len(AGES) - 1)),
        survival=jnp.exp(-TURNOVER * AGES),
        shares=jnp.ones(1),
        partners=jnp.full((2, 1, 1), 2.0),
        preference=jnp.ones((1, 1)),
        beta=jnp.array([0.7, 0.5]),
        clearance=jnp.full((2, 1), 0.6),
        immunity=jnp.ones(2),
        immunity_waning=zero,
        beta_oral=jnp.array([0.7, 0.5]),
        clearance_oral=jnp.full((2, 1), 0.6),
        efficacy=zero + 0.9,
        waning=zero,
    )


def test_without_age_or_activity_it_is_the_two_sex_model():
    settings = {"beta_female": 0.7, "beta_male": 0.5, "clearance": 0.6, "turnover": TURNOVER}
    settings |= {f"partner_rate_{sex}": [2.0] for sex in ("female", "male")}
    settings |= {f"share_{sex}": [1.0] for sex in ("female", "male")}
    settings |= {"efficacy": 0.9, "waning": 0, "coverage_female": 0.3}
    expected = analyse("two-sex", None, settings)
    before = analyse("two-sex", None, settings | {"coverage_female": 0})["prevalence"]

    rates = unstructured()
    pool = jax.jit(transmission.endemic_pool)(rates)
    assert pool[:, 0] == pytest.approx([before["female"], before["male"]], rel=1e-3)
    protected = np.zeros((2, 2, len(AGES)))
    protected[1, 0] = 0.9 * 0.3
    r = jax.jit(transmission.reproduction_number)(rates, protected)
    assert r == pytest.approx([expected["r0"], expected["r_control"]], rel=1e-3)

    coverage = np.zeros((len(AGES), 2, len(AGES)))
    coverage[1:, 0] = 0.3 * np.tri(len(AGES) - 1, len(AGES))  # Girls, on entry.
    path = jax.jit(transmission.simulate)(rates, pool, coverage)
    after = transmission.pool(rates, path.infected[-1][:, None])[:, 0]
    assert after == pytest.approx([expected["prevalence"][x] for x in ("female", "male")], rel=3e-3)


def test_constant_prevalence_gives_the_plain_hazard_and_cohorts_keep_their_history():
    p, q = -0.2, 1e-5
    ages, response = np.arange(85.0), cancer.response(85, p, q)
    lifelong = tsce.mean_hazard(ages, ages + 1, 1.0, p, q)
    assert response @ np.full(85, 0.3) == pytest.approx(0.3 * lifelong)
    # One cohort, born in year 10, is infected from 20 on: its hazard starts 20 years late.
    prevalence = np.zeros((100, 85))
    prevalence[np.arange(30, 95), np.arange(20, 85)] = 1
    rates = np.array(cancer.by_cohort(jnp.asarray(prevalence), response))
    assert rates[80, 70] == pytest.approx(tsce.mean_hazard(50.0, 51.0, 1.0, p, q))
    rates[np.arange(10, 95), np.arange(85)] = 0
    assert not rates.any()
