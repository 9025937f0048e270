"""Look for backward bifurcations and unstable endemic states, over Milwid's parameter ranges."""

import numpy as np

from hpvfit.inference import Ensemble, bifurcation, latin_hypercube, load_study
from hpvfit.models import MODELS

COUNT = 5000


def survey(label: str, name: str, priors: dict, fixed: dict) -> None:
    sets = Ensemble(MODELS[name], fixed, dict(latin_hypercube(priors, COUNT)))
    state, r = sets.equilibrium()[0], sets.reproduction_number()
    endemic, unstable, growth = sets.endemic(state), sets.unstable(state), sets.growth_rate(state)
    # R is proportional to beta, so this puts every set just under its threshold.
    under = sets.changed(draws={"beta": 0.999 * sets.values["beta"] / r})
    edge = under.equilibrium()[0]
    backward = np.flatnonzero(under.endemic(edge))
    print(
        f"{label}: {endemic.sum()} endemic, {(endemic & unstable).sum()} unstable, "
        f"{(endemic & (r < 1)).sum()} endemic with R < 1, {len(backward)} backward, "
        f"{np.isnan([state, edge]).any(axis=(0, 2)).sum()} failures"
    )
    if (endemic & (r < 1)).any():
        print(f"  The least R with an endemic state is {r[endemic].min():.3f}")
    if (endemic & unstable).any():
        print(f"  The fastest growth away from one is {growth[endemic].max():.4f} a year")


def main() -> None:
    cervical = load_study("nepal").transmission[0].priors | {"vaccine_uptake": "uniform(0.2, 0.9)"}
    rates = dict.fromkeys(["screening_rate", "screening_rate_vaccinated"], "uniform(0, 1)")
    survey("Eq. 2.3", "cervical", cervical, dict.fromkeys(rates, 0))
    survey("Eq. 2.4", "cervical", cervical | rates, {})
    reinfection = load_study("reinfection").transmission[1].priors
    survey("Eq. 4.4", "two-type", reinfection, {})
    survey("Eq. 4.5", "two-type", reinfection | {"cancer_rate": "uniform(0.0001, 0.5)"}, {})
    for q in (0.99, 0.01):
        diagram = bifurcation(
            "cervical", "beta", (0.1, 3), "nepal", {"susceptibility_vaccinated": q}
        )
        lowest = diagram.query("branch == 'endemic'").r_control.min()
        print(f"Table 6.1 with q = {q}: the endemic branch reaches R = {lowest:.4f}")


if __name__ == "__main__":
    main()
