"""A transmission model at fixed parameter values: its thresholds, equilibrium and trajectory."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import jax
import numpy as np
import pandas as pd

from ...data.errors import InputError
from ...models.dynamics.equilibrium import disease_free, equilibrium, growth_rate
from ...models.dynamics.reproduction import critical_coverage, reproduction_number
from ...models.dynamics.system import System
from ...models.dynamics.trajectory import trajectory
from ...models.flows import CompartmentModel, Values
from .. import mcmc as mcmc
from .values import MAX_YEARS, Settings, find_model, resolve


def analyse(
    model: str | CompartmentModel, preset: str | None = None, settings: Settings | None = None
) -> dict[str, Any]:
    """R0, the control reproduction number, critical coverages, and the equilibrium as set."""
    model = find_model(model)
    values = resolve(model, preset, settings)
    found = jax.tree.map(float, _analysis(model, as_arrays(values)))
    _refuse_failure([found["r0"], found["r_control"], *found["outputs"].values()], "equilibrium")
    prevalence = {
        name.removeprefix("prevalence_"): value
        for name, value in found["outputs"].items()
        if name.startswith("prevalence_")
    }
    return {
        "model": model.name,
        "preset": preset,
        "about": model.presets[preset].about if preset else None,
        "r0": found["r0"],
        "r_control": found["r_control"],
        "prevalence": prevalence,
        "outputs": found["outputs"],
        "stability": {
            name: {"stable": rate < 0, "growth_rate": rate}
            for name, rate in found["growth"].items()
        },
        "critical_coverage": {
            name: value if np.isfinite(value) else None for name, value in found["coverage"].items()
        },
        "parameters": values,
    }


def simulate(
    model: str | CompartmentModel,
    preset: str | None = None,
    settings: Settings | None = None,
    years: int = 100,
) -> pd.DataFrame:
    """Outputs by year, from the uncontrolled equilibrium, with the controls starting in year 0."""
    if not 1 <= years <= MAX_YEARS:
        raise InputError(f"cannot simulate {years:,} years. Give 1 to {MAX_YEARS:,}.")
    model = find_model(model)
    values = resolve(model, preset, settings)
    frame = pd.DataFrame(jax.device_get(_simulation(model, as_arrays(values), years)))
    _refuse_failure(frame, "trajectory")
    frame.insert(0, "year", np.arange(years + 1))
    return frame


def as_arrays(values: Values) -> dict[str, np.ndarray]:
    return {name: np.asarray(value, float) for name, value in values.items()}


@partial(jax.jit, static_argnums=0)
def _analysis(model: CompartmentModel, values: Values) -> dict[str, Any]:
    system = System(model, values)
    settled = equilibrium(system)
    return {
        "r0": reproduction_number(system.uncontrolled()),
        "r_control": reproduction_number(system),
        "outputs": system.outputs(settled),
        "growth": {
            "disease_free": growth_rate(system, disease_free(system)),
            "equilibrium": growth_rate(system, settled),
        },
        "coverage": {k: critical_coverage(system, v) for k, v in model.programmes.items()},
    }


@partial(jax.jit, static_argnums=(0, 2))
def _simulation(model: CompartmentModel, values: Values, years: int) -> Mapping[str, Any]:
    system = System(model, values)
    states = trajectory(system, equilibrium(system.uncontrolled()), np.arange(years + 1))
    return jax.vmap(system.outputs)(states)


def _refuse_failure(numbers: Any, what: str) -> None:
    if not np.isfinite(np.asarray(numbers)).all():
        raise InputError(
            f"the solver found no {what} at these values. Check for a rate that is 0 but must "
            "not be (such as turnover), or one that is enormous."
        )
