"""Calibrate a transmission model, and carry the posterior through to decisions."""

import numpy as np
import pandas as pd
import xarray as xr

from ...data.progress import progress, timed
from ..intervals import quantiles
from ..likelihoods import draw_proportions
from ..mcmc.diagnostics import summarise
from ..mcmc.posterior import Posterior
from ..mcmc.sampler import sample
from ..options import Sampling
from ..runs.run import Caution, Run
from . import scenarios
from .ensemble import Ensemble
from .model import refuse_unreachable, transmission_model
from .options import TransmissionOptions
from .targets import with_estimates


def fit_transmission(options: TransmissionOptions, sampling: Sampling | None = None) -> Run:
    """The posterior, R0, the coverage that eliminates infection, and each scenario's course."""
    options = with_estimates(options)
    model, problem = options.definition, transmission_model(options)
    progress("Checking that the model can reach the targets")
    refuse_unreachable(problem, options)
    posterior = sample(problem, sampling)
    at_targets = [posterior.values[target.quantity] for target in options.targets]
    fitted = np.stack(at_targets, axis=-1)[:, posterior.spaced()].reshape(-1, len(at_targets))
    replicated = draw_proportions(posterior.rng, fitted, problem.data["effective_n"])
    run = posterior.to_run("transmission", f"The {model.name} model", replicated, judged=["r0"])
    run.tables["targets"] = _targets(options, posterior, fitted, replicated)
    run.tables["r0"] = run.tables["prior_posterior"].query("name == 'r0'").drop(columns="name")
    run.cautions += _missed(run.tables["targets"])

    progress("Projecting the scenarios")
    with timed(posterior.timings, "scenarios"):
        sampled = {unknown.name: posterior.flat(unknown.name) for unknown in problem.unknowns}
        draws = Ensemble(model, options.values(), sampled)
        needed = draws.critical_coverages()
        tables, failures = scenarios.project(options, draws)
    run.tables |= tables
    if needed:
        run.tables["elimination"] = scenarios.coverage_table(needed)
        shape = posterior.values["r0"].shape
        named = {f"critical_coverage_{k}": v.reshape(shape) for k, v in needed.items()}
        run.tables["summary"] = pd.concat(
            [posterior.summary, summarise(named, {})], ignore_index=True
        )
        assert run.draws is not None
        for name, values in named.items():
            run.draws["posterior"][name] = xr.DataArray(values, dims=("chain", "draw"))
        failures += sum(int(np.isnan(values).sum()) for values in needed.values())
    if failures:
        text = f"The solver failed {failures} times; those draws are left out of the projections."
        run.cautions.append(Caution(text, "Look for priors that allow extreme rates."))

    estimated = [unknown.name for unknown in problem.unknowns]
    run.tables["assumptions"] = pd.DataFrame(
        {"name": name, "meaning": model.parameters[name].meaning, "value": _text(value)}
        for name, value in options.values().items()
        if name not in estimated
    )
    if options.preset:
        run.notes.append(f"Preset {options.preset}: {model.presets[options.preset].about}")
    resolved = options.model_copy(update={"scenarios": options.projected()}).model_dump()
    run.record |= {
        "study": {"transmission": resolved, "sampling": posterior.sampling.model_dump()},
        "model": {"name": model.name, "preset": options.preset, "years": options.years},
        "inputs": {k: v for target in options.targets for k, v in target._inputs.items()},
        "headline": options.targets[0].quantity,
        "solver_failures": failures,
        "probability_r0_below_1": float((posterior.flat("r0") < 1).mean()),
    }
    return run


def _text(value: float | tuple[float, ...]) -> str:
    return ", ".join(f"{number:.6g}" for number in np.atleast_1d(value))


def _targets(
    options: TransmissionOptions, posterior: Posterior, fitted: np.ndarray, replicated: np.ndarray
) -> pd.DataFrame:
    estimate = posterior.problem.data["estimate_observed"]
    tail = np.minimum((replicated >= estimate).mean(axis=0), (replicated <= estimate).mean(axis=0))
    return pd.DataFrame(
        {
            "target": posterior.problem.coords["target"],
            "source": [target.source for target in options.targets],
            "estimate": estimate,
            "effective_n": posterior.problem.data["effective_n"],
            **quantiles(fitted),
            **{f"predictive_{key}": value for key, value in quantiles(replicated).items()},
            "p_value": np.minimum(2 * tail, 1),
        }
    )


def _missed(targets: pd.DataFrame) -> list[Caution]:
    missed = ", ".join(targets.target[targets.p_value < 0.02])
    if not missed:
        return []
    text = f"The fitted model misses the data for {missed}."
    return [Caution(text, "Its structure or priors conflict with them: free more parameters.")]
