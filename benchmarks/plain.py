"""The default cancer model written plainly in PyMC, for the peers. It imports nothing of hpvfit.

Usage: plain.py SAMPLER LIKELIHOOD DATA.npz OUT.nc [EFFECTS ON]. It prints its figures as JSON.
"""

import json
import os
import sys
import time

import numpy as np

os.environ["XLA_FLAGS"] = "--xla_force_host_platform_device_count=4"  # NumPyro's parallel chains.

import arviz as az
import pymc as pm

JUDGED = ["central_rate", "promotion", "sojourn_time"]


def model(data: dict, likelihood: str, effects: str, on: str) -> pm.Model:
    with pm.Model() as built:
        rate = pm.LogNormal("central_rate", np.log(10), 2.5)
        p = -pm.LogNormal("promotion", np.log(0.15), 0.7)
        q = -p * pm.math.exp(p * pm.Normal("sojourn_time", 50, 25))
        rising, falling = pm.math.exp(-p * data["middle"]), pm.math.exp(-q * data["middle"])
        r = rate / 1e5 * (q * rising - p * falling) / (p * q * (falling - rising))
        values = {"r": r, "p": p, "q": q}
        for axis in {"both": ["period", "cohort"], "none": []}.get(effects, [effects]):
            sd = 0.01 if on == "p" else 0.05
            slope = pm.Normal(f"{axis}_slope", 0, sd, shape=data[axis].shape[1])
            values[on] = values[on] * pm.math.exp(pm.math.dot(data[axis], slope))
        r, p, q = values.values()
        start, end = (
            pm.math.log(q * pm.math.exp(-p * age) - p * pm.math.exp(-q * age))
            for age in (data["start"], data["end"])
        )
        mean = r * (end - start) * data["person_years"] / (data["end"] - data["start"])
        if likelihood == "poisson":
            pm.Poisson("cases", mean, observed=data["cases"])
        else:
            size = pm.HalfNormal("overdispersion", 0.3) ** -2
            pm.NegativeBinomial("cases", mu=mean, alpha=size, observed=data["cases"])
    return built


def sampled(sampler: str, built: pm.Model) -> tuple:
    """Four chains of 1,000 draws after the default warm-up, and their time once compiled."""
    if sampler == "nutpie":
        import nutpie

        compiled = nutpie.compile_pymc_model(built)
        start = time.perf_counter()
        settings = {"chains": 4, "seed": 0, "progress_bar": False, "save_warmup": False}
        draws = nutpie.sample(compiled, low_rank_modified_mass_matrix=True, **settings)
        return draws, time.perf_counter() - start
    settings = {"chains": 4, "cores": os.cpu_count(), "random_seed": 0, "progressbar": False}
    draws = pm.sample(model=built, nuts_sampler=sampler, **settings)
    return draws, draws.posterior.attrs["sampling_time"]  # NumPyro's includes JAX's tracing.


def main(sampler: str, likelihood: str, path: str, out: str, *variant: str) -> None:
    built = model(dict(np.load(path)), likelihood, *(variant or ("both", "r")))
    start = time.perf_counter()
    draws, seconds = sampled(sampler, built)
    found = {"sampling": seconds, "compiling": time.perf_counter() - start - seconds}
    if variant:
        pm.compute_log_likelihood(draws.isel(draw=[0]), model=built, progressbar=False)  # Compiles.
        start = time.perf_counter()
        pm.compute_log_likelihood(draws, model=built, progressbar=False)
        az.loo(draws)
        found["loo"] = time.perf_counter() - start
        del draws["log_likelihood"]
    draws.to_netcdf(out)
    free = draws.posterior[[each.name for each in built.free_RVs]]
    for key, method in {"ess": "bulk", "tail": "tail"}.items():
        found[key] = min(float(each.min()) for each in az.ess(free, method=method).values())
    found["r_hat"] = max(float(each.max()) for each in az.rhat(free).values())
    found["divergences"] = int(draws.sample_stats.diverging.sum())
    found["medians"] = {name: float(draws.posterior[name].median()) for name in JUDGED}
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
