"""What the sampler does when a try falls short."""

import numpy as np

from hpvfit.inference.mcmc.diagnostics import Diagnostics
from hpvfit.inference.mcmc.nuts import halved
from hpvfit.inference.mcmc.sampler import Effort


def test_a_near_miss_goes_on_but_a_divergence_starts_afresh():
    assert Effort().raised(Diagnostics(False, 0, 600, 330, 1.004)) == Effort((), 0.8, 2)
    afresh = Effort().raised(Diagnostics(False, 1, 600, 330, 1.004))
    assert afresh.windows and afresh.target > 0.8 and afresh.method == "leapfrog"


def test_going_on_keeps_the_order_and_every_divergence():
    def draws(start, diverging):
        x = np.arange(start, start + 3.0).reshape(1, 3, 1)
        return x, {"n_steps": np.full((1, 3), 7), "diverging": np.array([diverging], bool)}

    x, statistics = halved(draws(0, [0, 0, 0]), draws(3, [0, 1, 0]))
    assert x.ravel().tolist() == [1, 3, 5]
    assert statistics["diverging"].tolist() == [[False, False, True]]
    assert statistics["n_steps"].tolist() == [[14, 14, 14]]


def test_a_model_with_an_age_curve_tries_jumps_before_smaller_steps():
    diverged = Diagnostics(False, 1, 600, 330, 1.004)
    second = Effort().raised(diverged, can_jump=True)
    assert [second.method, second.raised(diverged, can_jump=True).method] == ["jumps", "leapfrog"]


def test_a_few_divergences_in_a_well_mixed_run_get_smaller_steps_once():
    diverged = Diagnostics(False, 5, 2400, 2000, 1.004)
    second = Effort().raised(diverged, can_jump=True)
    assert second.method == "gaussian" and second.target > Effort().target
    assert second.raised(diverged, can_jump=True).method == "jumps"
