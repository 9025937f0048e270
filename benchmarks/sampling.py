"""Least bulk ESS a second on 2,200 simulated cells, once compiled. Warm-up is included."""

import numpy as np

from hpvfit.inference import CancerOptions, Sampling, cancer_model, simulate_table
from hpvfit.inference.mcmc.sampler import sample


def main() -> None:
    table = simulate_table(8.72e-4, -0.223, 1.25e-6, cases=35_349)
    for likelihood in ("poisson", "negbin"):
        problem = cancer_model(table, CancerOptions(likelihood=likelihood))
        runs = [sample(problem, Sampling(seed=seed)) for seed in range(6)][1:]
        rates = [run.diagnostics.min_ess_bulk / run.timings["sampling"] for run in runs]
        low, middle, high = np.quantile(rates, [0, 0.5, 1])
        print(f"{likelihood}: {middle:,.0f} a second ({low:,.0f} to {high:,.0f} over five seeds)")


if __name__ == "__main__":
    main()
