import jax
import numpy as np
import pytest
from jax.test_util import check_grads
from scipy import special, stats

from hpvfit.models import observation

COUNTS = np.array([0.0, 1, 7, 300, 50_000])
MEANS = np.array([0.3, 2, 5, 310, 49_000])


def test_poisson_matches_scipy():
    ours = observation.poisson(COUNTS, np.log(MEANS)) - special.gammaln(COUNTS + 1)
    assert np.asarray(ours) == pytest.approx(stats.poisson.logpmf(COUNTS, MEANS), abs=1e-9)


@pytest.mark.parametrize("spread", [0.003, 0.1, 0.353, 0.354, 2.0])
def test_negative_binomial_matches_scipy(spread):
    ours = observation.negative_binomial(COUNTS, np.log(MEANS), spread)
    size = spread**-2
    theirs = stats.nbinom.logpmf(COUNTS, size, size / (size + MEANS))
    assert np.asarray(ours) - special.gammaln(COUNTS + 1) == pytest.approx(theirs, abs=1e-6)


def test_negative_binomial_becomes_poisson():
    def total(spread):
        return observation.negative_binomial(COUNTS, np.log(MEANS), spread).sum()

    assert total(0.0) == pytest.approx(
        float(observation.poisson(COUNTS, np.log(MEANS)).sum()), abs=1e-5
    )
    assert jax.grad(total)(0.0) == 0


@pytest.mark.parametrize("spread", [0.05, 0.9])
def test_gradients(spread):
    def terms(log_mean, spread):
        return observation.negative_binomial(COUNTS[:4], log_mean, spread)

    check_grads(terms, (np.log(MEANS[:4]), spread), order=1, eps=1e-6)
