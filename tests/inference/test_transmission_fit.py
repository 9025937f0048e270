import numpy as np
import pytest
from scipy import stats

from hpvfit.data import InputError
from hpvfit.inference import Target, TransmissionOptions, fit_transmission
from hpvfit.inference.transmission.ensemble import Ensemble
from hpvfit.models import MODELS

GRID = np.linspace(0.0005, 0.9995, 1000)


def options(estimate, n):
    target = Target(quantity="prevalence_female", estimate=estimate, n=n)
    return TransmissionOptions(priors={"beta_male": "beta(1, 3)"}, targets=[target])


@pytest.mark.parametrize(
    ("estimate", "n"), [(0.05, 2000), (0.0, 40)], ids=["endemic", "R0 may be below 1"]
)
def test_the_posterior_and_the_decisions_match_quadrature(estimate, n):
    run = fit_transmission(options(estimate, n))
    grid = Ensemble(MODELS["two-sex"], {}, {"beta_male": GRID})
    weights = stats.binom.pmf(estimate * n, n, grid.equilibrium()[1]["prevalence_female"])
    weights *= stats.beta.pdf(GRID, 1, 3)
    weights /= weights.sum()
    r0 = 3.0065 * np.sqrt(GRID / 0.7)
    row = run.summary.loc["r0"]
    assert run.converged
    assert abs(row["mean"] - weights @ r0) < 4 * row.sd / np.sqrt(row.ess_bulk)
    margin = 4 * 0.5 / np.sqrt(row.ess_bulk)
    assert run.record["probability_r0_below_1"] == pytest.approx(weights @ (r0 < 1), abs=margin)
    girls = run.tables["long_run"].query("scenario == '80% of girls'").iloc[0]
    assert girls.probability_of_elimination == pytest.approx(weights @ (r0**2 < 5), abs=margin)
    curve = run.tables["elimination"].query("programme == 'girls'").set_index("coverage")
    assert curve.probability.iloc[80] == pytest.approx(girls.probability_of_elimination, abs=1e-3)


def test_a_prevalence_out_of_reach_is_refused():
    with pytest.raises(InputError, match=r"cannot reach prevalence_female = 0\.3: .* 0 to 0\.07"):
        fit_transmission(options(0.3, 1000))


def test_the_effective_sample_size_is_capped():
    def size(**uncertainty):
        return Target(quantity="x", estimate=0.1, **uncertainty).effective_n

    assert size(se=0.01) == size(se=0.01, n=5000) == pytest.approx(900)
    assert size(lower=0.0804, upper=0.1196) == pytest.approx(900, rel=1e-3)
    assert size(se=0.01, n=98) == 98
