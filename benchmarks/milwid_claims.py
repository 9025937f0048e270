"""Look for backward bifurcations and unstable endemic states, over Milwid's parameter ranges."""

import numpy as np

from hpvfit.inference import Ensemble, bifurcation, latin_hypercube, load_study
from hpvfit.models import MODELS, growth_rate

COUNT = 5000


def survey(label: str, name: str, priors: dict, fixed: dict) -> None:
    sets = Ensemble(MODELS[name], fixed, dict(latin_hypercube(priors, COUNT)))
    state, r = sets.equilibrium()[0], sets.reproduction_number()
    endemic, unstable = sets.endemic(state), sets.solve(growth_rate, state) > 0
    # R is proportional to beta, so this puts every set just under its threshold.
    under = sets.changed(draws={"beta": 0.999 * sets.values["beta"] / r})
    edge = under.equilibrium()[0]
    backward = np.flatnonzero(under.endemic(edge))
    print(
        f"{label}: {endemic.sum()} endemic, {(endemic & unstable).sum()} unstable, "
        f"{(endemic & (r < 1)).sum()} endemic with R < 1, {len(backward)} backward, "
        f"{np.isnan([state, edge]).any(axis=(0, 2)).sum()} failures"
    )
    if len(backward):
        row = backward[edge[backward, 0].argmax()]
        values = {key: float(each[row]) for key, each in under.values.items()}
        branch = bifurcation(name, "beta", (0, 1.2 * values["beta"]), None, values)
        lowest = branch.query("branch == 'endemic'").r_control.min()
        q = sets.values["susceptibility_vaccinated"][backward]
        print(
            f"  susceptibility_vaccinated up to {q.max():.2f}; one branch reaches R = {lowest:.3f}"
        )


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
